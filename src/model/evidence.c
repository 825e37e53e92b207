/* The rules by which axis order and degrees are told from coordinates. Each looks only at a bounding box, so
 * that no answer depends on the order of reading. */
#include "model/evidence.h"

enum { WEST, SOUTH, EAST, NORTH };

#define OVERSHOOT 1e-3 /* world maps pass the antimeridian and the poles by a little */

typedef struct {
    const char *name;
    bool is_easting_first, has_optional_heights, is_city_model;
} format_habits;

static const format_habits *habits_of(cw_span format) {
    static const format_habits formats[] = {
        {.name = "citygml", .has_optional_heights = true, .is_city_model = true},
        {.name = "cityjson", .is_city_model = true},
        {.name = "cityjsonseq", .is_city_model = true},
        {.name = "csv", .is_easting_first = true, .has_optional_heights = true},
        {.name = "filegdb", .is_easting_first = true, .has_optional_heights = true},
        {.name = "flatgeobuf", .is_easting_first = true, .has_optional_heights = true},
        {.name = "geojson", .is_easting_first = true, .has_optional_heights = true},
        {.name = "geojsonseq", .is_easting_first = true, .has_optional_heights = true},
        {.name = "geopackage", .is_easting_first = true, .has_optional_heights = true},
        {.name = "gml", .is_easting_first = true, .has_optional_heights = true}, /* as GDAL hands it over */
        {.name = "kml", .is_easting_first = true, .has_optional_heights = true},
        {.name = "lua", .has_optional_heights = true},
        {.name = "shapefile", .is_easting_first = true, .has_optional_heights = true},
    };
    for (size_t index = 0; index < CW_LENGTH(formats); index++)
        if (cw_span_is(format, formats[index].name))
            return &formats[index];
    return NULL;
}

bool cw_format_is_easting_first(cw_span format) {
    const format_habits *habits = habits_of(format);
    return habits && habits->is_easting_first;
}

bool cw_format_is_city_model(cw_span format) {
    const format_habits *habits = habits_of(format);
    return habits && habits->is_city_model;
}

bool cw_format_has_optional_heights(cw_span format) {
    const format_habits *habits = habits_of(format);
    return habits && habits->has_optional_heights;
}

bool cw_format_may_be_in_degrees(cw_span format) { return habits_of(format) != NULL; }

static double farthest_from_zero(const cw_box *extent, int axis) {
    return fmax(fabs(extent->least[axis]), fabs(extent->greatest[axis]));
}

static double nearest_to_zero(const cw_box *extent, int axis) {
    return fmax(0, fmax(extent->least[axis], -extent->greatest[axis]));
}

static double width(const cw_box *extent, int axis) { return extent->greatest[axis] - extent->least[axis]; }

bool cw_is_latitude(double degrees) { return fabs(degrees) <= 90 + OVERSHOOT; }

static bool fits_globe(const cw_box *extent, int longitude_axis, double most_longitude) {
    return farthest_from_zero(extent, longitude_axis) <= most_longitude + OVERSHOOT &&
           cw_is_latitude(farthest_from_zero(extent, 1 - longitude_axis));
}

bool cw_fits_degrees(const cw_box *extent) { return fits_globe(extent, 0, 180); }

bool cw_fits_unwrapped_degrees(const cw_box *extent) { return fits_globe(extent, 0, 360); }

static bool lies_in_area(const cw_crs *crs, const cw_box *extent, int east_axis) {
    const float *area = crs->north_first_area;
    double east = extent->least[east_axis] + width(extent, east_axis) / 2;
    double north = extent->least[1 - east_axis] + width(extent, 1 - east_axis) / 2;
    if (crs->geographic && east < area[WEST])
        east += 360;
    return east >= area[WEST] && east <= area[EAST] && north >= area[SOUTH] && north <= area[NORTH];
}

cw_order_evidence cw_weigh_axis_order(const cw_crs *crs, const cw_box *extent) {
    if (crs->geographic) {
        bool longitude_first = fits_globe(extent, 0, 360);
        bool latitude_first = fits_globe(extent, 1, 360);
        if (longitude_first != latitude_first)
            return latitude_first ? CW_FITS_NORTHING_FIRST : CW_FITS_EASTING_FIRST;
    }
    if (!crs->north_first_area)
        return CW_FITS_EASTING_FIRST;
    bool easting_first = lies_in_area(crs, extent, 0);
    bool northing_first = lies_in_area(crs, extent, 1);
    if (easting_first == northing_first)
        return CW_FITS_EITHER_ORDER;
    return northing_first ? CW_FITS_NORTHING_FIRST : CW_FITS_EASTING_FIRST;
}

bool cw_fits_register_order(const cw_crs *crs, const cw_box *extent) {
    return crs->north_first_area && lies_in_area(crs, extent, 1);
}

bool cw_suggests_unwrapped_degrees(const cw_box *extent) {
    enum { PACIFIC_BEGINS = 100, WORLD_WIDTH = 300, WORLD_TROPIC = 23 };
    bool spans_globe = width(extent, 0) >= WORLD_WIDTH && extent->least[1] < -WORLD_TROPIC &&
                       extent->greatest[1] > WORLD_TROPIC;
    return spans_globe || nearest_to_zero(extent, 0) >= PACIFIC_BEGINS;
}

static bool has_whole_bounds(const cw_box *extent) {
    for (int axis = 0; axis < 2; axis++)
        if (extent->least[axis] != floor(extent->least[axis]) ||
            extent->greatest[axis] != floor(extent->greatest[axis]))
            return false;
    return true;
}

bool cw_suggests_degrees(const cw_box *extent) {
    const double nearest_land = 4; /* in degrees from 0, 0 */
    if (!cw_fits_unwrapped_degrees(extent) || has_whole_bounds(extent))
        return false;
    double diagonal = hypot(width(extent, 0), width(extent, 1));
    /* Heights in metres dwarf a plan in degrees. */
    if (width(extent, 2) > 0 && width(extent, 2) < diagonal)
        return false;
    double from_origin = hypot(nearest_to_zero(extent, 0), nearest_to_zero(extent, 1));
    return from_origin > fmax(diagonal, nearest_land) || cw_suggests_unwrapped_degrees(extent);
}
