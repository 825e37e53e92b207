/* Holds each source's reference system against that of the store, because coordinates in two systems must
 * not be merged. The store has its system from one source, the witness, which a later one replaces only if
 * it says more. So a check reads one record, however many sources there are. */
#include "input/crs.h"

#include "catalogue/measures.h"
#include "input/frame.h"
#include "model/evidence.h"

#define REMEDY "reproject them to one system with --crs"

/* The source that the store has its system from. Its `crs` is empty if it is plain GeoJSON, and its name too
 * if there is none. */
static bool find_witness(cw_import *import, cw_source *witness) {
    cw_store *store = import->store;
    uint64_t end = cw_store_units(store)->crs_source;
    *witness = (cw_source){0};
    if (end == 0)
        return true;
    if (end > cw_source_count(store)) {
        *witness = import->source;
        return true;
    }
    cw_span record;
    CW_TRY(cw_store_recall_source(store, end - 1, &record));
    CW_TRY(cw_arena_keep(&import->arena, &record));
    return cw_source_decode(record, witness);
}

/* Makes this source the witness. */
static bool adopt(cw_import *import, bool geographic, double metres_per_unit) {
    cw_store *store = import->store;
    cw_units *units = &cw_store_input_to_change(store)->units;
    bool unit_changes = units->geographic != geographic || units->metres_per_unit != metres_per_unit;
    if (unit_changes && cw_store_settings(import->store)->epsilon_in_metres &&
        cw_rows(&cw_store_weld(store)->cells[0].map) > 0)
        return cw_fail("its coordinates are in another unit than the one in which the store has already "
                       "measured ε; merge all inputs into a new store");
    units->crs_source = cw_source_count(store) + 1;
    units->geographic = geographic;
    units->metres_per_unit = metres_per_unit;
    return true;
}

static bool agree(cw_crs a, cw_crs b) {
    return cw_span_equal(a.horizontal, b.horizontal) &&
           (!a.vertical.size || !b.vertical.size || cw_span_equal(a.vertical, b.vertical));
}

static bool spell(cw_import *import, cw_span declared, cw_span *spelling) {
    CW_AUTO cw_text text = {0};
    cw_crs_spell(declared, &text);
    return cw_arena_take(&import->arena, &text, spelling);
}

bool cw_import_settle_crs(cw_import *import, cw_span spelling) {
    if (spelling.size == 0 || cw_span_equal(spelling, import->source.crs))
        return true;

    const cw_units *units = cw_store_units(import->store);
    cw_source earlier;
    CW_TRY(find_witness(import, &earlier));
    cw_crs ours = cw_crs_describe(spelling);
    cw_crs theirs = cw_crs_describe(earlier.crs);
    if (earlier.crs.size && !agree(ours, theirs))
        return cw_fail_advising(
            CW_ADVICE_CRS, "its reference system is %.*s, but that of %.*s is %.*s; " REMEDY,
            CW_SHOW(cw_crs_name(spelling)), CW_SHOW(earlier.name), CW_SHOW(cw_crs_name(earlier.crs)));
    if (!earlier.crs.size && units->geographic && !ours.geographic)
        return cw_fail_advising(
            CW_ADVICE_CRS,
            "its reference system is %.*s, but %.*s is plain GeoJSON, in longitude and latitude "
            "(" CW_CRS_LONGITUDE_LATITUDE "); " REMEDY,
            CW_SHOW(cw_crs_name(spelling)), CW_SHOW(earlier.name));
    if (!earlier.crs.size && units->crs_source && !units->geographic && ours.geographic)
        return cw_fail_advising(
            CW_ADVICE_CRS,
            "its reference system is %.*s, but the coordinates of %.*s are too large for longitude "
            "and latitude; give that file a \"crs\" member, and " REMEDY,
            CW_SHOW(cw_crs_name(spelling)), CW_SHOW(earlier.name));
    if (!import->source.crs.size || ours.vertical.size)
        import->source.crs = spelling;
    bool says_more = !earlier.crs.size || (ours.vertical.size && !theirs.vertical.size);
    if (!says_more)
        return true;
    double assumed_height = ours.geographic ? 1 : ours.metres_per_unit;
    if (ours.metres_per_height > 0 && ours.metres_per_height != assumed_height &&
        cw_store_settings(import->store)->epsilon > 0 &&
        cw_rows(cw_positions(cw_result(import->store))) > 0 &&
        (cw_store_weld(import->store)->bounds.least[2] != 0 ||
         cw_store_weld(import->store)->bounds.greatest[2] != 0))
        return cw_fail("its heights are in another unit than the one in which the store has already measured "
                       "ε; merge all inputs into a new store");
    return adopt(import, ours.geographic, ours.metres_per_unit);
}

