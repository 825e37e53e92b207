#include "io/stream.h"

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

enum { PATIENCE_MILLISECONDS = 100 };

struct cw_stream {
    int descriptor;
    struct stat opened;
    cw_hasher *hasher;
    uint64_t size;
    bool ended;
    char magic[3];
    cw_span unread; /* in `magic` or in `packed` */
    char *packed;
    z_stream zip;
    bool inside_member;
};

static bool fail_on(const char *action) {
    return cw_fail_system("cannot %s it: %s", action, strerror(errno));
}

/* A pipe may stay silent for ever, and the user must still be able to stop the run. */
static bool await_bytes(const cw_stream *stream) {
    struct pollfd request = {.fd = stream->descriptor, .events = POLLIN};
    while (!S_ISREG(stream->opened.st_mode) && poll(&request, 1, PATIENCE_MILLISECONDS) <= 0)
        CW_TRY(cw_progress_advance(0));
    return true;
}

static bool read_raw(cw_stream *stream, void *buffer, size_t bytes, size_t *got) {
    *got = 0;
    while (!stream->ended && *got == 0) {
        CW_TRY(await_bytes(stream));
        ssize_t count = read(stream->descriptor, buffer, bytes);
        if (count < 0 && errno != EINTR && errno != EAGAIN)
            return fail_on("read");
        stream->ended = count == 0;
        *got = (size_t)CW_MAX(count, 0);
    }
    cw_hasher_add(stream->hasher, buffer, *got);
    stream->size += *got;
    return cw_progress_advance(*got);
}

static bool start_reading(cw_stream *stream, const char *path) {
    stream->descriptor = cw_path_is_standard(path) ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                                   : open(path, O_RDONLY | O_CLOEXEC);
    if (stream->descriptor < 0 || fstat(stream->descriptor, &stream->opened) != 0)
        return cw_fail_errno(path, "open it", errno);
    CW_TRY(stream->hasher = cw_hasher_open());
    size_t size = 0, got;
    for (; size < sizeof stream->magic && !stream->ended; size += got)
        if (!read_raw(stream, stream->magic + size, sizeof stream->magic - size, &got))
            return cw_fail_at("%s", path);
    stream->unread = (cw_span){stream->magic, size};
    if (!cw_span_is(stream->unread, "\x1F\x8B\x08"))
        return true;
    stream->zip = cw_gzip_stream();
    CW_TRY(inflateInit2(&stream->zip, CW_GZIP_WINDOW) == Z_OK);
    return (stream->packed = cw_allocate(BLOCK)) != NULL;
}

cw_stream *cw_stream_open(const char *path) {
    cw_stream *stream = cw_allocate_zeroed(sizeof *stream);
    if (!stream || start_reading(stream, path))
        return stream;
    cw_stream_close(stream);
    return NULL;
}

void cw_stream_close(cw_stream *stream) {
    if (!stream)
        return;
    if (stream->descriptor >= 0)
        close(stream->descriptor);
    inflateEnd(&stream->zip);
    cw_free(stream->packed);
    cw_free(stream->hasher);
    cw_free(stream);
}

uint64_t cw_stream_size(const cw_stream *stream) {
    return S_ISREG(stream->opened.st_mode) && !stream->packed ? (uint64_t)stream->opened.st_size : UINT64_MAX;
}

static void take_unread(cw_stream *stream, size_t count) {
    stream->unread = (cw_span){stream->unread.data + count, stream->unread.size - count};
}

static bool inflate_some(cw_stream *stream, void *buffer, size_t bytes, size_t *got) {
    z_stream *zip = &stream->zip;
    zip->next_in = (const Bytef *)stream->unread.data;
    zip->avail_in = (uInt)stream->unread.size;
    zip->next_out = buffer;
    zip->avail_out = (uInt)CW_MIN(bytes, 16 * CW_MIB);
    int status = inflate(zip, Z_NO_FLUSH);
    take_unread(stream, stream->unread.size - zip->avail_in);
    *got = (size_t)(zip->next_out - (Bytef *)buffer);
    stream->inside_member = status != Z_STREAM_END;
    if (status == Z_STREAM_END)
        return inflateReset(zip) == Z_OK; /* another member may follow */
    if (status == Z_BUF_ERROR)
        return cw_fail("the gzip data is cut short; fetch or pack the file again");
    if (status != Z_OK && status != Z_MEM_ERROR)
        return cw_fail("the gzip data is damaged (%s); fetch or pack the file again",
                       zip->msg ? zip->msg : "");
    return status == Z_OK;
}

static bool read_packed(cw_stream *stream, void *buffer, size_t bytes, size_t *got) {
    for (*got = 0; *got == 0;) {
        if (stream->unread.size == 0) {
            stream->unread.data = stream->packed;
            CW_TRY(read_raw(stream, stream->packed, BLOCK, &stream->unread.size));
        }
        while (!stream->inside_member && stream->unread.size && stream->unread.data[0] == 0)
            take_unread(stream, 1); /* padding */
        if (stream->inside_member || stream->unread.size)
            CW_TRY(inflate_some(stream, buffer, bytes, got));
        else if (stream->ended)
            break;
    }
    return true;
}

bool cw_stream_read(cw_stream *stream, void *buffer, size_t bytes, size_t *got) {
    if (stream->packed)
        return read_packed(stream, buffer, bytes, got);
    if (stream->unread.size == 0)
        return read_raw(stream, buffer, bytes, got);
    *got = CW_MIN(bytes, stream->unread.size);
    memcpy(buffer, stream->unread.data, *got);
    take_unread(stream, *got);
    return true;
}

bool cw_stream_check(const cw_stream *stream) {
    const struct stat *then = &stream->opened;
    struct stat now;
    if (fstat(stream->descriptor, &now) != 0)
        return fail_on("examine");
    if (S_ISREG(now.st_mode) && (now.st_size != then->st_size || now.st_mtim.tv_sec != then->st_mtim.tv_sec ||
                                 now.st_mtim.tv_nsec != then->st_mtim.tv_nsec))
        return cw_fail_system("it changed while it was read; run again when it is complete");
    return true;
}

typedef bool (*reading)(cw_stream *stream, void *buffer, size_t bytes, size_t *got);

static bool drain(cw_stream *stream, reading read_some, cw_content *content) {
    char buffer[BLOCK];
    for (size_t got = 1; got;)
        CW_TRY(read_some(stream, buffer, sizeof buffer, &got));
    *content = (cw_content){stream->size, cw_hasher_result(stream->hasher)};
    return cw_stream_check(stream);
}

bool cw_stream_finish(cw_stream *stream, cw_content *content) {
    return drain(stream, cw_stream_read, content);
}

bool cw_content_of(const char *path, cw_content *content) {
    cw_stream *stream = cw_stream_open(path);
    CW_TRY(stream);
    bool done = drain(stream, read_raw, content) || cw_fail_at("%s", path);
    cw_stream_close(stream);
    return done;
}

void cw_content_add(cw_content *whole, cw_content part) {
    whole->hash = whole->size ? cw_mix(whole->hash, part.hash) : part.hash;
    whole->size += part.size;
}
