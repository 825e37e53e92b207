/* What a CityJSON file has once, brought to version 2.0 and kept as the header of its source. */
#pragma once

#include "formats/cityjson/grid.h"
#include "import/spool.h"

/* Checks the type and the version, and declares the reference system. Without a "transform", as version 1.0
 * allows, the grid changes nothing. */
bool cw_city_accept_header(cw_import *import, const cw_json *top, cw_grid *grid);

/* Templates take their appearance from the finished spool; `themes` are the further members of that. */
bool cw_city_keep_header(cw_import *import, const cw_json *top, cw_span themes, cw_spool *spool,
                         uint64_t *template_count);
