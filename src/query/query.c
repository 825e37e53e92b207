/* Opens and closes a query. Opening builds nothing, since most recipes ask only one or two kinds of question.
 */
#include "query/query.h"

#include "result/complex.h"

cw_query *cw_query_open(cw_store *store) {
    CW_TRY(cw_require_finished(store));
    cw_box extent;
    double max_shift;
    CW_TRY(cw_complex_extent(cw_result(store), &extent, &max_shift));
    cw_query *query = cw_allocate_zeroed(sizeof *query);
    CW_TRY(query);
    query->store = store;
    query->flat = extent.least[2] == 0 && extent.greatest[2] == 0;
    return query;
}

static void close_cell_indexes(cw_cell_indexes *indexes) {
    for (unsigned relation = 0; relation < CW_RELATIONS; relation++)
        cw_list_index_close(&indexes->relations[relation]);
    cw_row_index_close(&indexes->moments);
    cw_box_tree_close(&indexes->box_tree);
    cw_row_index_close(&indexes->boxes);
}

static void close_features(cw_query *query) {
    cw_cache_free(&query->statuses);
    cw_features_close(&query->reader);
    for (unsigned i = 0; i < CW_FEATURE_SCANS; i++)
        cw_feature_batch_free(&query->scans[i].batch);
    cw_feature_batch_free(&query->single.batch);
    cw_features_close(&query->head_reader);
    cw_feature_batch_free(&query->head_scan.batch);
    cw_list_index_close(&query->heads);
    cw_list_index_close(&query->ids);
    cw_box_tree_close(&query->family_tree);
    cw_row_index_close(&query->family_boxes);
}

void cw_query_close(cw_query **query) {
    cw_query *closed = *query;
    if (!closed)
        return;
    cw_cache_free(&closed->caches.edges);
    cw_cache_free(&closed->caches.positions);
    for (unsigned dimension = 0; dimension < CW_DIMENSIONS; dimension++)
        close_cell_indexes(&closed->cells[dimension]);
    close_features(closed);
    cw_column_close(&closed->neighbours);
    cw_cache_free(&closed->neighbour_cache);
    cw_arena_free(&closed->arena);
    cw_free(closed);
    *query = NULL;
}
