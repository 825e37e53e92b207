/* The files that go with a source, which may lie in an archive. */
#pragma once

#include "input/import.h"
#include "io/input.h"

/* An archive that lies unpacked in a scratch folder. Its members refer to other files as they would if it had
 * been unpacked in its own folder, so that no scratch path gets into a store. */
struct cw_unpacked {
    const char *folder;
    const char *name; /* of the archive, as the user gave it */
    const char *path; /* and resolved */
    const char *home; /* the location of its folder */
};

/* The path of a file of `archive->folder` with one of the other three in the place of that. */
char *cw_member_path(const cw_unpacked *archive, const char *file, const char *start);

/* Opens a file that lies in the archive's folder, or anywhere if the archive is NULL. */
cw_input *cw_member_open(const cw_unpacked *archive, const char *file);

/* The regular file at a location, or NULL. A member finds only other members. The caller frees it. */
bool cw_import_find_file(const cw_import *import, const char *location, char **file);

/* The same for the source's own location with another extension, which may be in capitals. */
bool cw_import_find_side_file(const cw_import *import, const char *location, const char *extension,
                              char **file);
