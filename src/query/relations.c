/* Coboundary, members and uses: each is a table of the store, turned round by a sort. */
#include "catalogue/sources.h"
#include "query/query.h"
#include "result/complex.h"
#include "result/map.h"

typedef struct {
    cw_words bare; /* where runs of input cells from featureless sources start and end, by turns */
    cw_sorter *sorter;
    unsigned dimension;
    bool oriented;
} inversion;

static void free_inversion(inversion *work) { cw_free(work->bare.items); }

static bool add_term(const inversion *work, uint64_t term, uint64_t owner) {
    return cw_sorter_add(work->sorter, cw_term_cell(term), cw_term(owner, cw_term_is_negative(term)), NULL,
                         0);
}

static bool invert_lists(void *context, cw_range range, cw_list_batch *batch) {
    for (size_t list = 0; list < batch->ends.count; list++)
        for (size_t i = 0; i < cw_list_size(batch, list); i++)
            CW_TRY(add_term(context, cw_list_items(batch, list)[i], range.first + list));
    return true;
}

static bool invert_edges(void *context, cw_range range, cw_list_batch *edges) {
    const inversion *work = context;
    for (size_t i = 0; i < edges->items.count; i++)
        edges->items.items[i] = cw_term(edges->items.items[i], work->oriented && i % 2 == 0);
    return invert_lists(context, range, edges);
}

static bool sort_coboundary(cw_store *store, inversion *work) {
    return work->dimension + 1 == CW_DIMENSIONS ||
           cw_lists_in_chunks(cw_store_space(store), &cw_result(store)->cells[work->dimension + 1].chains, 0,
                              work->dimension ? invert_lists : invert_edges, work);
}

static bool add_vertex_uses(const inversion *work, const cw_feature *feature, cw_words *vertices) {
    CW_TRY(cw_resize(vertices, 0));
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        CW_TRY(geometry->role == CW_LOOSE || cw_append(vertices, geometry->corners, geometry->corner_count));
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
            CW_TRY(terms[k] == CW_NONE || add_term(work, terms[k], feature->number));
    }
    return true;
}

static bool invert_features(void *context, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    const inversion *work = context;
    CW_AUTO cw_words vertices = {0};
    for (size_t i = 0; i < batch->families.count; i++) {
        cw_family family = batch->families.items[i];
        for (const cw_feature *feature = family.features; feature < family.features + family.count; feature++)
            CW_TRY(work->dimension ? add_cell_uses(work, feature)
                                   : add_vertex_uses(work, feature, &vertices));
    }
    return true;
}

static bool note_bare_source(void *context, uint64_t number, const cw_source *source) {
    (void)number;
    inversion *work = context;
    uint64_t first = source->first[work->dimension], end = first + source->count[work->dimension];
    if (!source->featureless || first == end)
        return true;
    if (work->bare.count && work->bare.items[work->bare.count - 1] == first)
        work->bare.count--;
    else
        CW_TRY(cw_push(&work->bare, first));
    return cw_push(&work->bare, end);
}

static bool invert_bare_members(void *context, cw_range range, cw_list_batch *batch) {
    const inversion *work = context;
    for (size_t list = 0; list < batch->ends.count; list++) {
        bool is_bare = cw_lower_bound(work->bare.items, work->bare.count, range.first + list + 1) % 2;
        for (size_t i = 0; is_bare && i < cw_list_size(batch, list); i++)
            CW_TRY(
                cw_sorter_add(work->sorter, cw_term_cell(cw_list_items(batch, list)[i]), CW_NONE, NULL, 0));
    }
    return true;
}

static bool sort_uses(cw_query *query, inversion *work) {
    cw_store *store = query->store;
    const cw_feature_stream *reader = cw_query_reader(query);
    return reader && cw_features_each(reader, cw_store_space(store)->threads, invert_features, work) &&
           cw_sources_scan(store, 0, cw_source_count(store), note_bare_source, work) &&
           (work->bare.count == 0 ||
            cw_map_each(cw_result(store), work->dimension, invert_bare_members, work));
}

static bool build(cw_query *query, cw_relation relation, unsigned dimension) {
    cw_store *store = query->store;
    CW_AUTO_SORTER *sorter = cw_sorter_open(cw_store_space(store), 3);
    CW_SCOPED(free_inversion) inversion work = {{0}, sorter, dimension, cw_store_is_oriented(store)};
    CW_TRY(sorter);
    if (relation == CW_COBOUNDARY)
        CW_TRY(sort_coboundary(store, &work));
    else if (relation == CW_MEMBERS)
        CW_TRY(cw_map_each(cw_result(store), dimension, invert_lists, &work));
    else
        CW_TRY(sort_uses(query, &work));
    return cw_list_index_fill(&query->cells[dimension].relations[relation], cw_store_space(store), sorter,
                              cw_cell_count(cw_result(store), dimension));
}

const uint64_t *cw_query_relation(cw_query *query, cw_relation relation, unsigned dimension, uint64_t cell,
                                  size_t *size) {
    cw_list_index *index = &query->cells[dimension].relations[relation];
    if (relation == CW_BOUNDARY)
        return cw_cached_list(&index->cache, &cw_result(query->store)->cells[dimension].chains, cell, size);
    CW_TRY(index->built || build(query, relation, dimension));
    return cw_cached_list(&index->cache, &index->lists, cell, size);
}
