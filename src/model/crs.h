/* Reference systems: one spelling for each, and what it says of coordinates. Codes are looked up in a
 * table that is made from PROJ's database at build time, so nothing is loaded here.
 *
 * The spelling is "EPSG:7415" wherever the declaration has a code, and "EPSG:25832+7837" for a pair that
 * has no code of its own. Any other declaration, such as WKT without an authority, stays as written. */
#pragma once

#include "base/arena.h"

#define CW_CRS_LONGITUDE_LATITUDE "EPSG:4326"

/* Appends the spelling of a code, URN, URL or WKT; nothing for blank text. */
void cw_crs_spell(cw_span declared, cw_text *spelling);

/* The spans borrow from the spelling or from the table. */
typedef struct {
    cw_span horizontal, vertical; /* equal parts are equal spans; `vertical` may be empty */
    bool geographic;              /* in degrees */
    double metres_per_unit;       /* 0 if geographic or unknown */
    double metres_per_height;     /* 0 unless it has a vertical part with a known unit */
    bool is_mercator;             /* y counts from the equator, where the scale is 1 */
    /* NULL unless its register puts latitude or northing first. Then west, south, east and north of where it
     * is used, roughly. */
    const float *north_first_area;
} cw_crs;

cw_crs cw_crs_describe(cw_span spelling);

/* Two codes, for want of one. */
bool cw_crs_is_pair(cw_span spelling);

/* What a message calls it: its code, or the name in its WKT. */
cw_span cw_crs_name(cw_span spelling);

/* Append "https://www.opengis.net/def/crs/EPSG/0/7415" and "urn:ogc:def:crs:EPSG::7415". They are false,
 * without an error, for a system that has no code; the first also for a pair. */
bool cw_crs_put_url(cw_span spelling, cw_text *text);
bool cw_crs_put_urn(cw_span spelling, cw_text *text);
