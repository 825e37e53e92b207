/* Collects the elements of an OBJ file into a feature with indices. A zeroed part is empty. */
#pragma once

#include "external/scatter.h"
#include "formats/obj/library.h"

/* Counted from 0; the last two may be CW_NONE. */
typedef struct {
    uint64_t indices[CW_LOOKUPS];
} cw_obj_corner;

typedef struct {
    cw_geometry_kind kind;
    uint32_t size;
    cw_obj_look look;
} cw_obj_element;

typedef struct {
    CW_ARRAY(cw_obj_corner) corners;
    CW_ARRAY(cw_obj_element) elements;
    cw_arena arena;
} cw_obj_part;

void cw_obj_part_free(cw_obj_part *part);

/* Gives the feature a geometry for each run of faces, lines or points, so that cells keep the file's order.
 * Then adds it to the batch, and empties the part. */
bool cw_obj_part_finish(cw_obj_part *part, cw_feature *feature, cw_spool_batch *batch);
