/* Makes, recognises and locks the folder of a store. The lock is an flock on the folder itself, which ends
 * with the process, so a kill leaves nothing to clean up. Creating a store costs four syncs of folders. */
#include "store/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

/* LMDB takes an empty file for a new database. This file tells a kill during creation from a lost store. */
#define CREATION_MARKER "being-created"

enum { LUSTRE_MAGIC = 0x0BD00BD0, GPFS_MAGIC = 0x47504653, BEEGFS_MAGIC = 0x19830326 };

/* LMDB's locks belong to the process, so it must not open one database twice. */
static cw_folder *open_folders;

static bool is_on_network(int descriptor) {
    static const unsigned long remote[] = {
        NFS_SUPER_MAGIC, SMB_SUPER_MAGIC, SMB2_SUPER_MAGIC, CIFS_SUPER_MAGIC, CEPH_SUPER_MAGIC,
        AFS_SUPER_MAGIC, V9FS_MAGIC,      LUSTRE_MAGIC,     GPFS_MAGIC,       BEEGFS_MAGIC};
    struct statfs system;
    if (fstatfs(descriptor, &system) != 0)
        return false;
    for (size_t i = 0; i < CW_LENGTH(remote); i++)
        if ((unsigned long)system.f_type == remote[i])
            return true;
    return false;
}

static bool is_empty(const char *path) {
    const size_t dot_entries = 2; /* "." and ".." */
    DIR *listing = opendir(path);
    if (!listing)
        return false;
    size_t entries = 0;
    while (entries <= dot_entries && readdir(listing))
        entries++;
    closedir(listing);
    return entries <= dot_entries;
}

static bool start_creation(cw_folder *folder, const char *path) {
    int marker = openat(folder->descriptor, CREATION_MARKER, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (marker < 0 || close(marker) != 0 || fsync(folder->descriptor) != 0)
        return cw_fail_errno(path, "create the store", errno);
    unlinkat(folder->descriptor, "data.mdb", 0);
    folder->is_new = true;
    return true;
}

static bool inspect(cw_folder *folder, const char *path, bool writable) {
    struct stat data;
    bool unfinished = faccessat(folder->descriptor, CREATION_MARKER, F_OK, 0) == 0;
    if (writable && (unfinished || is_empty(path)))
        return start_creation(folder, path);
    if (unfinished)
        return cw_fail("%s: the store holds nothing yet; merge into it first", path);
    if (faccessat(folder->descriptor, "rank-0", F_OK, 0) == 0)
        return cw_fail("%s: the store is that of a merge by cellweld-mpi; only the same command can use it",
                       path);
    if (fstatat(folder->descriptor, "data.mdb", &data, 0) != 0)
        return cw_fail("%s: this folder is not a cellweld store; name a store%s", path,
                       writable ? ", or a folder that is new or empty" : " that `merge --store` has made");
    if (data.st_size == 0)
        return cw_fail_damaged_store(path, "data.mdb is empty");
    return true;
}

bool cw_folder_is_shareable(const char *path) {
    char readers[PATH_MAX];
    snprintf(readers, sizeof readers, "%s/lock.mdb", path);
    return access(readers, W_OK) == 0 || (errno == ENOENT && access(path, W_OK) == 0);
}

static bool lock(int descriptor, const char *path, bool writable) {
    if (!writable && cw_folder_is_shareable(path))
        return true;
    if (flock(descriptor, (writable ? LOCK_EX : LOCK_SH) | LOCK_NB) == 0)
        return true;
    if (errno != EWOULDBLOCK)
        return true; /* the file system has no such locks */
    if (!writable)
        return cw_fail_system(
            "%s: another process is writing to this store; wait until it has ended, or get the "
            "permission to write its lock.mdb",
            path);
    bool has_only_readers = flock(descriptor, LOCK_SH | LOCK_NB) == 0;
    return cw_fail_system("%s: another process is %s this store; wait until it has ended", path,
                          has_only_readers ? "reading, without write permission," : "writing to");
}

bool cw_folder_open(cw_folder *folder, const char *path, bool writable, cw_warnings *warnings) {
    if (writable && mkdir(path, 0777) != 0 && errno != EEXIST)
        return cw_fail_errno(path, "create the store", errno);
    struct stat status;
    int descriptor = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0 && errno == ENOTDIR)
        return cw_fail("%s: this is not a cellweld store, which is a folder; name another path", path);
    if (descriptor < 0)
        return cw_fail_errno(path, "open the store", errno);
    *folder = (cw_folder){.open = true, .descriptor = descriptor, .next_open = open_folders};
    open_folders = folder;
    if (fstat(descriptor, &status) != 0)
        return cw_fail_errno(path, "open the store", errno);
    folder->device = status.st_dev;
    folder->inode = status.st_ino;
    for (const cw_folder *other = folder->next_open; other; other = other->next_open)
        if (other->device == folder->device && other->inode == folder->inode)
            return cw_fail("%s: the store is already open in this process; use that one, or close it first",
                           path);
    CW_TRY(lock(descriptor, path, writable));
    if (is_on_network(descriptor))
        cw_warn_about(
            warnings,
            "the store is on a network file system, where it is slow and may get damaged; put it on a "
            "local disk",
            cw_span_of(path));
    return inspect(folder, path, writable);
}

/* A parent that cannot be opened or synced is no reason to refuse the store. */
static void sync_parent(const cw_folder *folder) {
    int parent = openat(folder->descriptor, "..", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (parent >= 0) {
        fsync(parent);
        close(parent);
    }
}

bool cw_folder_complete(cw_folder *folder, const char *path) {
    sync_parent(folder);
    if (fsync(folder->descriptor) != 0 || unlinkat(folder->descriptor, CREATION_MARKER, 0) != 0 ||
        fsync(folder->descriptor) != 0)
        return cw_fail_errno(path, "create the store", errno);
    folder->is_new = false;
    return true;
}

void cw_folder_close(cw_folder *folder) {
    if (!folder->open)
        return;
    cw_folder **link = &open_folders;
    while (*link != folder)
        link = &(*link)->next_open;
    *link = folder->next_open;
    close(folder->descriptor);
    folder->open = false;
}
