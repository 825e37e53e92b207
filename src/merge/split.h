/* Cuts the merged cells up, as the input of a second merge. */
#pragma once

#include "store/store.h"

/* Cuts each merged edge at the merged vertices within ε of its interior, except as own_corners.h has it.
 * Counts the cuts in the manifest. If there are any, fills the segment ends and the split cells'
 * input. */
bool cw_cut_cells(cw_store *store);
