/* Features by their numbers, and in their order.
 *
 * A whole batch of families costs little more than one. So look-ups load single families until a few have
 * followed each other, and then batches; a look-up from the middle of a scan leaves its batch alone. A walk
 * through all features reads only their records, which is several times cheaper, and fits a batch to the
 * result only when one of its geometries is asked for. */
#include "query/query.h"

#include <assert.h>

#include "base/search.h"

/* A feature follows another if it is fewer than NEAR further on. A scan starts after STREAK such. */
enum { NEAR = 64, STREAK = 4 };

const cw_feature_stream *cw_query_reader(cw_query *query) {
    if (!query->reader)
        query->reader = cw_result_features(query->store, (cw_feature_request){.terms = CW_ALL_TERMS});
    return query->reader;
}

const uint64_t *cw_geometry_terms(const cw_geometry *geometry, unsigned dimension, size_t *count) {
    *count = 0;
    if (geometry->role == CW_LOOSE || dimension > geometry->kind)
        return NULL;
    switch (dimension) {
    case CW_LINES:
        *count = geometry->corner_count;
        return geometry->edge_terms;
    case CW_SURFACES:
        *count = geometry->faces.count;
        return geometry->face_terms;
    default:
        *count = geometry->solids.count;
        return geometry->solid_terms;
    }
}

static cw_span surface_of_face(const cw_geometry *geometry, size_t face) {
    for (size_t i = 0; i < geometry->trait_count; i++) {
        const cw_trait *trait = &geometry->traits[i];
        if (trait->kind == CW_SEMANTICS && trait->choices && trait->choices[face] >= 0)
            return trait->entries[trait->choices[face]];
    }
    return CW_SPAN("");
}

/* A feature's uses along a face come before those against it. */
cw_span cw_surface_of_use(const cw_feature *feature, uint64_t face, size_t use) {
    for (unsigned is_against = 0; is_against < 2; is_against++) {
        for (size_t i = 0; i < feature->geometry_count; i++) {
            size_t count;
            const uint64_t *terms = cw_geometry_terms(&feature->geometries[i], CW_SURFACES, &count);
            for (size_t k = 0; k < count; k++)
                if (terms[k] == cw_term(face, is_against) && use-- == 0)
                    return surface_of_face(&feature->geometries[i], k);
        }
    }
    return CW_SPAN("");
}

static bool holds(const cw_feature_window *window, uint64_t number) {
    return number >= window->batch.first && number < window->end;
}

static bool leads_to(const cw_feature_window *window, uint64_t number) {
    return window->end > 0 && number >= window->end && number - window->end < NEAR;
}

static const cw_feature *use_window(cw_query *query, cw_feature_window *window, uint64_t number) {
    window->clock = ++query->clock;
    return &window->batch.features[number - window->batch.first];
}

static const cw_feature *loaded_feature(cw_query *query, uint64_t number) {
    for (cw_feature_window *scan = query->scans; scan < query->scans + CW_FEATURE_SCANS; scan++)
        if (holds(scan, number))
            return use_window(query, scan, number);
    return holds(&query->single, number) ? use_window(query, &query->single, number) : NULL;
}

const cw_feature *cw_query_loaded_head(cw_query *query, uint64_t number) {
    if (holds(&query->head_scan, number))
        return use_window(query, &query->head_scan, number);
    return loaded_feature(query, number);
}

/* Reads on from `cursor`, where a family starts, to the batch that holds the feature. */
static bool load_scan(cw_query *query, cw_feature_window *scan, uint64_t cursor, uint64_t number) {
    scan->end = 0;
    while (cursor <= number)
        CW_TRY(cw_features_next(query->reader, &cursor, &scan->batch));
    scan->end = cursor;
    return true;
}

static bool load_single(cw_query *query, uint64_t number) {
    cw_feature_window *single = &query->single;
    single->end = 0;
    CW_TRY(cw_result_find_feature(query->reader, number, &single->batch));
    single->end = single->batch.first + single->batch.entries.count;
    return true;
}

static bool load(cw_query *query, uint64_t number) {
    cw_feature_window *oldest = query->scans;
    for (cw_feature_window *scan = query->scans; scan < query->scans + CW_FEATURE_SCANS; scan++) {
        if (leads_to(scan, number))
            return load_scan(query, scan, scan->end, number);
        if (scan->clock < oldest->clock)
            oldest = scan;
    }
    if (holds(&query->head_scan, number))
        return load_scan(query, oldest, query->head_scan.batch.first, number);
    query->streak = leads_to(&query->single, number) ? query->streak + 1 : 0;
    if (query->streak >= STREAK)
        return load_scan(query, oldest, query->single.end, number);
    return load_single(query, number);
}

const cw_feature *cw_query_feature(cw_query *query, uint64_t number) {
    const cw_feature *feature = loaded_feature(query, number);
    if (feature)
        return feature;
    CW_TRY(cw_query_reader(query));
    CW_TRY(load(query, number));
    feature = loaded_feature(query, number);
    assert(feature);
    return feature;
}

static bool load_heads(cw_query *query, uint64_t first) {
    if (!query->head_reader)
        query->head_reader = cw_result_features(query->store, (cw_feature_request){.without_points = true});
    CW_TRY(query->head_reader);
    uint64_t cursor = first;
    query->head_scan.end = 0;
    CW_TRY(cw_features_next(query->head_reader, &cursor, &query->head_scan.batch));

    query->head_scan.end = cursor;
    return true;
}

typedef struct {
    const cw_family *families;
    uint64_t number;
} family_search;

static bool starts_before(void *context, uint64_t family) {
    const family_search *search = context;
    return search->families[family].features[0].number < search->number;
}

cw_family cw_query_family(cw_query *query, uint64_t number) {
    const cw_feature_window *window = query->scans;
    while (window < query->scans + CW_FEATURE_SCANS && !holds(window, number))
        window++;
    if (window == query->scans + CW_FEATURE_SCANS)
        window = &query->single;
    family_search search = {.families = window->batch.families.items, .number = number + 1};
    size_t begun = cw_count_leading(window->batch.families.count, starts_before, &search);
    assert(begun > 0);
    return search.families[begun - 1];
}

bool cw_query_scan_heads(cw_query *query, uint64_t first, const cw_family **families, size_t *count) {
    const cw_feature_window *scan = &query->head_scan;
    *count = 0;
    /* The rest of a batch may be repeats. */
    for (; *count == 0 && first < cw_feature_count(query->store); first = scan->end) {
        if (!holds(scan, first))
            CW_TRY(load_heads(query, first));
        family_search search = {.families = scan->batch.families.items, .number = first};
        size_t passed = cw_count_leading(scan->batch.families.count, starts_before, &search);
        *count = scan->batch.families.count - passed;
        if (*count > 0)
            *families = &search.families[passed];
    }
    return true;
}

bool cw_query_is_repeat(cw_query *query, uint64_t number, bool *is_repeat) {
    uint64_t status;
    CW_TRY(cw_cached_word(&query->statuses, &cw_store_repeats(query->store)->statuses.view, number, &status));
    *is_repeat = status == CW_FEATURE_REPEAT;
    return true;
}
