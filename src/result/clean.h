/* Fits a geometry to the merged complex. */
#pragma once

#include "model/feature.h"

/* Removes repeated corners, spikes and what has collapsed, in place. A face or solid whose term is CW_NONE
 * has collapsed; without terms, only one whose outline has. `stack` is scratch. */
bool cw_geometry_clean(cw_geometry *geometry, cw_words *stack);
