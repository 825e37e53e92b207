/* From a parsed GeoJSON Feature, or a bare geometry, to a feature. */
#pragma once

#include "input/import.h"
#include "json/value.h"

/* One for each thread. Start with `{import}`. */
typedef struct {
    cw_import *import;
    cw_arena *arena; /* of the feature being read */
    CW_ARRAY(cw_geometry) geometries;
    cw_text members;
    cw_text systems[2]; /* the first "crs" that it has met, and the first that differs from it */
    cw_box extent;      /* of all positions, as the file has them; starts as CW_EMPTY_BOX */
    uint64_t measures;  /* positions with more than three numbers */
} cw_geojson_parser;

void cw_geojson_parser_free(cw_geojson_parser *parser);

/* The feature borrows from the tree, the arena and the parser. Its id is set even if the rest fails. */
bool cw_geojson_parse_feature(cw_geojson_parser *parser, const cw_json *value, cw_arena *arena,
                              cw_feature *feature);

/* Notes what a "crs" member, or NULL, names. */
bool cw_geojson_note_crs(cw_geojson_parser *parser, const cw_json *crs, cw_arena *arena);
