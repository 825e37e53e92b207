/* The types of GDAL's fields. */
#pragma once

#include "formats/gdal/library.h"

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

/* What is none of the types counts as a string. */
cw_field_type cw_field_type_of(OGRFieldDefnH field);
