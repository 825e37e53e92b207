/* The types of GDAL's fields, and their values as JSON.
 *
 * A source's header lists its fields, so that a writer can give them the same types:
 * {"fields":[{"name":"built","type":"date","width":0}]} */
#pragma once

#include "formats/gdal/library.h"
#include "json/value.h"

/* Of two types that hold a value, the later is the wider. */
typedef enum {
    CW_FIELD_BOOLEAN,
    CW_FIELD_INT16,
    CW_FIELD_INT32,
    CW_FIELD_INT64,
    CW_FIELD_FLOAT32,
    CW_FIELD_FLOAT64,
    CW_FIELD_DATE,
    CW_FIELD_TIME,
    CW_FIELD_DATETIME,
    CW_FIELD_BINARY,
    CW_FIELD_JSON,
    CW_FIELD_STRING,
    CW_FIELD_TYPES
} cw_field_type;

/* Types make sets. */
#define CW_FIELD_BIT(name) (1U << CW_FIELD_##name)

typedef struct {
    const char *name;
    OGRFieldType type;
    OGRFieldSubType subtype;
} cw_field_form;

extern const cw_field_form cw_field_forms[CW_FIELD_TYPES];

/* Appends the layer's fields to the array of a header. */
void cw_gdal_put_fields(cw_gdal_scope *scope, OGRLayerH layer, cw_text *header);

/* Appends a member for the field to an object. `tree` is scratch. */
void cw_gdal_put_field(cw_gdal_scope *scope, OGRFeatureH record, int field, cw_json_tree *tree,
                       cw_text *object);
