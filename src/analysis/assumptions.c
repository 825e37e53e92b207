/* Notes the assumptions about units that only the whole store shows, since any later source may still declare
 * a reference system for all. It reads the bounds of the result, and at most the list of sources. */
#include "analysis/assumptions.h"

#include <stdio.h>

#include "catalogue/measures.h"
#include "model/evidence.h"
#include "result/complex.h"

#define MERCATOR_RADIUS 6378137.0
#define NOTICEABLE_SCALE 1.01

typedef struct {
    cw_warnings *warnings;
    bool has_doubted;
} doubts;

static bool doubt_metres(void *context, uint64_t number, const cw_source *source) {
    doubts *found = context;
    if (source->count[0] == 0 || !cw_format_may_be_in_degrees(source->format))
        return true;
    found->has_doubted = true;
    cw_warn(
        found->warnings,
        "# {source declares no reference system and counts|sources declare no reference system and count} "
        "as metres, though the coordinates look like longitude and latitude; if they are, declare that (in "
        "a .prj file, or as the crs of a piece), and if not, give epsilon without a unit",
        1, number, source->name);
    return true;
}

static bool state_metres(cw_store *store, const cw_box *extent) {
    doubts found = {.warnings = cw_store_warnings(store)};
    /* Plain GeoJSON has been judged as it was read. */
    if (cw_store_units(store)->crs_source == 0 && cw_suggests_degrees(extent))
        CW_TRY(cw_sources_scan(store, 0, cw_source_count(store), doubt_metres, &found));
    if (!found.has_doubted)
        cw_warn_count(cw_store_notes(store),
                      "no input declares a reference system, so the coordinates count as metres", 1);
    return true;
}

static void state_mercator_scale(cw_store *store, const cw_box *extent) {
    double farthest = fmax(fabs(extent->least[1]), fabs(extent->greatest[1]));
    double scale = cosh(farthest / MERCATOR_RADIUS);
    if (scale < NOTICEABLE_SCALE)
        return;
    char amount[2 * CW_NUMBER_SIZE + 64];
    (void)snprintf(amount, sizeof amount, "the scale is up to %.3g here, so epsilon is %.3g m on the ground",
                   scale, cw_store_settings(store)->epsilon / scale);
    cw_warn_about(cw_store_notes(store), "lengths are measured on the Mercator map, which enlarges them",
                  cw_span_of(amount));
}

typedef struct {
    bool has_flat_map, has_raised_map;
} map_heights;

static bool gather_heights(void *context, uint64_t number, const cw_source *source) {
    (void)number;
    map_heights *found = context;
    found->has_flat_map |= source->has_flat_map;
    found->has_raised_map |= source->has_raised_map;
    return true;
}

static bool state_missing_heights(cw_store *store) {
    if (cw_store_settings(store)->plan || cw_team_rank(cw_store_team(store)) > 0)
        return true;
    map_heights found = {0};
    CW_TRY(cw_sources_scan(store, 0, cw_source_count(store), gather_heights, &found));
    cw_warn_count(
        cw_store_notes(store),
        "features without heights lie at a height of 0, so they do not weld to those above or below; "
        "--plan merges a map by x and y alone",
        found.has_flat_map && found.has_raised_map);
    return true;
}

bool cw_state_assumptions(cw_store *store) {
    CW_TRY(state_missing_heights(store));
    if (!cw_store_settings(store)->epsilon_in_metres)
        return true;
    cw_box extent;
    double max_shift;
    CW_TRY(cw_complex_extent(cw_result(store), &extent, &max_shift));
    if (extent.least[0] > extent.greatest[0] || cw_team_rank(cw_store_team(store)) > 0)
        return true;
    cw_frame frame;
    CW_TRY(cw_frame_of(store, &frame));
    if (!frame.is_declared)
        return state_metres(store, &extent);

    CW_SCOPED(cw_arena_free) cw_arena arena = {0};
    cw_span spelling;
    CW_TRY(cw_store_crs(store, &arena, &spelling));
    cw_crs crs = cw_crs_describe(spelling);
    if (crs.is_mercator)
        state_mercator_scale(store, &extent);
    bool has_heights = extent.least[2] != 0 || extent.greatest[2] != 0;
    if (has_heights && crs.metres_per_height == 0 && frame.metres_per_height != 1)
        cw_warn_about(cw_store_notes(store),
                      "no input declares a unit of heights, so they count in that of x and y",
                      cw_span_of(cw_frame_unit(&frame)));
    return true;
}
