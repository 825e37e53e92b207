#include "stages/parts.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/hash.h"
#include "formats/complex/complex.h"
#include "io/lines.h"
#include "io/path.h"

static const char shapefile_parts[] = ".shx .dbf .prj .cpg .SHX .DBF .PRJ .CPG";
static const char side_extensions[] = ".shx .dbf .prj .cpg .qix .qpj .qmd .sbn .sbx .shp.xml .mtl";

bool cw_is_side_file(const char *path) {
    for (cw_span rest = CW_SPAN(side_extensions); rest.size;)
        if (cw_path_ends_with(cw_span_of(path), cw_take_word(&rest)))
            return true;
    return false;
}

typedef bool (*part_visitor)(const char *path, cw_content *whole);

static bool each_matrix(const char *folder, part_visitor visit, cw_content *whole) {
    for (unsigned dimension = 0;; dimension++) {
        CW_AUTO char *path = cw_matrix_folder_file(folder, dimension);
        CW_TRY(path);
        if (access(path, F_OK) != 0)
            return true;
        CW_TRY(visit(path, whole));
    }
}

static bool each_part(const char *path, part_visitor visit, cw_content *whole) {
    *whole = (cw_content){0};
    if (cw_path_is_folder(path))
        return each_matrix(path, visit, whole);
    CW_TRY(visit(path, whole));
    if (!cw_path_ends_with(cw_span_of(path), CW_SPAN(".shp")))
        return true;
    CW_AUTO char *side = cw_duplicate(path);
    CW_TRY(side);
    for (cw_span rest = CW_SPAN(shapefile_parts); rest.size;) {
        cw_span extension = cw_take_word(&rest);
        memcpy(side + strlen(side) - extension.size, extension.data, extension.size);
        CW_TRY(access(side, F_OK) != 0 || visit(side, whole));
    }
    return true;
}

static bool add_stamp(const char *path, cw_content *whole) {
    struct stat file;
    if (stat(path, &file) != 0)
        return cw_fail_errno(path, "open it", errno);
    uint64_t stamp = cw_mix((uint64_t)file.st_mtim.tv_sec, (uint64_t)file.st_mtim.tv_nsec);
    cw_content_add(whole, (cw_content){(uint64_t)file.st_size, cw_mix(stamp, (uint64_t)file.st_size)});
    return true;
}

bool cw_parts_measure(const char *path, uint64_t *size, uint64_t *stamp) {
    cw_content whole;
    CW_TRY(each_part(path, add_stamp, &whole));
    *size = whole.size;
    *stamp = whole.hash;
    return true;
}

static bool add_content(const char *path, cw_content *whole) {
    cw_content part;
    CW_TRY(cw_content_of(path, &part));
    cw_content_add(whole, part);
    return true;
}

bool cw_parts_content(const char *path, cw_content *content) { return each_part(path, add_content, content); }
