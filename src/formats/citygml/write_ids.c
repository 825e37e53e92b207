/* Sorts the hashes of all ids, and then the losers among equal ones by their feature, so that the writer
 * meets them in its own order. Memory stays bounded however many there are. */
#include "formats/citygml/write_ids.h"

#include <inttypes.h>

#include "base/hash.h"
#include "json/stream.h"

#define OF_SURFACE (UINT64_C(1) << 63)

enum { SORTER_PARTS = 8 };

static uint64_t hash_of(cw_span id) { return cw_hash(id.data, id.size, 0); }

static uint64_t bearer_of(cw_gml_id id) { return id.feature | (id.is_of_surface ? OF_SURFACE : 0); }

cw_span cw_gml_surface_id(cw_xml_out *out, cw_span surface) {
    cw_span id = cw_json_peek_string(surface, "id");
    if (!id.size || !memchr(id.data, '\\', id.size))
        return id;
    const cw_json *member = cw_json_get(cw_json_parse(&out->tree, surface), "id");
    return member ? cw_xml_content(out, member) : id;
}

static bool add_id(cw_sorter *all, cw_gml_id id) {
    return !id.id.size || cw_sorter_add(all, hash_of(id.id), bearer_of(id), "", 0);
}

static bool add_surface_ids(cw_sorter *all, cw_xml_out *scratch, uint64_t feature,
                            const cw_geometry *geometry) {
    for (size_t i = 0; i < geometry->trait_count; i++) {
        const cw_trait *trait = &geometry->traits[i];
        for (size_t k = 0; trait->kind == CW_SEMANTICS && k < trait->entry_count; k++)
            CW_TRY(add_id(all, (cw_gml_id){.id = cw_gml_surface_id(scratch, trait->entries[k]),
                                           .feature = feature,
                                           .is_of_surface = true}));
    }
    return true;
}

static bool add_ids(void *all, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    CW_SCOPED(cw_xml_out_free) cw_xml_out scratch = {0};
    CW_EACH_FEATURE (feature, batch) {
        CW_TRY(add_id(all, (cw_gml_id){.id = feature->id, .feature = feature->number}));
        for (size_t i = 0; i < feature->geometry_count; i++)
            CW_TRY(add_surface_ids(all, &scratch, feature->number, &feature->geometries[i]));
    }
    return !scratch.text.failed;
}

bool cw_gml_clashes_find(cw_gml_clashes *clashes, cw_extract *extract) {
    const cw_workspace *space = cw_extract_space(extract);
    CW_AUTO_FEATURES *features = cw_extract_features(extract, CW_WITHOUT_POINTS);
    CW_TRY(features);
    CW_AUTO_SORTER *all = cw_sorter_open(space, SORTER_PARTS);
    CW_TRY(all);
    CW_TRY(cw_features_each(features, space->threads, add_ids, all));

    clashes->sorter = cw_sorter_open(space, SORTER_PARTS);
    CW_TRY(clashes->sorter);
    for (cw_sorted next, last = {0};; last = next) {
        CW_TRY(cw_sorter_next(all, &next));
        if (!next.found)
            return cw_sorter_next(clashes->sorter, &clashes->next);
        if (last.found && last.major == next.major && last.minor != next.minor)
            CW_TRY(cw_sorter_add(clashes->sorter, next.minor & ~OF_SURFACE, cw_mix(next.major, next.minor),
                                 "", 0));
    }
}

void cw_gml_clashes_close(cw_gml_clashes *clashes) { cw_sorter_close(&clashes->sorter); }

bool cw_gml_clashes_of(cw_gml_clashes *clashes, const cw_feature_batch *batch, cw_words *taken) {
    uint64_t end = 0;
    CW_EACH_FEATURE (feature, batch)
        if (feature->number != CW_NONE)
            end = CW_MAX(end, feature->number + 1);
    while (clashes->next.found && clashes->next.major < end) {
        CW_TRY(cw_push(taken, clashes->next.minor));
        CW_TRY(cw_sorter_next(clashes->sorter, &clashes->next));
    }
    if (taken->count)
        taken->count = cw_sort_distinct(taken->items, taken->count);
    return true;
}

static bool is_taken(const cw_words *taken, cw_gml_id id) {
    if (taken->count == 0)
        return false;
    uint64_t key = cw_mix(hash_of(id.id), bearer_of(id));
    size_t at = cw_lower_bound(taken->items, taken->count, key);
    return at < taken->count && taken->items[at] == key;
}

void cw_gml_put_id(cw_xml_out *out, const cw_words *taken, cw_gml_id id) {
    if (!id.id.size)
        return;
    cw_put(&out->text, " gml:id=\"");
    cw_xml_put_name(out, id.id);
    if (is_taken(taken, id)) {
        cw_put_format(&out->text, "-%s%" PRIu64, id.is_of_surface ? "in-object-" : "object-", id.feature + 1);
        cw_warn(out->warnings, "# id{|s} got a suffix, since CityGML allows each only once in a file", 1,
                id.feature, id.id);
    }
    cw_put_char(&out->text, '"');
}
