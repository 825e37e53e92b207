/* Tells of what a listing has passed over in folders. */
#pragma once

#include "stages/listing.h"

/* A warning for what holds geometry and shares its stem with no source of the listing, and else a note. If
 * there is any geometry among it, this holds 8 bytes for each source. */
bool cw_tell_of_omissions(const cw_listing *listing);
