#include "formats/gdal/systems.h"

#include <strings.h>

#include "formats/gdal/gdal.h"
#include "model/crs.h"
#include "model/wkt.h"

/* From here up, a match differs at most in its names. */
enum { EQUIVALENT = 70 };

/* PROJ cannot search for every system that it can read, such as one that names a datum grid. That one then
 * has no match, which is no error. */
static OGRSpatialReferenceH identify(cw_gdal_scope *scope, OGRSpatialReferenceH system) {
    bool had_failed = scope->failed;
    int count = 0, *confidence = NULL;
    OGRSpatialReferenceH *matches = cw_gdal.OSRFindMatches(system, NULL, &count, &confidence), best = NULL;
    if (count > 0 && confidence[0] >= EQUIVALENT && (count == 1 || confidence[1] < confidence[0]))
        best = cw_gdal.OSRClone(matches[0]);
    cw_gdal.OSRFreeSRSArray(matches);
    cw_gdal.VSIFree(confidence);
    scope->failed = had_failed;
    return best;
}

/* Appends the code of the part of a compound system that has one of the keywords, if it has a code. */
static bool put_code_of_part(cw_gdal_scope *scope, cw_wkt compound, const char *keywords, cw_text *codes) {
    cw_wkt part;
    if (!cw_wkt_find(compound, keywords, &part))
        return false;
    CW_AUTO cw_text text = {0};
    cw_put_format(&text, "%.*s[%.*s]", (int)part.keyword.size, part.keyword.data, (int)part.content.size,
                  part.content.data);
    char *definition = cw_text_string(&text);
    CW_SCOPED(cw_gdal_free_system) OGRSpatialReferenceH system = cw_gdal.OSRNewSpatialReference(NULL);
    bool had_failed = scope->failed;
    bool is_read = definition && cw_gdal.OSRImportFromWkt(system, &definition) == OGRERR_NONE;
    scope->failed = had_failed;
    CW_SCOPED(cw_gdal_free_system) OGRSpatialReferenceH match = is_read ? identify(scope, system) : NULL;
    if (!match || !cw_gdal.OSRGetAuthorityCode(match, NULL))
        return false;
    cw_put_format(codes, "%s%s:%s", codes->count ? "+" : "", cw_gdal.OSRGetAuthorityName(match, NULL),
                  cw_gdal.OSRGetAuthorityCode(match, NULL));
    return !codes->failed;
}

/* A .prj file names no codes, and most pairs of systems have none of their own to be found by. */
static bool put_pair_of_codes(cw_gdal_scope *scope, cw_span wkt, cw_text *text) {
    CW_AUTO cw_text codes = {0};
    cw_wkt root;
    if (!cw_wkt_next(&wkt, &root) || !cw_wkt_is(root, "COMPOUNDCRS") ||
        !put_code_of_part(scope, root, "PROJCRS GEOGCRS", &codes) ||
        !put_code_of_part(scope, root, "VERTCRS", &codes))
        return false;
    cw_put_span(text, cw_text_span(&codes));
    return true;
}

bool cw_gdal_put_system(cw_gdal_scope *scope, OGRSpatialReferenceH system, cw_text *text) {
    const char *name = system ? cw_gdal.OSRGetName(system) : NULL;
    if (!system || (name && strncasecmp(name, "Undefined ", strlen("Undefined ")) == 0))
        return cw_gdal_check(scope, true, "read the reference system");
    CW_SCOPED(cw_gdal_free_system)
    OGRSpatialReferenceH match = cw_gdal.OSRGetAuthorityCode(system, NULL) ? NULL : identify(scope, system);
    bool has_code = cw_gdal.OSRGetAuthorityCode(match ? match : system, NULL);
    const char *const options[] = {"FORMAT=WKT2_2018", "MULTILINE=NO", NULL};
    char *wkt = NULL;
    OGRErr status = cw_gdal.OSRExportToWktEx(match ? match : system, &wkt, options);
    if (has_code || !put_pair_of_codes(scope, cw_span_of(wkt), text))
        cw_put_span(text, cw_span_of(wkt));
    cw_gdal.VSIFree(wkt);
    CW_TRY(cw_gdal_check(scope, status == OGRERR_NONE, "read the reference system"));
    return !text->failed;
}

bool cw_gdal_make_system(cw_gdal_scope *scope, cw_span spelling, OGRSpatialReferenceH *system) {
    CW_AUTO cw_text text = {0};
    bool has_code = cw_crs_put_urn(spelling, &text);
    if (!has_code)
        cw_put_span(&text, spelling);
    char *definition = cw_text_string(&text);
    CW_TRY(definition);
    *system = cw_gdal.OSRNewSpatialReference(NULL);
    OGRErr status = has_code ? cw_gdal.OSRSetFromUserInput(*system, definition)
                             : cw_gdal.OSRImportFromWkt(*system, &definition);
    scope->failed = false;
    if (status != OGRERR_NONE)
        return cw_fail("GDAL does not know the reference system %.*s; give a code such as EPSG:25832, or WKT",
                       CW_SHOW(cw_crs_name(spelling)));
    cw_gdal.OSRSetAxisMappingStrategy(*system, OAMS_TRADITIONAL_GIS_ORDER);
    return true;
}

bool cw_identify_system(cw_span wkt, cw_warnings *warnings, cw_text *identified) {
    CW_AUTO_GDAL scope = {0};
    CW_TRY(cw_gdal_begin(&scope, warnings));
    CW_SCOPED(cw_gdal_free_system) OGRSpatialReferenceH system = NULL;
    if (!cw_gdal_make_system(&scope, wkt, &system))
        return cw_last_error()->kind == CW_ERROR_INPUT;
    return cw_gdal_put_system(&scope, system, identified);
}
