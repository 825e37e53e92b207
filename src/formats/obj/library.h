/* Reads .mtl files. A material becomes a CityJSON material, and its map_Kd a texture. So that nothing is lost
 * from OBJ to OBJ, the material's last member "mtl" lists all its statements, each as [text] or [text, path].
 */
#pragma once

#include "base/table.h"
#include "input/spool.h"

enum { CW_OBJ_FULL_SHININESS = 1000 };

/* A material up to its member "mtl", and so without its closing brace; all of one that has no such member. */
cw_span cw_obj_without_statements(cw_span material);

/* Positions in the spool's lists, or -1. */
typedef struct {
    int32_t material, texture;
} cw_obj_look;

/* Start with `{import, batch}`. It holds a few hashes for each material in memory. */
typedef struct {
    cw_import *import;
    cw_spool_batch *batch; /* takes the entries */
    cw_table looks;        /* by the hash of a name */
    cw_table contents;     /* likewise, the hash of its statements */
    int32_t material_count, texture_count;
    CW_ARRAY(cw_span) paths; /* of the files that were read, in the import's arena */
} cw_obj_library;

void cw_obj_library_free(cw_obj_library *library);

/* `names` is the rest of an mtllib line in the file at `location`. A missing file gets a warning. */
bool cw_obj_library_load(cw_obj_library *library, const char *location, cw_span names);

/* For cw_lines: is a name or a path the rest of the line, in OBJ or in a library? */
bool cw_obj_takes_name(cw_span keyword);

/* A material that no file has defined has just its name. */
bool cw_obj_library_find(cw_obj_library *library, cw_span name, cw_obj_look *look);
