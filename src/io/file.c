/* Reads a file or a pipe once, from start to end. It knows gzip by the first three bytes rather than by
 * the name, and hashes the bytes as they pass, so that telling whether a store has seen the file takes no
 * second reading. It holds one block of packed bytes. */
#include "io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/hash.h"
#include "base/progress.h"
#include "io/gzip.h"
#include "io/path.h"

#define BLOCK (64 * CW_KIB)
#define MOST_UNPACKED (16 * CW_MIB) /* in one call, since zlib counts in 32 bits */
#define GZIP_MAGIC "\x1F\x8B\x08"

enum { PATIENCE_MILLISECONDS = 100 };

struct cw_file {
    int descriptor;
    struct stat opened;
    cw_hasher *hasher;
    uint64_t size;
    bool ended;
    char magic[sizeof GZIP_MAGIC - 1];
    cw_span unread; /* in `magic` or in `packed` */
    char *packed;
    z_stream zip;
    bool inside_member;
};

static bool fail_on(const char *action) {
    return cw_fail_system("cannot %s it: %s", action, strerror(errno));
}

/* A pipe may stay silent for ever, and the user must still be able to stop the run. */
static bool await_bytes(const cw_file *file) {
    struct pollfd request = {.fd = file->descriptor, .events = POLLIN};
    while (!S_ISREG(file->opened.st_mode) && poll(&request, 1, PATIENCE_MILLISECONDS) <= 0)
        CW_TRY(cw_progress_advance(0));
    return true;
}

static bool read_raw(cw_file *file, void *buffer, size_t bytes, size_t *got) {
    *got = 0;
    while (!file->ended && *got == 0) {
        CW_TRY(await_bytes(file));
        ssize_t count = read(file->descriptor, buffer, bytes);
        if (count < 0 && errno != EINTR && errno != EAGAIN)
            return fail_on("read");
        file->ended = count == 0;
        *got = (size_t)CW_MAX(count, 0);
    }
    cw_hasher_add(file->hasher, buffer, *got);
    file->size += *got;
    return cw_progress_advance(*got);
}

static bool start_reading(cw_file *file, const char *path) {
    file->descriptor = cw_path_is_standard(path) ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                                 : open(path, O_RDONLY | O_CLOEXEC);
    if (file->descriptor < 0 || fstat(file->descriptor, &file->opened) != 0)
        return cw_fail_errno(path, "open it", errno);
    file->hasher = cw_hasher_open();
    CW_TRY(file->hasher);
    size_t size = 0;
    while (size < sizeof file->magic && !file->ended) {
        size_t got;
        if (!read_raw(file, file->magic + size, sizeof file->magic - size, &got))
            return cw_fail_at("%s", path);
        size += got;
    }
    file->unread = (cw_span){file->magic, size};
    if (!cw_span_is(file->unread, GZIP_MAGIC))
        return true;
    file->zip = cw_gzip_stream();
    CW_TRY(inflateInit2(&file->zip, CW_GZIP_WINDOW) == Z_OK);
    file->packed = cw_allocate(BLOCK);
    return file->packed != NULL;
}

cw_file *cw_file_open(const char *path) {
    cw_file *file = cw_allocate_zeroed(sizeof *file);
    if (!file || start_reading(file, path))
        return file;
    cw_file_close(file);
    return NULL;
}

void cw_file_close(cw_file *file) {
    if (!file)
        return;
    if (file->descriptor >= 0)
        close(file->descriptor);
    inflateEnd(&file->zip);
    cw_free(file->packed);
    cw_free(file->hasher);
    cw_free(file);
}

uint64_t cw_file_size(const cw_file *file) {
    return S_ISREG(file->opened.st_mode) && !file->packed ? (uint64_t)file->opened.st_size : UINT64_MAX;
}

static void take_unread(cw_file *file, size_t count) {
    file->unread = (cw_span){file->unread.data + count, file->unread.size - count};
}

static bool inflate_some(cw_file *file, void *buffer, size_t bytes, size_t *got) {
    z_stream *zip = &file->zip;
    zip->next_in = (const Bytef *)file->unread.data;
    zip->avail_in = (uInt)file->unread.size;
    zip->next_out = buffer;
    zip->avail_out = (uInt)CW_MIN(bytes, MOST_UNPACKED);
    int status = inflate(zip, Z_NO_FLUSH);
    take_unread(file, file->unread.size - zip->avail_in);
    *got = (size_t)(zip->next_out - (Bytef *)buffer);
    file->inside_member = status != Z_STREAM_END;
    if (status == Z_STREAM_END)
        return inflateReset(zip) == Z_OK; /* another member may follow */
    if (status == Z_BUF_ERROR)
        return cw_fail("the gzip data is cut short; fetch or pack the file again");
    if (status != Z_OK && status != Z_MEM_ERROR)
        return cw_fail("the gzip data is damaged (%s); fetch or pack the file again",
                       zip->msg ? zip->msg : "");
    return status == Z_OK;
}

static bool read_packed(cw_file *file, void *buffer, size_t bytes, size_t *got) {
    for (*got = 0; *got == 0;) {
        if (file->unread.size == 0) {
            file->unread.data = file->packed;
            CW_TRY(read_raw(file, file->packed, BLOCK, &file->unread.size));
        }
        while (!file->inside_member && file->unread.size && file->unread.data[0] == 0)
            take_unread(file, 1); /* padding */
        if (file->inside_member || file->unread.size)
            CW_TRY(inflate_some(file, buffer, bytes, got));
        else if (file->ended)
            break;
    }
    return true;
}

bool cw_file_read(cw_file *file, void *buffer, size_t bytes, size_t *got) {
    if (file->packed)
        return read_packed(file, buffer, bytes, got);
    if (file->unread.size == 0)
        return read_raw(file, buffer, bytes, got);
    *got = CW_MIN(bytes, file->unread.size);
    memcpy(buffer, file->unread.data, *got);
    take_unread(file, *got);
    return true;
}

bool cw_file_check(const cw_file *file) {
    const struct stat *then = &file->opened;
    struct stat now;
    if (fstat(file->descriptor, &now) != 0)
        return fail_on("examine");
    if (S_ISREG(now.st_mode) && (now.st_size != then->st_size || now.st_mtim.tv_sec != then->st_mtim.tv_sec ||
                                 now.st_mtim.tv_nsec != then->st_mtim.tv_nsec))
        return cw_fail_system("it changed while it was read; run again when it is complete");
    return true;
}

typedef bool (*reading)(cw_file *file, void *buffer, size_t bytes, size_t *got);

static bool drain(cw_file *file, reading read_some, cw_content *content) {
    char buffer[BLOCK];
    for (size_t got = 1; got;)
        CW_TRY(read_some(file, buffer, sizeof buffer, &got));
    *content = (cw_content){.size = file->size, .hash = cw_hasher_result(file->hasher)};
    return cw_file_check(file);
}

bool cw_file_finish(cw_file *file, cw_content *content) { return drain(file, cw_file_read, content); }

bool cw_content_of(const char *path, cw_content *content) {
    cw_file *file = cw_file_open(path);
    CW_TRY(file);
    bool done = drain(file, read_raw, content) || cw_fail_at("%s", path);
    cw_file_close(file);
    return done;
}

void cw_content_add(cw_content *whole, cw_content part) {
    whole->hash = whole->size ? cw_mix(whole->hash, part.hash) : part.hash;
    whole->size += part.size;
}
