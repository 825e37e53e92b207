/* Lists the files that match a pattern in sorted order, although their paths may not fit in memory. A pass
 * over the folders keeps the least paths that it has room for, and drops the greatest quarter whenever it
 * is full; the next pass starts after them. So it takes one pass for each memory's worth of paths. */
#include "io/pattern.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/progress.h"
#include "io/path.h"

enum { BYTES_PER_PATH = 128, PARTS_OF_MEMORY = 3, LEAST_PATHS = 4 };

/* One pass, which finds the least paths between two bounds. Either bound may be NULL. */
typedef struct {
    CW_ARRAY(char *) found;
    size_t most;
    char *after, *before;
} search;

static void keep_first(search *pass, size_t count) {
    while (pass->found.count > count)
        cw_free(pass->found.items[--pass->found.count]);
}

static void search_free(search *pass) {
    keep_first(pass, 0);
    cw_free(pass->found.items);
    cw_free(pass->after);
    cw_free(pass->before);
}

static int by_bytes(const void *a, const void *b) { return strcmp(*(char *const *)a, *(char *const *)b); }

static void sort_found(search *pass) {
    if (pass->found.count)
        qsort(pass->found.items, pass->found.count, sizeof(char *), by_bytes);
}

static bool offer(search *pass, const char *path) {
    if ((pass->after && strcmp(path, pass->after) <= 0) || (pass->before && strcmp(path, pass->before) >= 0))
        return true;
    CW_TRY(cw_reserve(&pass->found, pass->found.count + 1));
    char *copy = cw_duplicate(path);
    CW_TRY(copy);
    pass->found.items[pass->found.count++] = copy;
    if (pass->found.count < pass->most)
        return true;
    sort_found(pass);
    keep_first(pass, pass->most - pass->most / 4);
    cw_free(pass->before);
    pass->before = pass->found.items[--pass->found.count];
    return true;
}

static void close_folder(DIR **folder) {
    if (*folder)
        closedir(*folder);
}

/* After NULL, errno tells the end from a failure. */
static const struct dirent *next_entry(DIR *folder) {
    errno = 0;
    return readdir(folder);
}

static char *extend(const char *path, const char *name) {
    return *path ? cw_path_join(path, name) : cw_duplicate(name);
}

/* Matches the rest of the pattern below a path that is taken as it is. */
static bool descend(search *pass, const char *path, const char *rest) {
    rest += strspn(rest, "/");
    if (!*rest)
        return offer(pass, path);
    CW_AUTO char *wanted = cw_duplicate(rest);
    CW_TRY(wanted);
    wanted[strcspn(rest, "/")] = '\0';
    rest += strlen(wanted);
    if (!strpbrk(wanted, "*?[")) {
        CW_AUTO char *below = extend(path, wanted);
        CW_TRY(below);
        return access(below, F_OK) != 0 || descend(pass, below, rest);
    }
    CW_SCOPED(close_folder) DIR *folder = opendir(*path ? path : ".");
    if (!folder)
        return errno == ENOTDIR || errno == ENOENT || cw_fail_errno(path, "list it", errno);
    for (const struct dirent *entry = next_entry(folder); entry; entry = next_entry(folder)) {
        const char *name = entry->d_name;
        if (fnmatch(wanted, name, FNM_PERIOD) != 0 || strcmp(name, ".") == 0 || strcmp(name, "..") == 0)
            continue;
        CW_AUTO char *below = extend(path, name);
        CW_TRY(below);
        CW_TRY(cw_progress_advance(0));
        if (!*rest || cw_path_is_folder(below))
            CW_TRY(descend(pass, below, rest));
    }
    return errno == 0 || cw_fail_errno(path, "list it", errno);
}

static bool each_match(const cw_workspace *space, const char *root, const char *pattern,
                       cw_path_visitor visit, void *context) {
    CW_SCOPED(search_free)
    search pass = {.most = CW_MAX(cw_items_that_fit(space, BYTES_PER_PATH, PARTS_OF_MEMORY), LEAST_PATHS)};
    for (;;) {
        CW_TRY(descend(&pass, root, pattern));
        sort_found(&pass);
        for (size_t i = 0; i < pass.found.count; i++)
            CW_TRY(visit(context, pass.found.items[i]));
        if (!pass.before)
            return true;
        cw_free(pass.after);
        cw_free(pass.before);
        pass.before = NULL;
        pass.after = pass.found.items[--pass.found.count];
        keep_first(&pass, 0);
    }
}

bool cw_pattern_each(const cw_workspace *space, const char *pattern, cw_path_visitor visit, void *context) {
    return each_match(space, pattern[0] == '/' ? "/" : "", pattern, visit, context);
}

bool cw_folder_each(const cw_workspace *space, const char *folder, cw_path_visitor visit, void *context) {
    return each_match(space, folder, "*", visit, context);
}
