/* Imports the findings into a second store, as points with attributes. They are no part of the result, and
 * this way no writer needs to know of them. It costs what importing as many points does. */
#include "analysis/findings/layer.h"

#include "input/chunk.h"
#include "input/crs.h"
#include "result/complex.h"
#include "json/write.h"

static void put_integer_or_null(cw_text *json, const char *key, bool has_value, uint64_t value) {
    cw_json_put_key(json, key);
    if (has_value)
        cw_put_integer(json, (int64_t)value);
    else
        cw_put(json, "null");
}

static void put_attributes(cw_text *json, const cw_finding *finding) {
    cw_put_format(json, "{\"kind\":\"%s\",\"dimension\":%u", cw_finding_name(finding->kind),
                  finding->dimension);
    put_integer_or_null(json, "cell", finding->cell != CW_NONE, finding->cell + 1);
    cw_json_put_key(json, "distance");
    if (isfinite(finding->distance))
        cw_put_real(json, finding->distance);
    else
        cw_put(json, "null");
    cw_json_put_key(json, "source");
    cw_json_put_string(json, finding->source);
    cw_json_put_key(json, "feature");
    if (finding->feature.data)
        cw_json_put_string(json, finding->feature);
    else
        cw_put(json, "null");
    put_integer_or_null(json, "place", finding->place != 0, finding->place);
    cw_put_char(json, '}');
}

static bool add_finding(cw_chunk *chunk, cw_finding *finding, uint64_t number, bool flat) {
    CW_AUTO cw_text attributes = {0};
    put_attributes(&attributes, finding);
    CW_TRY(!attributes.failed);
    char id[CW_NUMBER_SIZE];
    size_t id_size = (size_t)(cw_format_integer(id, (int64_t)number) - id);
    uint32_t path_size = 1;
    cw_geometry point = {.kind = CW_POINTS,
                         .flat = flat,
                         .paths = {.count = 1, .sizes = &path_size},
                         .corner_count = 1,
                         .points = finding->point};
    cw_feature feature = {.id = {.data = id, .size = id_size},
                          .id_is_number = true,
                          .attributes = cw_text_span(&attributes),
                          .geometry_count = 1,
                          .geometries = &point,
                          .place = number};
    CW_TRY(cw_chunk_add_family(chunk, (cw_family){.count = 1, .features = &feature}));
    if (cw_chunk_is_full(chunk))
        return cw_chunk_store(chunk, NULL);
    return true;
}

bool cw_findings_into_layer(cw_findings *findings, const cw_store *store, cw_store *layer) {
    static const cw_import_options plain;
    cw_box extent;
    double max_shift;
    CW_TRY(cw_complex_extent(cw_result(store), &extent, &max_shift));
    bool flat = extent.least[2] == 0 && extent.greatest[2] == 0;

    CW_AUTO_IMPORT import = {0};
    CW_AUTO_CHUNK chunk = {.import = &import};
    CW_TRY(cw_import_begin(&import, layer, &plain, "findings", "findings"));
    CW_TRY(cw_import_frame_of(&import, store));
    for (uint64_t number = 1;; number++) {
        cw_finding finding;
        bool found;
        CW_TRY(cw_findings_next(findings, &finding, &found));
        if (!found)
            break;
        CW_TRY(add_finding(&chunk, &finding, number, flat));
    }
    CW_TRY(cw_chunk_store(&chunk, NULL));
    return cw_import_end(&import);
}
