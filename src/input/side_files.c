/* Translates between where a member of an archive is said to be and where it lies. Only strings and `stat`.
 */
#include "input/side_files.h"

#include <assert.h>
#include <ctype.h>
#include <sys/stat.h>

#include "io/path.h"

/* What follows the folder and its slash; NULL if the path lies elsewhere. */
static const char *below(const char *folder, const char *path) {
    size_t size = strcmp(folder, "/") == 0 ? 0 : strlen(folder);
    return strncmp(path, folder, size) == 0 && path[size] == '/' ? path + size + 1 : NULL;
}

char *cw_member_path(const cw_unpacked *archive, const char *file, const char *start) {
    if (strcmp(file, archive->folder) == 0)
        return cw_duplicate(start);
    const char *member = below(archive->folder, file);
    assert(member);
    return cw_path_join(start, member);
}

cw_input *cw_member_open(const cw_unpacked *archive, const char *file) {
    CW_AUTO char *location = archive ? cw_member_path(archive, file, archive->home) : NULL;
    CW_TRY(location || !archive);
    cw_input *input = cw_input_open(file);
    if (input && location && !cw_input_relocate(input, location))
        cw_input_close(&input);
    return input;
}

bool cw_import_find_file(const cw_import *import, const char *location, char **file) {
    const cw_unpacked *archive = import->archive;
    *file = NULL;
    if (archive && !below(archive->home, location))
        return true;
    *file = archive ? cw_path_join(archive->folder, below(archive->home, location)) : cw_duplicate(location);
    CW_TRY(*file);
    struct stat found;
    if (stat(*file, &found) != 0 || !S_ISREG(found.st_mode)) {
        cw_free(*file);
        *file = NULL;
    }
    return true;
}

bool cw_import_find_side_file(const cw_import *import, const char *location, const char *extension,
                              char **file) {
    *file = NULL;
    if (import->source.path.size == 0)
        return true; /* it is a pipe */
    CW_AUTO char *side = cw_path_with_extension(location, extension);
    CW_TRY(side && cw_import_find_file(import, side, file));
    if (*file)
        return true;
    for (char *letter = side + strlen(side) - strlen(extension); *letter; letter++)
        *letter = (char)toupper(*letter);
    return cw_import_find_file(import, side, file);
}
