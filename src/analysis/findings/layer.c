#include "analysis/findings/layer.h"

#include "external/scatter.h"
#include "input/chunk.h"
#include "input/crs.h"
#include "result/complex.h"
#include "json/write.h"

/* Puts the key, and null unless a value is to follow. */
static bool put_key(cw_text *json, const char *key, bool has_value) {
    cw_json_put_key(json, key);
    cw_put(json, has_value ? "" : "null");
    return has_value;
}

static void put_attributes(cw_text *json, const cw_finding *finding) {
    cw_put_format(json, "{\"kind\":\"%s\",\"dimension\":%u", cw_finding_name(finding->kind),
                  finding->dimension);
    if (put_key(json, "cell", finding->cell != CW_NONE))
        cw_put_integer(json, (int64_t)finding->cell + 1);
    if (put_key(json, "distance", isfinite(finding->distance)))
        cw_put_real(json, finding->distance);
    cw_json_put_key(json, "source");
    cw_json_put_string(json, finding->source);
    if (put_key(json, "feature", finding->feature.data))
        cw_json_put_string(json, finding->feature);
    if (put_key(json, "place", finding->place))
        cw_put_integer(json, (int64_t)finding->place);
    cw_put_char(json, '}');
}

static bool add_finding(cw_chunk *chunk, cw_finding *finding, uint64_t number, bool flat) {
    char id[CW_NUMBER_SIZE];
    CW_AUTO cw_text attributes = {0};
    put_attributes(&attributes, finding);
    cw_geometry point = {CW_POINTS, .flat = flat, .paths = {1, &(uint32_t){1}}, .corner_count = 1,
                         .points = finding->point};
    cw_feature feature = {.id = {id, (size_t)(cw_format_integer(id, (int64_t)number) - id)},
                          .id_is_number = true,
                          .attributes = cw_text_span(&attributes),
                          .geometry_count = 1,
                          .geometries = &point,
                          .place = number};
    return !attributes.failed && cw_chunk_add_family(chunk, (cw_family){1, &feature}) &&
           (!cw_chunk_is_full(chunk) || cw_chunk_store(chunk, NULL));
}

bool cw_findings_into_layer(cw_findings *findings, const cw_store *store, cw_store *layer) {
    static const cw_import_options plain;
    CW_AUTO_IMPORT import = {0};
    CW_AUTO_CHUNK chunk = {&import};
    cw_box extent;
    double max_shift;
    CW_TRY(cw_complex_extent(cw_result(store), &extent, &max_shift));
    CW_TRY(cw_import_begin(&import, layer, &plain, "findings", "findings"));
    CW_TRY(cw_import_frame_of(&import, store));
    for (uint64_t number = 1;; number++) {
        cw_finding finding;
        bool found;
        CW_TRY(cw_findings_next(findings, &finding, &found));
        if (!found)
            return cw_chunk_store(&chunk, NULL) && cw_import_end(&import);
        CW_TRY(add_finding(&chunk, &finding, number, extent.least[2] == 0 && extent.greatest[2] == 0));
    }
}
