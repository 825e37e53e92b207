/* What a CityJSON output has once, put together from the headers of all sources. */
#pragma once

#include "base/intervals.h"
#include "formats/cityjson/grid.h"
#include "formats/cityjson/templates.h"
#include "formats/format.h"
#include "json/union.h"

/* Start zeroed, and do not move it once it is open. */
typedef struct {
    cw_extract *extract;
    cw_box box;
    cw_grid grid;
    bool has_other_formats;
    cw_intervals city_sources;
    cw_json_union members, metadata, extensions, themes;
    cw_city_lists lists; /* at first with the appearance of the templates */
    cw_city_templates templates;
    cw_numbering template_sets;        /* sources with equal templates share them */
    CW_ARRAY(cw_pair) first_templates; /* from each of these sources on, what to add to a template's index */
} cw_city_header;

bool cw_city_header_open(cw_city_header *header, const cw_export *export);
void cw_city_header_close(cw_city_header *header);

/* Opens the top object, and gives it all members but the objects, the vertices and the appearance. */
bool cw_city_header_put(cw_city_header *header, cw_text *text);

uint64_t cw_city_first_template(const cw_city_header *header, uint64_t source);
