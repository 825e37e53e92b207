/* The reference systems that have a code. crs_table.py writes the rows. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { CW_CRS_CODE_SIZE = 28, CW_CRS_NO_ROW = UINT16_MAX };

/* Without pointers, so that a run touches only the pages that it searches. */
typedef struct {
    char code[CW_CRS_CODE_SIZE];   /* such as "EPSG:7415", in upper case; ascending */
    uint16_t horizontal, vertical; /* the rows of its parts */
    double unit;                   /* in metres; -1 for degrees, 0 for any other */
    /* Only where the first axis points north: the area of use in the system's unit, as west, south, east and
     * north. For a projection it is a generous estimate. Else all are 0. */
    float area[4];
} cw_crs_row;

extern const cw_crs_row cw_crs_rows[];
extern const size_t cw_crs_row_count;
