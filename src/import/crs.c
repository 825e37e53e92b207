#include "import/crs.h"

#include "model/crs.h"

#define REMEDY "reproject them to one system with --crs"

/* The source that the store has its system from. Its `crs` is empty if it is plain GeoJSON. */
typedef struct {
    cw_arena *arena;
    cw_span name, crs;
} witness;

static bool copy_witness(void *context, uint64_t number, const cw_source *source) {
    (void)number;
    witness *found = context;
    found->name = source->name;
    found->crs = source->crs;
    return cw_arena_keep(found->arena, &found->name) && cw_arena_keep(found->arena, &found->crs);
}

static bool find_witness(cw_import *import, witness *found) {
    cw_store *store = import->store;
    uint64_t end = store->manifest.crs_source;
    *found = (witness){.arena = &import->arena};
    if (end > cw_list_count(&store->sources))
        return copy_witness(found, end - 1, &import->source);
    CW_TRY(end <= store->sources.ends.settled || cw_lists_flush(&store->sources));
    return end == 0 || cw_sources_scan(store, end - 1, end, copy_witness, found);
}

/* Makes this source the witness. */
static bool adopt(cw_import *import, bool geographic, double metres_per_unit) {
    cw_store *store = import->store;
    cw_manifest *manifest = &store->manifest;
    bool unit_changes = manifest->geographic != geographic || manifest->metres_per_unit != metres_per_unit;
    if (unit_changes && manifest->epsilon_in_metres && cw_rows(&store->merged[0].map) > 0)
        return cw_fail("its coordinates are in another unit than the one in which the store has already "
                       "measured ε; merge all inputs into a new store");
    manifest->crs_source = cw_list_count(&store->sources) + 1;
    manifest->geographic = geographic;
    manifest->metres_per_unit = metres_per_unit;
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

bool cw_import_settle_crs(cw_import *import, cw_span declared) {
    cw_span spelling;
    CW_TRY(spell(import, declared, &spelling));
    if (spelling.size == 0 || cw_span_equal(spelling, import->source.crs))
        return true;

    const cw_manifest *manifest = &import->store->manifest;
    witness earlier;
    CW_TRY(find_witness(import, &earlier));
    cw_crs ours = cw_crs_describe(spelling), theirs = cw_crs_describe(earlier.crs);
    if (earlier.crs.size && !agree(ours, theirs))
        return cw_fail("its reference system is %.*s, but that of %.*s is %.*s; " REMEDY,
                       CW_SHOW(cw_crs_name(spelling)), CW_SHOW(earlier.name),
                       CW_SHOW(cw_crs_name(earlier.crs)));
    if (!earlier.crs.size && manifest->geographic && !ours.geographic)
        return cw_fail("its reference system is %.*s, but %.*s is plain GeoJSON, in longitude and latitude "
                       "(" CW_CRS_LONGITUDE_LATITUDE "); " REMEDY,
                       CW_SHOW(cw_crs_name(spelling)), CW_SHOW(earlier.name));
    if (!earlier.crs.size && manifest->crs_source && !manifest->geographic && ours.geographic)
        return cw_fail(
            "its reference system is %.*s, but the coordinates of %.*s are too large for longitude "
            "and latitude; give that file a \"crs\" member, and " REMEDY,
            CW_SHOW(cw_crs_name(spelling)), CW_SHOW(earlier.name));
    if (!import->source.crs.size || ours.vertical.size)
        import->source.crs = spelling;
    bool says_more = !earlier.crs.size || (ours.vertical.size && !theirs.vertical.size);
    return !says_more || adopt(import, ours.geographic, ours.metres_per_unit);
}

bool cw_import_crs(cw_import *import, cw_span declared) {
    cw_span spelling, earlier = import->options->crs ? import->given_crs : import->source.crs;
    CW_TRY(spell(import, declared, &spelling));
    if (spelling.size && earlier.size && !agree(cw_crs_describe(spelling), cw_crs_describe(earlier)))
        return cw_fail("it declares two reference systems, %.*s and %.*s; cut it into a file for each",
                       CW_SHOW(cw_crs_name(earlier)), CW_SHOW(cw_crs_name(spelling)));
    if (!import->options->crs)
        return cw_import_settle_crs(import, declared);
    import->given_crs = spelling.size ? spelling : earlier;
    return true;
}

static void warn_of_guess(cw_import *import, const char *message, cw_span name) {
    if (import->store->manifest.epsilon_in_metres)
        cw_warn_about(&import->store->warnings, message, name);
}

bool cw_import_plain_crs(cw_import *import, bool fits_degrees) {
    const cw_manifest *manifest = &import->store->manifest;
    if (import->options->crs && !import->options->transform)
        return !fits_degrees || cw_import_crs(import, CW_SPAN(CW_CRS_LONGITUDE_LATITUDE));
    if (import->options->transform || (manifest->crs_source && manifest->geographic == fits_degrees))
        return true;
    if (!manifest->crs_source) {
        if (fits_degrees && import->source.first[0] > 0)
            warn_of_guess(import,
                          "the inputs before plain GeoJSON count as longitude and latitude, as it does",
                          import->source.name);
        return adopt(import, fits_degrees, fits_degrees ? 0 : 1);
    }

    witness earlier;
    CW_TRY(find_witness(import, &earlier));
    if (earlier.crs.size && fits_degrees)
        return cw_fail("it is plain GeoJSON, in longitude and latitude (" CW_CRS_LONGITUDE_LATITUDE
                       "), but the reference system of %.*s is %.*s; " REMEDY,
                       CW_SHOW(earlier.name), CW_SHOW(cw_crs_name(earlier.crs)));
    if (earlier.crs.size)
        return cw_fail(
            "its coordinates are too large for longitude and latitude, but the reference system of "
            "%.*s is %.*s; give it a \"crs\" member, and " REMEDY,
            CW_SHOW(earlier.name), CW_SHOW(cw_crs_name(earlier.crs)));
    warn_of_guess(import,
                  "plain GeoJSON counts as metres, since some of it is too large for longitude and latitude",
                  fits_degrees ? earlier.name : import->source.name);
    return fits_degrees || adopt(import, false, 1);
}
