/* From parsed CityJSON of any version to features and geometries with indices, as input/lookups.h has them.
 * What they give borrows from the tree and the arena. */
#pragma once

#include "input/import.h"
#include "input/lookups.h"
#include "json/value.h"

/* All that is not a GeometryInstance, which comes last. */
enum { CW_CITY_TYPES = 7 };

typedef struct {
    cw_geometry_kind kind;
    cw_geometry_form form;
} cw_city_shape;

extern const cw_span cw_city_type_names[];
extern const cw_city_shape cw_city_shapes[];

/* One for each thread. */
typedef struct {
    cw_warnings *warnings;
    const cw_import_options *options; /* NULL for templates, which are not placed */
    uint64_t templates_needed;        /* one more than the greatest index that an instance has had */
    uint64_t first_template;          /* is added to the index of an instance, after that */
    cw_text members, object_members;
} cw_city_parser;

void cw_city_parser_free(cw_city_parser *parser);

bool cw_city_parse_geometry(cw_city_parser *parser, const cw_json *value, cw_arena *arena,
                            cw_geometry *geometry);

/* Leaves the id and the place to the caller. */
bool cw_city_parse_object(cw_city_parser *parser, const cw_json *value, cw_arena *arena, cw_feature *feature);

/* Appends a row of a list of numbers. */
bool cw_city_parse_row(const cw_json *value, cw_lookup lookup, cw_reals *rows);

/* A material or a texture. An image gets its absolute path, if there is a `location` that refers to it. */
bool cw_city_parse_entry(const cw_json *value, const char *location, cw_arena *arena, cw_span *entry);

/* Replaces the lookups by "vertices" and by the lists of an "appearance". Either may be NULL. */
bool cw_city_parse_lookups(const cw_json *vertices, const cw_json *appearance, const char *location,
                           cw_arena *arena, cw_lookups *lookups);

/* Copies a texture, with the path of its image changed by one of the functions of io/path.h. */
typedef void (*cw_path_change)(cw_text *out, const char *location, cw_span path);
bool cw_city_put_texture(cw_text *text, const cw_json *texture, cw_path_change change, const char *location,
                         cw_arena *arena);
