/* Makes valid polygons again of the figures that have been noded, or that gain or lose a region. */
#pragma once

#include "clean/transfers.h"

/* The notes are cw_transfer. Each such figure is flagged as redrawn, and no longer as noded, unless it
 * offers a crumb. */
bool cw_rebuild_figures(cw_map *map, cw_sorter *notes, bool may_offer);
