/* Writes the geometries of features as OBJ elements, one after the other. Each face and each edge that bounds
 * no face is written once, with the first feature that has it. */
#pragma once

#include "formats/mesh/triangulate.h"
#include "formats/obj/omissions.h"
#include "formats/obj/palette.h"

/* The texture coordinates or the normals of the geometry at hand. */
typedef struct {
    const cw_trait *trait;
    cw_table numbers; /* by the hash of their values */
    cw_words corners; /* their numbers in the file, or 0 */
    uint64_t written;
} cw_obj_values;

/* Start with `{store}`. */
typedef struct {
    cw_extract *extract;
    cw_text text;
    cw_obj_palette palette;
    cw_obj_omissions omissions;
    cw_obj_values values[2];
    cw_triangulator triangulator;
    cw_column free_edges;
    cw_column unclaimed; /* those of them that no line has; complete after cw_obj_elements_finish */
    cw_words ahead;      /* the free edges from `passed - next` on */
    size_t next;
    uint64_t passed;
} cw_obj_elements;

bool cw_obj_elements_open(cw_obj_elements *elements);
void cw_obj_elements_close(cw_obj_elements *elements);

/* Appends to `text`. The geometry has its terms. */
bool cw_obj_put_geometry(cw_obj_elements *elements, const cw_geometry *geometry);
bool cw_obj_elements_finish(cw_obj_elements *elements);
