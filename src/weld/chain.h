/* Chains on merged facets. */
#pragma once

#include "algebra/chain.h"
#include "weld/engine.h"

/* Replaces the batch's facets by their classes: an edge's vertices by numbers, other facets by terms or
 * CW_NONE. */
bool cw_merge_facets(const cw_labelling *labelling, cw_list_batch *batch);
