/* A merged cell looks like its first member. These count the other members that looked different. */
#pragma once

#include "external/sorter.h"
#include "formats/mesh/properties.h"

/* The minor key of a record for cw_count_overruled. */
enum { CW_MAY_BE_FIRST, CW_IS_LATER };

/* A record has the merged cell as its major key and a hash of its look, which is 0 for none. A cell whose
 * first member has no record has no look. */
bool cw_count_overruled(cw_sorter *looks, uint64_t *count);

/* Collective. Compares the properties with these names, which spaces separate. Counts on this rank only. */
bool cw_count_overruled_values(const cw_mesh_values *values, unsigned dimension, const char *names,
                               uint64_t *count);

/* Collective. For colours, textures and materials among the properties of faces. */
bool cw_warn_of_overruled_faces(const cw_mesh_values *values);
