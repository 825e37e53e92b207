/* What a cell is related to. The boundary is a table of the store. The coboundary, the members and the uses
 * are such tables turned round: of the chains one dimension up, of the map, and of the features' terms. Each
 * costs one pass and one sort, for all cells of a dimension, when it is first asked for. */
#include "query/query.h"

#include "base/intervals.h"
#include "catalogue/sources.h"
#include "result/complex.h"
#include "result/map.h"

/* The tables that it reads are joined in the rest. */
enum { SORTER_PARTS = 3 };

typedef struct {
    cw_query *query;
    unsigned dimension;
    cw_sorter *sorter;
    cw_intervals featureless; /* input cells */
} inversion;

static void free_inversion(inversion *work) {
    cw_sorter_close(&work->sorter);
    cw_free(work->featureless.items);
}

/* Notes that `user` has this term. */
static bool add_term(const inversion *work, uint64_t term, uint64_t user) {
    uint64_t signed_user = cw_term(user, cw_term_is_negative(term));
    return cw_sorter_add(work->sorter, cw_term_cell(term), signed_user, NULL, 0);
}

static bool invert_lists(void *work, cw_range range, cw_list_batch *batch) {
    for (size_t list = 0; list < batch->ends.count; list++)
        for (size_t i = 0; i < cw_list_size(batch, list); i++)
            CW_TRY(add_term(work, cw_list_items(batch, list)[i], range.first + list));
    return true;
}

/* Edges list plain vertices. The first counts as negative. */
static bool invert_edges(void *context, cw_range range, cw_list_batch *edges) {
    const inversion *work = context;
    bool is_oriented = cw_store_is_oriented(work->query->store);
    for (size_t i = 0; i < edges->items.count; i++)
        edges->items.items[i] = cw_term(edges->items.items[i], is_oriented && i % 2 == 0);
    return invert_lists(context, range, edges);
}

static bool sort_coboundary(inversion *work) {
    const cw_complex *result = cw_result(work->query->store);
    if (work->dimension + 1 == CW_DIMENSIONS)
        return true;
    return cw_lists_in_chunks(result->space, &result->cells[work->dimension + 1].chains, 0,
                              work->dimension == 0 ? invert_edges : invert_lists, work);
}

static bool add_vertex_uses(const inversion *work, const cw_feature *feature, cw_words *vertices) {
    CW_TRY(cw_resize(vertices, 0));
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        if (geometry->role != CW_LOOSE)
            CW_TRY(cw_append(vertices, geometry->corners, geometry->corner_count));
    }
    vertices->count = cw_sort_distinct(vertices->items, vertices->count);
    for (size_t i = 0; i < vertices->count; i++)
        CW_TRY(add_term(work, cw_term(vertices->items[i], false), feature->number));
    return true;
}

static bool add_cell_uses(const inversion *work, const cw_feature *feature) {
    for (size_t i = 0; i < feature->geometry_count; i++) {
        size_t count;
        const uint64_t *terms = cw_geometry_terms(&feature->geometries[i], work->dimension, &count);
        for (size_t k = 0; k < count; k++)
            if (terms[k] != CW_NONE)
                CW_TRY(add_term(work, terms[k], feature->number));
    }
    return true;
}

static bool invert_features(void *context, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    const inversion *work = context;
    CW_AUTO cw_words vertices = {0};
    CW_EACH_FEATURE (feature, batch) {
        if (work->dimension == 0)
            CW_TRY(add_vertex_uses(work, feature, &vertices));
        else
            CW_TRY(add_cell_uses(work, feature));
    }
    return true;
}

static bool note_if_featureless(void *context, uint64_t number, const cw_source *source) {
    (void)number;
    inversion *work = context;
    if (!source->featureless)
        return true;
    return cw_intervals_add(&work->featureless, source->first[work->dimension],
                            source->count[work->dimension]);
}

static bool invert_featureless_members(void *context, cw_range range, cw_list_batch *map) {
    const inversion *work = context;
    for (size_t input = 0; input < map->ends.count; input++) {
        if (!cw_intervals_hold(&work->featureless, range.first + input))
            continue;
        for (size_t i = 0; i < cw_list_size(map, input); i++)
            CW_TRY(cw_sorter_add(work->sorter, cw_term_cell(cw_list_items(map, input)[i]), CW_NONE, NULL, 0));
    }
    return true;
}

static bool sort_uses(inversion *work) {
    const cw_store *store = work->query->store;
    const cw_feature_stream *features = cw_query_reader(work->query);
    CW_TRY(features);
    CW_TRY(cw_features_each(features, cw_store_space(store)->threads, invert_features, work));
    CW_TRY(cw_sources_scan(store, 0, cw_source_count(store), note_if_featureless, work));
    if (work->featureless.count == 0)
        return true;
    return cw_map_each(cw_result(store), work->dimension, invert_featureless_members, work);
}

static bool build(cw_query *query, cw_relation relation, unsigned dimension) {
    const cw_complex *result = cw_result(query->store);
    CW_SCOPED(free_inversion) inversion work = {.query = query, .dimension = dimension};
    work.sorter = cw_sorter_open(result->space, SORTER_PARTS);
    CW_TRY(work.sorter);
    if (relation == CW_COBOUNDARY)
        CW_TRY(sort_coboundary(&work));
    else if (relation == CW_MEMBERS)
        CW_TRY(cw_map_each(result, dimension, invert_lists, &work));
    else
        CW_TRY(sort_uses(&work));
    return cw_list_index_fill(&query->cells[dimension].relations[relation], result->space, work.sorter,
                              cw_cell_count(result, dimension));
}

const uint64_t *cw_query_relation(cw_query *query, cw_relation relation, unsigned dimension, uint64_t cell,
                                  size_t *size) {
    cw_list_index *index = &query->cells[dimension].relations[relation];
    if (relation == CW_BOUNDARY)
        return cw_cached_list(&index->cache, &cw_result(query->store)->cells[dimension].chains, cell, size);
    if (!index->built)
        CW_TRY(build(query, relation, dimension));
    return cw_cached_list(&index->cache, &index->lists, cell, size);
}
