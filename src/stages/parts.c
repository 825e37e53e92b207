/* Adds up the files of one source, so that a store notices a change to any of them. Measuring costs a `stat`
 * for each file that might be there, and the content a pass over those that are. */
#include "stages/parts.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/hash.h"
#include "formats/complex/complex.h"
#include "io/lines.h"
#include "io/path.h"

/* Stores keep the hash of the parts in this order. */
static const struct {
    const char *extensions, *parts;
} companions[] = {
    {".shp", ".shx .dbf .prj .cpg .SHX .DBF .PRJ .CPG"},
    {".csv .tsv", ".csvt .prj .CSVT .PRJ"},
    {".gml .xml", ".xsd .XSD"},
};

static const char side_extensions[] =
    ".shx .dbf .prj .cpg .qix .qpj .qmd .sbn .sbx .shp.xml .mtl .csvt .xsd .gfs";

bool cw_is_side_file(const char *path) {
    return cw_path_without_gz(path).size == strlen(path) && cw_path_has_extension(path, side_extensions);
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

static int is_table_file(const struct dirent *entry) {
    return cw_path_has_extension(entry->d_name, ".gdbtable .gdbtablx");
}

static int by_bytes(const struct dirent **a, const struct dirent **b) {
    return strcmp((*a)->d_name, (*b)->d_name);
}

/* The other files of a geodatabase are indices, and locks that come and go. */
static bool each_table_file(const char *folder, part_visitor visit, cw_content *whole) {
    struct dirent **entries;
    int count = scandir(folder, &entries, is_table_file, by_bytes);
    if (count < 0)
        return cw_fail_errno(folder, "list it", errno);
    bool done = true;
    for (int i = 0; i < count; i++) {
        CW_AUTO char *path = done ? cw_path_join(folder, entries[i]->d_name) : NULL;
        done = path && visit(path, whole);
        free(entries[i]);
    }
    free(entries);
    return done;
}

static bool each_companion(const char *path, const char *extensions, part_visitor visit, cw_content *whole) {
    for (cw_span rest = cw_span_of(extensions); rest.size;) {
        cw_span word = cw_take_word(&rest);
        char extension[sizeof ".csvt"];
        snprintf(extension, sizeof extension, "%.*s", (int)word.size, word.data);
        CW_AUTO char *side = cw_path_with_extension(path, extension);
        CW_TRY(side);
        CW_TRY(access(side, F_OK) != 0 || visit(side, whole));
    }
    return true;
}

static bool each_part(const char *path, part_visitor visit, cw_content *whole) {
    *whole = (cw_content){0};
    if (cw_path_is_folder(path)) {
        bool has_matrices;
        CW_TRY(cw_matrix_folder_find(path, &has_matrices));
        return (has_matrices ? each_matrix : each_table_file)(path, visit, whole);
    }
    CW_TRY(visit(path, whole));
    for (size_t i = 0; i < CW_LENGTH(companions); i++)
        if (cw_path_has_extension(path, companions[i].extensions))
            return each_companion(path, companions[i].parts, visit, whole);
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
