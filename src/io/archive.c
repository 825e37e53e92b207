/* Walks the members of an archive once, in its own order. libarchive only decodes: every name is rebuilt
 * here from its harmless parts, and no link or device is ever made, so no later member can be led outside.
 * Sizes are charged as they are declared, before a byte is unpacked, and again as they turn out. */
#include "io/archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <locale.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/library.h"
#include "base/progress.h"
#include "io/archive_soname.h"
#include "io/code_page.h"
#include "io/file.h"
#include "io/path.h"

#define BLOCK (64 * CW_KIB)
#define BYTES_OF_A_NAME (4 * CW_KIB) /* what an empty file or a folder takes on a disk */

enum { MOST_FOLDERS_DEEP = 64 };

/* clang-format off */
#define SYMBOLS(X) \
    X(archive_entry_filetype) X(archive_entry_hardlink) X(archive_entry_is_encrypted) \
    X(archive_entry_pathname) X(archive_entry_size) X(archive_error_string) X(archive_filter_code) \
    X(archive_read_data) X(archive_read_free) X(archive_read_new) X(archive_read_next_header) \
    X(archive_read_open_fd) X(archive_read_support_filter_bzip2) X(archive_read_support_filter_gzip) \
    X(archive_read_support_filter_xz) X(archive_read_support_filter_zstd) \
    X(archive_read_support_format_7zip) X(archive_read_support_format_tar) X(archive_read_support_format_zip)
/* clang-format on */

static struct { SYMBOLS(CW_SYMBOL_POINTER) } library;

static bool load(void) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static bool loaded;
    pthread_mutex_lock(&lock);
    loaded =
        loaded || cw_library_load(CW_ARCHIVE_SONAME, CW_ARCHIVE_PACKAGE, SYMBOLS(CW_SYMBOL_NAME), &library);
    bool result = loaded;
    pthread_mutex_unlock(&lock);
    return result;
}

typedef enum { PLAIN, IGNORED, STRAY } name_standing;

typedef struct {
    int descriptor;
    struct archive *handle;
    locale_t unicode; /* libarchive gives names in the thread's locale, and fails on those that it lacks */
    cw_allowance *allowance;
    const char *encoding;
    char *block;

    struct archive_entry *entry; /* NULL at the end */
    cw_text given_name, name;
    name_standing standing;
    uint64_t prepaid; /* of its declared size, what has not been read yet */
} walk;

static void end_walk(walk *members) {
    if (members->handle)
        library.archive_read_free(members->handle);
    if (members->unicode)
        freelocale(members->unicode);
    if (members->descriptor >= 0)
        close(members->descriptor);
    cw_free(members->block);
    cw_free(members->given_name.items);
    cw_free(members->name.items);
}

static bool fail_in_library(const walk *members) {
    const char *cause = library.archive_error_string(members->handle);
    return cw_fail(
        "the archive is damaged, cut short or of an unknown kind (%s); fetch it again, or unpack it "
        "with another program",
        cause ? cause : "its data does not decode");
}

static bool start_walk(walk *members, const char *path) {
    CW_TRY(load());
    members->descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (members->descriptor < 0)
        return cw_fail_system("cannot open it: %s", strerror(errno));
    members->unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    CW_TRY(members->block = cw_allocate(BLOCK));
    struct archive *handle = members->handle = library.archive_read_new();
    if (!handle)
        return cw_fail_system("cannot open it: %s", strerror(ENOMEM));
    /* Not all that it knows: for some it would run other programs, and some name other files. */
    library.archive_read_support_filter_gzip(handle);
    library.archive_read_support_filter_bzip2(handle);
    library.archive_read_support_filter_xz(handle);
    library.archive_read_support_filter_zstd(handle);
    library.archive_read_support_format_zip(handle);
    library.archive_read_support_format_tar(handle);
    library.archive_read_support_format_7zip(handle);
    return library.archive_read_open_fd(handle, members->descriptor, BLOCK) == ARCHIVE_OK ||
           fail_in_library(members);
}

static bool charge(cw_allowance *allowance, uint64_t bytes) {
    if (bytes > allowance->granted - allowance->used)
        return cw_fail("it unpacks to over %llu MiB, and the limit is %d times an archive's size, or %zu MiB "
                       "if that is more; if you trust it, unpack it yourself and name the folder",
                       (unsigned long long)(allowance->granted / CW_MIB), CW_MOST_RATIO,
                       CW_LEAST_ALLOWANCE / CW_MIB);
    allowance->used += bytes;
    return cw_progress_advance(0);
}

/* Windows writes backslashes. A name from the root loses its first slash, as
 * with tar and unzip. */
