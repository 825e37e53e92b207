/* What a CityJSON file has once, brought to version 2.0 and kept as the header of its source. */
#pragma once

#include "formats/cityjson/grid.h"
#include "formats/cityjson/templates.h"
#include "input/spool.h"
#include "json/union.h"

/* Checks the type and the version, and declares the reference system. Without a "transform", as version 1.0
 * allows, the grid changes nothing. */
bool cw_city_accept_header(cw_import *import, const cw_json *top, cw_grid *grid);

/* The headers of a file: one, or one for each of the sequences that were joined into it. Start zeroed, and do
 * not move it. */
typedef struct {
    uint64_t count;
    cw_grid finest;
    bool lacks_grid;
    cw_json_union members, metadata, extensions, themes;
    cw_city_lists lists;
    cw_city_templates templates;
} cw_city_headers;

void cw_city_headers_free(cw_city_headers *all);

/* Templates take their appearance from the finished spool; `themes` are the further members of that. */
bool cw_city_headers_add(cw_city_headers *all, cw_import *import, const cw_json *top, cw_span themes,
                         cw_spool *spool);

/* Makes them the header of the source. */
bool cw_city_headers_keep(const cw_city_headers *all, cw_import *import);
