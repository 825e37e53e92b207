/* What a source's format and the box around its coordinates suggest, where its declaration leaves a doubt. */
#pragma once

#include "model/crs.h"
#include "model/geometry.h"

/* The format's definition, or all its common writers, put longitude or easting first in every system. */
bool cw_format_is_easting_first(cw_span format);

/* Its features are city objects, and its header is that of CityJSON. */
bool cw_format_is_city_model(cw_span format);

/* A position of the format may lack its height. */
bool cw_format_has_optional_heights(cw_span format);

/* The format is as often in degrees as in metres, unlike a mesh or a drawing. */
bool cw_format_may_be_in_degrees(cw_span format);

typedef enum {
    CW_FITS_EASTING_FIRST, /* also wherever the system has easting first */
    CW_FITS_NORTHING_FIRST,
    CW_FITS_EITHER_ORDER, /* or neither */
} cw_order_evidence;

/* An impossible latitude decides, and otherwise the system's area of use. */
cw_order_evidence cw_weigh_axis_order(const cw_crs *crs, const cw_box *extent);

/* With latitude or northing first, as the register has it, the box lies in the area of use. */
bool cw_fits_register_order(const cw_crs *crs, const cw_box *extent);

bool cw_is_latitude(double degrees);

/* Within ±180 and ±90. */
bool cw_fits_degrees(const cw_box *extent);

/* Within ±360 and ±90, as where longitudes run on across the antimeridian. */
bool cw_fits_unwrapped_degrees(const cw_box *extent);

/* Of a box that fits only unwrapped degrees: it lies about the Pacific or spans the globe, as no plan in
 * metres is likely to. */
bool cw_suggests_unwrapped_degrees(const cw_box *extent);

/* It fits degrees, and is no likely plan in metres: those begin near their origin, or have round bounds. */
bool cw_suggests_degrees(const cw_box *extent);
