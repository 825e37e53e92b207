/* What a store in plan refuses: solids, and upright faces. */
#pragma once

#include "catalogue/sources.h"

/* The reader adds the place to the error. */
bool cw_require_plan_of_feature(const cw_feature *feature);

/* For the cells that belong to no feature, once all of a source is stored. */
bool cw_require_plan_of_cells(cw_store *store, const cw_source *source);