static name_standing clean_name(const char *given, cw_text *name) {
    name->count = 0;
    name_standing standing = PLAIN;
    for (size_t depth = 0; *given; given += *given != '\0') {
        cw_span part = {given, strcspn(given, "/\\")};
        given += part.size;
        if (part.size == 0 || cw_span_is(part, "."))
            continue;
        if (cw_span_is(part, "..") || part.size > NAME_MAX || ++depth > MOST_FOLDERS_DEEP)
            return STRAY;
        if (part.data[0] == '.' || cw_span_is(part, "__MACOSX"))
            standing = IGNORED;
        cw_put(name, name->count ? "/" : "");
        cw_put_span(name, part);
    }
    return name->count ? standing : IGNORED;
}

/* Replaces the text by the name in UTF-8, with a NUL after it. */
static bool decode_name(const walk *members, const char *bytes, cw_text *name) {
    locale_t usual = uselocale(members->unicode);
    bool is_unicode = !members->unicode || mbstowcs(NULL, bytes, 0) != (size_t)-1;
    uselocale(usual);
    name->count = 0;
    if (is_unicode) {
        cw_put(name, bytes);
    } else {
        CW_AUTO_CODE_PAGE *page = cw_code_page_open(members->encoding ? members->encoding : "CP437");
        bool is_damaged = false;
        CW_TRY(page);
        CW_TRY(cw_code_page_decode_leniently(page, cw_span_of(bytes), name, &is_damaged));
    }
    return cw_text_string(name) != NULL;
}

static bool next_member(walk *members) {
    locale_t usual = uselocale(members->unicode);
    int status = library.archive_read_next_header(members->handle, &members->entry);
    bool has_entry = status == ARCHIVE_OK || status == ARCHIVE_WARN;
    const char *bytes = has_entry ? library.archive_entry_pathname(members->entry) : NULL;
    uselocale(usual);
    if (status == ARCHIVE_EOF) {
        members->entry = NULL;
        return true;
    }
    if (!bytes)
        return fail_in_library(members);
    CW_TRY(decode_name(members, bytes, &members->given_name));
    members->standing = clean_name(members->given_name.items, &members->name);
    CW_TRY(cw_text_string(&members->name));
    members->prepaid = (uint64_t)CW_MAX(library.archive_entry_size(members->entry), 0);
    return charge(members->allowance, BYTES_OF_A_NAME) && charge(members->allowance, members->prepaid);
}

static bool has_type(const walk *members, mode_t type) {
    return library.archive_entry_filetype(members->entry) == type;
}

/* Into `block`; nothing at the member's end. */
static bool read_block(walk *members, size_t *got) {
    if (library.archive_entry_is_encrypted(members->entry))
        return cw_fail("it is encrypted; unpack it with its password, and name the folder");
    la_ssize_t count = library.archive_read_data(members->handle, members->block, BLOCK);
    if (count < 0)
        return fail_in_library(members);
    *got = (size_t)count;
    uint64_t paid = CW_MIN(members->prepaid, *got);
    members->prepaid -= paid;
    return charge(members->allowance, *got - paid);
}

bool cw_archive_find(const char *path, bool (*test)(const char *member, cw_span start), bool *found) {
    struct stat file;
    cw_allowance allowance = cw_allowance_for(stat(path, &file) == 0 ? (uint64_t)file.st_size : 0);
    CW_SCOPED(end_walk) walk members = {.descriptor = -1, .allowance = &allowance};
    *found = false;
    CW_TRY(start_walk(&members, path) && next_member(&members));
    while (members.entry) {
        size_t got;
        if (members.standing == PLAIN && has_type(&members, AE_IFREG)) {
            CW_TRY(read_block(&members, &got));
            *found = test(members.name.items, (cw_span){members.block, got});
        }
        if (*found)
            break;
        CW_TRY(next_member(&members));
    }
    return true;
}

/* Unpacking. */

/* Where members can be skipped without decoding them, their sizes are added up before any is unpacked. */
static bool check_declared_sizes(const char *path, cw_allowance allowance) {
    CW_SCOPED(end_walk) walk members = {.descriptor = -1, .allowance = &allowance};
    CW_TRY(start_walk(&members, path));
    if (library.archive_filter_code(members.handle, 0) != ARCHIVE_FILTER_NONE)
        return true;
    do
        CW_TRY(next_member(&members));
    while (members.entry);
    return true;
}

static void warn_of_member(const walk *members, const cw_unpacking *unpacking, const char *message) {
    CW_AUTO cw_text example = {0};
    cw_put_format(&example, "%s/%s", unpacking->name, members->given_name.items);
    cw_warn_about(unpacking->warnings, message, cw_text_span(&example));
}

static bool fail_to_place(const walk *members, const cw_unpacking *unpacking) {
    if (errno == ENOTDIR || errno == EISDIR || errno == ENAMETOOLONG)
        return cw_fail("its member %s cannot be unpacked: %s; unpack the archive with another program",
                       members->name.items, strerror(errno));
    CW_AUTO char *parent = cw_path_folder(unpacking->folder);
    return parent && cw_fail_errno(parent, "unpack an archive there", errno);
}

