/* Brings a source into its store's frame (model/frame.h). Readers need not call this: they declare what their
 * file says (import/crs.h) and hand over coordinates as it has them. */
#pragma once

#include <float.h>

#include "input/import.h"

/* What a reader gives as z where a position has none. Unlike NaN it equals itself, so rings still close. */
#define CW_NO_HEIGHT (-DBL_MAX)

/* Takes a height that is NaN or a "no data" value for none, where the format lets a position lack one. */
void cw_settle_heights(cw_import *import, cw_geometry *geometry);

/* For a source that has just declared this system: prepares the next function. */
bool cw_foresee_axis_order(cw_import *import, cw_span spelling);

/* Reverses a body that an exchange of x and y, once the source is complete, would turn inside out. */
void cw_keep_outside_out(const cw_import *import, cw_geometry *geometry);

/* Decides the order of the coordinates within `extent`, which the source has in this system, and says what it
 * took for granted. */
cw_axis_order cw_settle_axis_order(cw_import *import, const cw_crs *crs, const cw_box *extent,
                                   cw_axis_order if_unclear);

/* For a source that is complete. The first with vertices gives the store its axis order, and later ones are
 * turned to match it. A source whose `axis_order` is set is taken at its word. */
bool cw_settle_frame(cw_import *import);
