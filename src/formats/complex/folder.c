/* Names the files of a complex directory. */
#include <stdio.h>
#include <unistd.h>

#include "formats/complex/complex.h"
#include "io/path.h"

char *cw_matrix_folder_file(const char *folder, unsigned dimension) {
    char name[32] = CW_VERTICES_FILE ".gz";
    if (dimension)
        snprintf(name, sizeof name, "delta%u.mtx.gz", dimension - 1);
    char *path = cw_path_join(folder, name);
    CW_TRY(path);
    bool is_packed = access(path, F_OK) == 0;
    char *dot = strrchr(path, '.');
    *dot = '\0';
    if (is_packed && access(path, F_OK) != 0)
        *dot = '.';
    return path;
}

bool cw_matrix_folder_find(const char *folder, bool *found) {
    CW_AUTO char *vertices = cw_matrix_folder_file(folder, 0);
    *found = vertices && access(vertices, F_OK) == 0;
    return vertices != NULL;
}