bool cw_import_crs(cw_import *import, cw_span declared) {
    cw_span spelling;
    cw_span earlier = import->options->crs ? import->given_crs : import->source.crs;
    CW_TRY(spell(import, declared, &spelling));
    bool differs =
        spelling.size && earlier.size && !agree(cw_crs_describe(spelling), cw_crs_describe(earlier));
    if (differs && cw_span_is(import->source.format, "lua"))
        return cw_fail("the pieces declare two reference systems, %.*s and %.*s; a piece from a store has "
                       "the crs of that store, so set its crs if you have changed its coordinates",
                       CW_SHOW(cw_crs_name(earlier)), CW_SHOW(cw_crs_name(spelling)));
    if (differs)
        return cw_fail("it declares two reference systems, %.*s and %.*s; cut it into a file for each",
                       CW_SHOW(cw_crs_name(earlier)), CW_SHOW(cw_crs_name(spelling)));
    if (spelling.size)
        CW_TRY(cw_foresee_axis_order(import, spelling));
    if (!import->options->crs)
        return cw_import_settle_crs(import, spelling);
    import->given_crs = spelling.size ? spelling : earlier;
    return true;
}

static void warn_of_guess(cw_import *import, const char *message, cw_span name) {
    if (cw_store_settings(import->store)->epsilon_in_metres)
        cw_warn_about(cw_store_warnings(import->store), message, name);
}

bool cw_import_plain_crs(cw_import *import, bool fits_degrees) {
    const cw_units *units = cw_store_units(import->store);
    if (import->options->crs && !import->options->transform)
        return !fits_degrees || cw_import_crs(import, CW_SPAN(CW_CRS_LONGITUDE_LATITUDE));
    if (import->options->transform || (units->crs_source && units->geographic == fits_degrees))
        return true;
    if (!units->crs_source) {
        if (fits_degrees && import->source.first[0] > 0)
            warn_of_guess(import,
                          "the inputs before plain GeoJSON count as longitude and latitude, as it does",
                          import->source.name);
        return adopt(import, fits_degrees, fits_degrees ? 0 : 1);
    }

    cw_source earlier;
    CW_TRY(find_witness(import, &earlier));
    if (earlier.crs.size && fits_degrees)
        return cw_fail_advising(CW_ADVICE_CRS,
                                "it is plain GeoJSON, in longitude and latitude (" CW_CRS_LONGITUDE_LATITUDE
                                "), but the reference system of %.*s is %.*s; " REMEDY,
                                CW_SHOW(earlier.name), CW_SHOW(cw_crs_name(earlier.crs)));
    if (earlier.crs.size)
        return cw_fail_advising(
            CW_ADVICE_CRS,
            "its coordinates are too large for longitude and latitude, but the reference system of "
            "%.*s is %.*s; give it a \"crs\" member, and " REMEDY,
            CW_SHOW(earlier.name), CW_SHOW(cw_crs_name(earlier.crs)));
    warn_of_guess(import,
                  "plain GeoJSON counts as metres, since some of it is too large for longitude and latitude",
                  fits_degrees ? earlier.name : import->source.name);
    return fits_degrees || adopt(import, false, 1);
}

/* Coordinates that fit degrees only if longitudes run on past 180 may as well be a plan in metres. */
static bool judge_unwrapped(cw_import *import, const cw_box *extent) {
    const double near_origin = 1;
    cw_store *store = import->store;
    bool is_known = cw_store_units(store)->crs_source && !import->options->crs;
    bool in_degrees = is_known ? cw_store_units(store)->geographic : cw_suggests_unwrapped_degrees(extent);
    bool begins_at_origin = fabs(extent->least[0]) <= near_origin;
    if (is_known && !cw_suggests_unwrapped_degrees(extent))
        return false;
    if (in_degrees)
        cw_warn_about(cw_store_notes(store),
                      "plain GeoJSON counts as degrees, with longitudes that run on past 180",
                      import->source.name);
    else if (!is_known && !begins_at_origin)
        warn_of_guess(
            import,
            "plain GeoJSON counts as metres, though it could be degrees with longitudes past 180; a "
            "\"crs\" member settles it",
            import->source.name);
    return in_degrees;
}

bool cw_import_plain_extent(cw_import *import, const cw_box *extent) {
    if (import->source.crs.size || import->given_crs.size || extent->least[0] > extent->greatest[0])
        return true;
    bool in_degrees = cw_fits_degrees(extent);
    if (!in_degrees && cw_fits_unwrapped_degrees(extent) && !import->options->transform)
        in_degrees = judge_unwrapped(import, extent);
    bool is_measured = cw_store_settings(import->store)->epsilon_in_metres && !import->options->transform;
    bool is_first = !cw_store_units(import->store)->crs_source;
    if (is_measured && is_first && cw_fits_degrees(extent) && !cw_suggests_degrees(extent))
        cw_warn_about(cw_store_notes(import->store),
                      "plain GeoJSON counts as degrees, though it could be a small plan in metres; if it is, "
                      "give epsilon without a unit",
                      import->source.name);
    return cw_import_plain_crs(import, in_degrees);
}

bool cw_import_frame_of(cw_import *import, const cw_store *original) {
    cw_frame frame;
    CW_TRY(cw_frame_of(original, &frame));
    CW_TRY(cw_store_crs(original, &import->arena, &import->source.crs));
    import->source.axis_order = cw_frame_order(&frame);
    if (cw_store_units(original)->crs_source == 0)
        return true;
    return adopt(import, frame.geographic, frame.metres_per_unit);
}
