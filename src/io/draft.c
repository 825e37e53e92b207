/* Makes a file without a name (O_TMPFILE) and links it once it is complete, so that no reader and no kill
 * ever meets half of one. Folders, replacements and file systems without that call go by a hidden name and
 * a rename. Either way it takes a few system calls, and copies nothing. */
#include "io/draft.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/hash.h"
#include "io/path.h"

typedef struct {
    char text[PATH_MAX + 64]; /* what does not fit is too long for the system as well */
} path_buffer;

static path_buffer folder_on_disk(const cw_draft *draft) {
    const char *path = draft->folder ? draft->folder->path : draft->path;
    path_buffer folder;
    snprintf(folder.text, sizeof folder.text, "%.*s", (int)(cw_path_name(path) - path), path);
    return folder;
}

static path_buffer hidden_path(const cw_draft *draft) {
    const char *name = cw_path_name(draft->folder ? draft->folder->path : draft->path);
    path_buffer path = folder_on_disk(draft);
    size_t size = strlen(path.text);
    snprintf(path.text + size, sizeof path.text - size, ".cellweld-%016" PRIx64 ".partial%s%s",
             cw_hash(name, strlen(name), 0), draft->folder ? "/" : "",
             draft->folder ? cw_path_name(draft->path) : "");
    return path;
}

static void remove_folder(const char *path) {
    int descriptor = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    DIR *folder = descriptor < 0 ? NULL : fdopendir(descriptor);
    if (!folder) {
        if (descriptor >= 0)
            close(descriptor);
        return;
    }
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder))
        unlinkat(descriptor, entry->d_name, 0);
    closedir(folder);
    rmdir(path);
}

static bool name_folder(cw_draft *folder) {
    if (!folder || folder->is_named)
        return true;
    path_buffer hidden = hidden_path(folder);
    remove_folder(hidden.text);
    folder->is_named = mkdir(hidden.text, 0777) == 0;
    return folder->is_named;
}

static path_buffer handle_of(const cw_draft *draft) {
    path_buffer handle;
    snprintf(handle.text, sizeof handle.text, "/proc/self/fd/%d", draft->descriptor);
    return handle;
}

static bool link_as(const cw_draft *draft, const char *path) {
    path_buffer handle = handle_of(draft);
    return linkat(AT_FDCWD, handle.text, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
}

static bool create_named(cw_draft *draft, const char *hidden) {
    CW_TRY(name_folder(draft->folder));
    draft->descriptor = open(hidden, O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    CW_TRY(draft->descriptor >= 0);
    if (flock(draft->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        errno = EBUSY;
        return false;
    }
    draft->is_named = true;
    return ftruncate(draft->descriptor, 0) == 0;
}

bool cw_draft_create(cw_draft *draft) {
    path_buffer folder = folder_on_disk(draft);
    path_buffer hidden = hidden_path(draft);
    draft->descriptor = open(folder.text, O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666);
    if (draft->descriptor >= 0) {
        path_buffer handle = handle_of(draft);
        if (access(handle.text, F_OK) == 0) {
            unlink(hidden.text);
            return true;
        }
        close(draft->descriptor);
    }
    return create_named(draft, hidden.text);
}

bool cw_draft_park(cw_draft *draft) {
    if (draft->is_folder)
        return name_folder(draft);
    path_buffer hidden = hidden_path(draft);
    if (!draft->is_named) {
        CW_TRY(name_folder(draft->folder));
        CW_TRY(link_as(draft, hidden.text));
    }
    draft->is_named = true;
    int descriptor = draft->descriptor;
    draft->descriptor = -1;
    return descriptor < 0 || close(descriptor) == 0;
}

static bool rename_to_new(const char *from, const char *to) {
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
        return true;
    return (errno == EINVAL || errno == ENOSYS) && rename(from, to) == 0;
}

bool cw_draft_place(cw_draft *draft, bool replace) {
    bool is_lone_nameless_file = !draft->is_named && !draft->is_folder && !draft->folder;
    if (is_lone_nameless_file && !replace) {
        draft->is_placed = link_as(draft, draft->path);
        return draft->is_placed;
    }
    CW_TRY(cw_draft_park(draft));
    if (draft->folder)
        return true; /* it moves with its folder */
    path_buffer hidden = hidden_path(draft);
    draft->is_placed =
        replace ? rename(hidden.text, draft->path) == 0 : rename_to_new(hidden.text, draft->path);
    return draft->is_placed;
}

void cw_draft_close(cw_draft *draft) {
    if (draft->descriptor >= 0)
        close(draft->descriptor);
    if (draft->is_named && !draft->is_placed) {
        path_buffer hidden = hidden_path(draft);
        remove(hidden.text);
    }
}
