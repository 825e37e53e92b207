/* Stands in for archive.c in a build without libarchive. */
#include "io/archive.h"

static bool refuse(void) {
    return cw_fail_system("this needs libarchive, and cellweld was built without it; unpack the archive, or "
                          "install the package libarchive-dev and build again with -Darchives=enabled");
}

bool cw_archive_unpack(const char *path, const cw_unpacking *unpacking) {
    (void)path, (void)unpacking;
    return refuse();
}

bool cw_archive_find(const char *path, bool (*test)(const char *member, cw_span start), bool *found) {
    (void)path, (void)test;
    *found = false;
    return refuse();
}
