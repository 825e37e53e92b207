/* How a reader declares the reference system of its source. It may do so before or after the features, but
 * not while its jobs run. A source that declares nothing is taken to be in the system of the others, and a
 * store without any in metres. */
#pragma once

#include "input/import.h"

/* `declared` is a code, a URN, a URL or WKT; blank text declares nothing. Fails, naming both, if an earlier
 * source or an earlier call has declared another system. */
bool cw_import_crs(cw_import *import, cw_span declared);

/* With the `crs` option, the calls here only note the source's system in `given_crs`. Whoever reprojects it
 * then declares the new system with this, as model/crs.h spells it. The spelling has to last as long as the
 * import. */
bool cw_import_settle_crs(cw_import *import, cw_span spelling);

/* For GeoJSON, after its features; it does nothing if a system was declared. `extent` is that of all its
 * positions as the file has them, and tells whether they are longitude and latitude. */
bool cw_import_plain_extent(cw_import *import, const cw_box *extent);

/* The same, where that is known. */
bool cw_import_plain_crs(cw_import *import, bool fits_degrees);

/* For a source that is drawn from another store: it has that store's system and frame. */
bool cw_import_frame_of(cw_import *import, const cw_store *original);
