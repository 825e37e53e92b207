/* Takes paths apart and joins them. References between files, such as those to textures, are resolved as
 * text: their targets may be missing, or lie on another machine. Only locating and resolving ask the file
 * system. */
#include "io/path.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>

bool cw_path_is_folder(const char *path) {
    struct stat found;
    return stat(path, &found) == 0 && S_ISDIR(found.st_mode);
}

bool cw_path_is_stream(const char *path) {
    struct stat found;
    return cw_path_is_standard(path) ||
           (stat(path, &found) == 0 && !S_ISREG(found.st_mode) && !S_ISDIR(found.st_mode));
}

const char *cw_path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool cw_path_ends_with(cw_span path, cw_span ending) {
    return ending.size <= path.size &&
           cw_span_equal_any_case((cw_span){path.data + path.size - ending.size, ending.size}, ending);
}

cw_span cw_path_without_gz(const char *path) {
    cw_span whole = cw_span_of(path);
    return (cw_span){path, whole.size - (cw_path_ends_with(whole, CW_SPAN(".gz")) ? strlen(".gz") : 0)};
}

size_t cw_path_extension_size(const char *path, const char *extensions) {
    cw_span name = cw_path_without_gz(path);
    size_t longest = 0;
    for (const char *next = extensions; *next; next += strspn(next, " ")) {
        cw_span extension = {next, strcspn(next, " ")};
        if (cw_path_ends_with(name, extension))
            longest = CW_MAX(longest, extension.size);
        next += extension.size;
    }
    return longest;
}

cw_span cw_path_stem(const char *path) {
    cw_span name = cw_path_without_gz(cw_path_name(path));
    const char *dot = memrchr(name.data, '.', name.size);
    return dot && dot > name.data ? (cw_span){name.data, (size_t)(dot - name.data)} : name;
}

static char *finish(cw_text *text) {
    char *string = cw_text_string(text);
    if (!string)
        cw_free(text->items);
    return string;
}

char *cw_path_join(const char *folder, const char *name) {
    cw_text path = {0};
    cw_put(&path, folder);
    if (*cw_path_name(folder))
        cw_put_char(&path, '/');
    cw_put(&path, name);
    return finish(&path);
}

char *cw_path_with_extension(const char *path, const char *extension) {
    cw_span stem = cw_path_stem(path);
    cw_text other = {0};
    cw_put_bytes(&other, path, (size_t)(stem.data - path) + stem.size);
    cw_put(&other, extension);
    return finish(&other);
}

static size_t without_final_slashes(const char *path, size_t size) {
    while (size > 1 && path[size - 1] == '/')
        size--;
    return size;
}

char *cw_path_folder(const char *path) {
    const char *slash = memrchr(path, '/', without_final_slashes(path, strlen(path)));
    cw_text folder = {0};
    cw_put_span(&folder, slash ? (cw_span){path, CW_MAX((size_t)(slash - path), 1)} : CW_SPAN("."));
    return finish(&folder);
}

char *cw_path_locate(const char *path) {
    CW_AUTO char *folder = cw_path_folder(path);
    CW_TRY(folder);
    CW_AUTO char *trimmed = cw_duplicate(path);
    CW_TRY(trimmed);
    trimmed[without_final_slashes(path, strlen(path))] = '\0';
    char resolved[PATH_MAX];
    if (realpath(folder, resolved))
        return cw_path_join(resolved, cw_path_name(trimmed));
    cw_error_set_errno(path, "find its folder", errno);
    return NULL;
}

char *cw_path_resolve(const char *path) {
    char resolved[PATH_MAX];
    return realpath(path, resolved) ? cw_duplicate(resolved) : cw_path_locate(path);
}

static bool is_letter(char byte) { return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z'); }

/* A scheme or a Windows drive, such as "https:" or "C:". */
static bool is_foreign(cw_span reference) {
    size_t at = 0;
    while (at < reference.size && is_letter(reference.data[at]))
        at++;
    return at > 0 && at < reference.size && reference.data[at] == ':';
}

/* Adds names to the path that starts at `root` in the text, and takes one away for each "..". */
static void walk(cw_text *out, size_t root, cw_span names) {
    for (size_t start = 0, end = 0; start < names.size; start = ++end) {
        while (end < names.size && names.data[end] != '/' && names.data[end] != '\\')
            end++;
        cw_span name = {names.data + start, end - start};
        if (cw_span_is(name, "..")) {
            while (out->count > root && out->items[--out->count] != '/')
                continue;
        } else if (name.size && !cw_span_is(name, ".")) {
            cw_put_char(out, '/');
            cw_put_span(out, name);
        }
    }
}

void cw_put_path_absolute(cw_text *out, const char *location, cw_span reference) {
    if (reference.size == 0 || is_foreign(reference)) {
        cw_put_span(out, reference);
        return;
    }
    size_t root = out->count;
    if (reference.data[0] != '/')
        cw_put_bytes(out, location, (size_t)(cw_path_name(location) - location) - 1);
    walk(out, root, reference);
}

void cw_put_path_relative(cw_text *out, const char *location, cw_span path) {
    size_t shared = 0;
    for (size_t at = 0; at < path.size && location[at] && location[at] == path.data[at]; at++)
        if (location[at] == '/')
            shared = at + 1;
    for (const char *at = location + shared; shared && *at; at++)
        if (*at == '/')
            cw_put(out, "../");
    if (path.size)
        cw_put_bytes(out, path.data + shared, path.size - shared);
}
