/* Further values of a mesh that follow the import's transform. */
#pragma once

#include "formats/mesh/value.h"

/* `words` are the values of one vertex or face. Turns the normal `nx`, `ny`, `nz`, and puts the `texcoord`
 * list of a mirrored face in the order of its corners. `transform` may be NULL. */
void cw_place_values(const double *transform, const cw_properties *properties, uint64_t *words);
