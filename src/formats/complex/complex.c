#include "formats/complex/complex.h"

#include <stdio.h>
#include <unistd.h>

#include "io/path.h"

char *cw_complex_file(const char *folder, unsigned dimension) {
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

bool cw_complex_find(const char *folder, bool *found) {
    CW_AUTO char *vertices = cw_complex_file(folder, 0);
    *found = vertices && access(vertices, F_OK) == 0;
    return vertices != NULL;
}

static bool recognise(cw_span start) {
    start.size = CW_MIN(start.size, strlen("%%MatrixMarket"));
    return cw_span_is_any_case(start, "%%MatrixMarket");
}

const cw_format cw_format_complex = {"complex",
                                     "",
                                     recognise,
                                     .read_path = cw_complex_read,
                                     .write = cw_complex_write,
                                     .as_one = true,
                                     .in_parts = true,
                                     .numbers = CW_NUMBERS_CELLS};
