/* What a source declares of its fields and tables, so that a writer can declare the same.
 *
 * The source's header lists the fields of all its tables. Only the first three members are always there:
 * {"fields":[{"name":"area","type":"float64","width":12,"precision":2,"required":true,"unique":true,
 *             "default":"0","alias":"Area"}]}
 *
 * The schema of a table says which of those are its own, and the rest. The type is an OGRwkbGeometryType,
 * and "layer_field" is the attribute in which the reader has put the table's name:
 * {"first_field":0,"field_count":1,"key":"fid","key_is_field":false,"geometry":"geom","geometry_type":3,
 *  "geometry_required":false,"layer_field":"layer"} */
#pragma once

#include "formats/gdal/fields.h"

/* Appends to the array of a header. The definition is NULL for a key column. */
void cw_declare_field(cw_text *header, cw_span name, cw_field_type type, OGRFieldDefnH definition);

typedef struct {
    size_t first_field, field_count;
    bool key_is_field;   /* its first field holds the values of its key column */
    cw_span layer_field; /* may be empty */
} cw_table_fields;

void cw_declare_table(cw_text *schema, OGRLayerH layer, cw_table_fields fields);
