/* An OBJ output has each merged face and edge once. This counts what that loses: the look of a face that lies
 * on an earlier one, such as the back of a sign, and lines along the sides of faces. */
#pragma once

#include "external/sorter.h"
#include "extract/extract.h"

/* Start with `store`. The sorters are opened when they are needed. */
typedef struct {
    cw_extract *extract;
    cw_sorter *looks, *segments;
} cw_obj_omissions;

void cw_obj_omissions_close(cw_obj_omissions *omissions);

/* Can a face lie on another at all? If not, none needs to be noted. */
bool cw_obj_has_coinciding_faces(cw_extract *extract);

/* `look` is a hash, and not 0. Faces without a look are not noted. */
bool cw_obj_note_look(cw_obj_omissions *omissions, uint64_t face, bool is_first, uint64_t look);

/* For a segment of a line that is not written. */
bool cw_obj_note_segment(cw_obj_omissions *omissions, uint64_t edge);

bool cw_obj_warn_of_omissions(cw_obj_omissions *omissions, const cw_column *free_edges);
