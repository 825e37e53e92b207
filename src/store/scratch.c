/* Makes and removes hidden folders for temporary files. An flock ends with its process, so a folder whose
 * lock can be taken has been abandoned. Another run may take it between the making and the locking; it is
 * then made anew. */
#include "store/scratch.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"

#define PREFIX ".cellweld-scratch-"
#define RANDOM_PART "XXXXXX"
#define OPEN_FOLDER (O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC)

/* With all that lies below it, and without following a link. Closes the descriptor. */
static void remove_folder(int parent, const char *name, int descriptor) {
    DIR *listing = fdopendir(descriptor);
    if (!listing) {
        close(descriptor);
        unlinkat(parent, name, AT_REMOVEDIR);
        return;
    }
    for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing)) {
        bool is_dot = strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0;
        if (is_dot || unlinkat(descriptor, entry->d_name, 0) == 0)
            continue;
        int below = openat(descriptor, entry->d_name, OPEN_FOLDER);
        if (below >= 0)
            remove_folder(descriptor, entry->d_name, below);
    }
    unlinkat(parent, name, AT_REMOVEDIR);
    closedir(listing);
}

/* Leaves -1 if another process has cleared the folder away before it was locked. */
static bool make_locked(char *path, int *descriptor) {
    CW_TRY(mkdtemp(path));
    *descriptor = open(path, OPEN_FOLDER);
    if (*descriptor < 0) {
        int cause = errno;
        rmdir(path);
        errno = cause;
        return cause == ENOENT;
    }
    bool is_taken = flock(*descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (is_taken || access(path, F_OK) != 0) {
        close(*descriptor);
        *descriptor = -1;
    }
    return true;
}

bool cw_scratch_folder_open(cw_scratch_folder *scratch, const char *parent) {
    char resolved[PATH_MAX];
    CW_AUTO cw_text path = {0};
    if (!realpath(parent, resolved))
        return cw_fail_errno(parent, "keep temporary data there", errno);
    int descriptor = -1;
    while (descriptor < 0) {
        path.count = 0;
        cw_put_format(&path, "%s/" PREFIX RANDOM_PART, resolved);
        CW_TRY(cw_text_string(&path));
        if (!make_locked(path.items, &descriptor))
            return cw_fail_errno(parent, "keep temporary data there", errno);
    }
    *scratch = (cw_scratch_folder){.path = path.items, .descriptor = descriptor};
    path.items = NULL;
    return true;
}

void cw_scratch_folder_close(cw_scratch_folder *scratch) {
    if (scratch->path)
        remove_folder(AT_FDCWD, scratch->path, scratch->descriptor);
    cw_free(scratch->path);
    scratch->path = NULL;
}

void cw_scratch_clear_abandoned(const char *parent) {
    DIR *listing = opendir(parent);
    if (!listing)
        return;
    for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing)) {
        const char *name = entry->d_name;
        if (strncmp(name, PREFIX, strlen(PREFIX)) != 0 || strlen(name) != strlen(PREFIX RANDOM_PART))
            continue;
        struct stat status;
        int descriptor = openat(dirfd(listing), name, OPEN_FOLDER);
        if (descriptor < 0)
            continue;
        bool is_own = fstat(descriptor, &status) == 0 && status.st_uid == geteuid();
        if (is_own && flock(descriptor, LOCK_EX | LOCK_NB) == 0)
            remove_folder(dirfd(listing), name, descriptor);
        else
            close(descriptor);
    }
    closedir(listing);
}