/* Makes the folders on the way, and removes an earlier member of that name. */
static bool make_room(walk *members, const cw_unpacking *unpacking, char *path) {
    for (char *slash = strchr(path + strlen(unpacking->folder) + 1, '/'); slash;
         slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        bool is_new = mkdir(path, S_IRWXU) == 0;
        *slash = '/';
        if (!is_new && errno != EEXIST)
            return fail_to_place(members, unpacking);
        CW_TRY(!is_new || charge(members->allowance, BYTES_OF_A_NAME));
    }
    if (unlink(path) != 0)
        return errno == ENOENT || fail_to_place(members, unpacking);
    warn_of_member(members, unpacking,
                   "# {member of an archive is|members of archives are} left out for a "
                   "later one of the same name");
    return true;
}

static bool copy_content(walk *members, const cw_unpacking *unpacking, int descriptor) {
    for (;;) {
        size_t got;
        CW_TRY(read_block(members, &got) || cw_fail_at("its member %s", members->name.items));
        if (got == 0)
            return true;
        for (size_t done = 0; done < got;) {
            ssize_t written = write(descriptor, members->block + done, got - done);
            if (written < 0 && errno != EINTR)
                return fail_to_place(members, unpacking);
            done += (size_t)CW_MAX(written, 0);
        }
    }
}

static void close_file(cw_file **file) { cw_file_close(*file); }

/* Readers unpack gzip themselves, so a member that is packed with it counts for what it holds. Damage is left
 * for them to report. */
static bool charge_for_gzip(walk *members, const char *path) {
    if (cw_path_ends_with(cw_span_of(path), CW_SPAN(".tar.gz")) ||
        cw_path_ends_with(cw_span_of(path), CW_SPAN(".tgz")))
        return true;
    CW_SCOPED(close_file) cw_file *file = cw_file_open(path);
    CW_TRY(file);
    size_t got;
    while (cw_file_size(file) == UINT64_MAX && cw_file_read(file, members->block, BLOCK, &got) && got > 0)
        CW_TRY(charge(members->allowance, got));
    return true;
}

static bool write_member(walk *members, const cw_unpacking *unpacking, const char *path) {
    int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (descriptor < 0)
        return fail_to_place(members, unpacking);
    bool is_wanted = unpacking->is_wanted(unpacking->context, members->name.items);
    bool copied = !is_wanted || copy_content(members, unpacking, descriptor);
    if (close(descriptor) != 0 && copied)
        return fail_to_place(members, unpacking);
    return copied && (!is_wanted || charge_for_gzip(members, path));
}

/* Tar stores a file that has several names once. The first is among those that were unpacked here. */
static bool link_member(walk *members, const cw_unpacking *unpacking, const char *path, bool *is_linked) {
    CW_AUTO cw_text name = {0};
    locale_t usual = uselocale(members->unicode);
    const char *given = library.archive_entry_hardlink(members->entry);
    uselocale(usual);
    *is_linked = false;
    if (!given)
        return true;
    CW_AUTO cw_text decoded = {0};
    CW_TRY(decode_name(members, given, &decoded));
    if (clean_name(decoded.items, &name) != PLAIN)
        return true;
    CW_AUTO char *original = cw_text_string(&name) ? cw_path_join(unpacking->folder, name.items) : NULL;
    struct stat file;
    CW_TRY(original);
    *is_linked = stat(original, &file) == 0 && link(original, path) == 0;
    return !*is_linked ||
           (charge(members->allowance, (uint64_t)file.st_size) && charge_for_gzip(members, path));
}

static bool unpack_member(walk *members, const cw_unpacking *unpacking) {
    if (members->standing == IGNORED || has_type(members, AE_IFDIR))
        return true;
    if (members->standing == STRAY) {
        warn_of_member(members, unpacking,
                       "# {member has a name that leads|members have names that lead} out of the archive or "
                       "{is|are} too long, and {is|are} left out");
        return true;
    }
    CW_AUTO char *path = cw_path_join(unpacking->folder, members->name.items);
    bool is_linked;
    CW_TRY(path && make_room(members, unpacking, path) && link_member(members, unpacking, path, &is_linked));
    if (is_linked)
        return true;
    if (has_type(members, AE_IFREG) && !library.archive_entry_hardlink(members->entry))
        return write_member(members, unpacking, path);
    if (unpacking->is_wanted(unpacking->context, members->name.items))
        warn_of_member(
            members, unpacking,
            "# {member of an archive is a link or a device, and is|members of archives are links or "
            "devices, and are} left out");
    return true;
}

bool cw_archive_unpack(const char *path, const cw_unpacking *unpacking) {
    CW_SCOPED(end_walk)
    walk members = {.descriptor = -1, .allowance = unpacking->allowance, .encoding = unpacking->encoding};
    CW_TRY(check_declared_sizes(path, *unpacking->allowance));
    CW_TRY(start_walk(&members, path) && next_member(&members));
    while (members.entry)
        CW_TRY(unpack_member(&members, unpacking) && next_member(&members));
    return true;
}
