/* The fields of an output: the union of all attributes, each with the narrowest type that holds all its
 * values, or with the type that its sources gave it if that does. Observe all rows before writing any. */
#pragma once

#include "external/sorter.h"
#include "extract/extract.h"
#include "formats/gdal/fields.h"
#include "json/value.h"

enum { CW_MOST_FIELDS = 1990 }; /* SQLite allows 2000 columns */

typedef struct cw_schema_field cw_schema_field;

/* Start with `{space}`. */
typedef struct {
    const cw_workspace *space;
    CW_ARRAY(cw_schema_field) fields;
    cw_arena names;
    size_t expected; /* the field after the last one found */
    uint64_t rows;
    cw_sorter *unique_values; /* by field and hash; NULL until a field is to be unique */
} cw_schema;

void cw_schema_free(cw_schema *schema);

/* `row` is an object. The arena is scratch. */
bool cw_schema_observe(cw_schema *schema, const cw_json *row, cw_arena *arena);

/* Takes in what the headers of the sources say. */
bool cw_schema_hear_sources(cw_schema *schema, cw_extract *extract);

/* Or, before any row, the declarations of the tables that it stands for, one by one. Such a field keeps its
 * place, its width and its constraints as far as its values allow. The arena is scratch. */
bool cw_schema_inherit(cw_schema *schema, const cw_json *declaration, bool is_key, cw_arena *arena);

/* After all rows, and before the rest. */
bool cw_schema_finish(cw_schema *schema);

/* Makes the inherited field with this name the table's key, if every row has a whole number of its own there.
 */
bool cw_schema_take_as_key(cw_schema *schema, cw_span name);

/* Whatever its case. */
bool cw_schema_has_name(const cw_schema *schema, const char *name);

/* What a format allows. */
typedef struct {
    unsigned missing_types;
    size_t longest_name; /* in bytes; 0 for any */
    bool fixed_widths;   /* values are text in columns, as in dBASE */
} cw_field_limits;

bool cw_schema_create(cw_schema *schema, cw_gdal_scope *scope, OGRLayerH layer, cw_field_limits limits);

/* For a record of the layer that was created last. */
bool cw_schema_fill(cw_schema *schema, cw_gdal_scope *scope, const cw_json *row, cw_arena *arena,
                    OGRFeatureH record);
