/* What GDAL does not tell of a Shapefile's table: how many records it has, which fields are memos, and the
 * digits of long integers, which it reads as reals. */
#pragma once

#include <stdio.h>

#include "base/text.h"

typedef struct {
    size_t offset, width; /* in a record */
    bool is_memo;
    bool has_long_integers; /* it has no decimals, and some value that a real would round */
} cw_dbase_field;

/* A zeroed one has no fields. */
typedef struct {
    FILE *file;
    uint64_t record_count;
    size_t header_size, record_size;
    CW_ARRAY(cw_dbase_field) fields; /* in GDAL's order */
} cw_dbase;

/* Costs a pass over the table if it has fields for whole numbers of 19 digits or more. */
bool cw_dbase_open(cw_dbase *table, const char *path);
void cw_dbase_close(cw_dbase *table);

/* Appends the value as JSON if it is a whole number, and else nothing. Records count from 0. */
bool cw_dbase_put_integer(cw_dbase *table, uint64_t record, const cw_dbase_field *field, cw_text *json);
