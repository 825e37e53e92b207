/* Zip, tar and 7z archives, through libarchive, which is loaded at the first call. In a build without it,
 * each call fails. Errors do not name the archive. */
#pragma once

#include "base/warnings.h"

/* An archive, with all archives inside it, may unpack to the greater of these. */
#define CW_LEAST_ALLOWANCE (100 * CW_MIB)
enum { CW_MOST_RATIO = 200 };

typedef struct {
    uint64_t granted, used;
} cw_allowance;

static inline cw_allowance cw_allowance_for(uint64_t packed_bytes) {
    return (cw_allowance){.granted = CW_MAX(CW_LEAST_ALLOWANCE, CW_MOST_RATIO * packed_bytes)};
}

/* The name of a member is a relative path with slashes, and without "." or "..". Hidden members, and the
 * folder __MACOSX, count for nothing. */

typedef struct {
    const char *name;     /* of the archive, for warnings */
    const char *folder;   /* an empty one */
    const char *encoding; /* of names that are no UTF-8; NULL for CP437, which is the rule in a zip */
    cw_allowance *allowance;
    cw_warnings *warnings;
    /* A member that is not wanted becomes an empty file. */
    bool (*is_wanted)(void *context, const char *member);
    void *context;
} cw_unpacking;

/* Makes nothing but folders and regular files, and those only within the folder. */
bool cw_archive_unpack(const char *path, const cw_unpacking *unpacking);

/* Shows the name and the first bytes of each member, until the test is true of one. */
bool cw_archive_find(const char *path, bool (*test)(const char *member, cw_span start), bool *found);
