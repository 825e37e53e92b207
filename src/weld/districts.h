/* How wide the districts are into which the search for seeds cuts space, in multiples of ε. */
#pragma once

#include "weld/engine.h"

#define CW_WIDEST_DISTRICT 2048.0
#define CW_NARROWEST_DISTRICT 32.0
#define CW_DISTRICT_STEP 8.0

/* Collective. Wide districts leave few vertices on their borders, but a team needs enough of them to share
 * its vertices evenly. This tries each width on a sample, and takes the widest that does. */
bool cw_first_district_width(const cw_labelling *labelling, double *width);
