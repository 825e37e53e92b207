/* Features by id and by box, and their heads in any order. A head is a feature without its geometries.
 *
 * One pass over the features makes three scratch tables: the heads, the box of each feature's family, and a
 * hash table of the ids, whose rows are lists. Each has rows for repeats too, which stay empty. Afterwards a
 * look-up costs a few small reads, where loading a feature would cost several blocks. */
#include "query/query.h"

#include "base/hash.h"
#include "model/record.h"

/* The stream of features needs the rest. */
enum { SORTER_PARTS = 4 };

typedef struct {
    cw_query *query;
    cw_sorter *ids;
    cw_list_batch heads;
    cw_text record;
    CW_ARRAY(cw_box) boxes;
    uint64_t next; /* row */
} table_maker;

static void free_maker(table_maker *maker) {
    cw_sorter_close(&maker->ids);
    cw_list_batch_free(&maker->heads);
    cw_free(maker->record.items);
    cw_free(maker->boxes.items);
}

static uint64_t row_of_id(const cw_query *query, cw_span id) {
    return cw_hash_pick(cw_hash(id.data, id.size, 0), cw_feature_count(query->store));
}

static bool store_boxes(table_maker *maker) {
    CW_TRY(cw_column_append(&maker->query->family_boxes.rows, maker->boxes.count, maker->boxes.items));
    maker->boxes.count = 0;
    return true;
}

static bool add_row(table_maker *maker, cw_span record, cw_box box) {
    const cw_workspace *space = cw_store_space(maker->query->store);
    maker->next++;
    CW_TRY(cw_push(&maker->boxes, box));
    if (maker->boxes.count * CW_BOX_WORDS >= cw_chunk_rows(space))
        CW_TRY(store_boxes(maker));
    CW_TRY(cw_list_add_bytes(&maker->heads, record));
    return cw_list_index_write(&maker->query->heads, space, &maker->heads);
}

static bool pass_repeats(table_maker *maker, uint64_t end) {
    while (maker->next < end)
        CW_TRY(add_row(maker, CW_SPAN(""), CW_EMPTY_BOX));
    return true;
}

static bool add_feature(table_maker *maker, const cw_feature *feature, cw_box family_box) {
    cw_feature head = *feature;
    head.geometry_count = 0;
    head.members.size = 0;
    maker->record.count = 0;
    cw_feature_encode(&head, &maker->record);
    CW_TRY(!maker->record.failed);

    CW_TRY(pass_repeats(maker, head.number));
    CW_TRY(add_row(maker, cw_text_span(&maker->record), family_box));
    if (!head.id.data)
        return true;
    return cw_sorter_add(maker->ids, row_of_id(maker->query, head.id), head.number, NULL, 0);
}

static bool add_batch(void *maker, cw_job *job, cw_feature_batch *batch) {
    CW_TRY(cw_gate_enter(job, 0));
    for (size_t i = 0; i < batch->families.count; i++) {
        cw_family family = batch->families.items[i];
        cw_box box = cw_family_box(family);
        for (size_t k = 0; k < family.count; k++)
            CW_TRY(add_feature(maker, &family.features[k], box));
    }
    cw_gate_leave(job, 0);
    return true;
}

static bool require_tables(cw_query *query) {
    if (query->ids.built)
        return true;
    const cw_workspace *space = cw_store_space(query->store);
    CW_SCOPED(free_maker) table_maker maker = {.query = query, .ids = cw_sorter_open(space, SORTER_PARTS)};
    CW_TRY(maker.ids);
    CW_TRY(cw_list_index_open(&query->heads, space));
    CW_TRY(cw_row_index_open(&query->family_boxes, space));

    CW_TRY(cw_query_reader(query));
    CW_TRY(cw_features_each(query->reader, space->threads, add_batch, &maker));
    CW_TRY(pass_repeats(&maker, cw_feature_count(query->store)));

    CW_TRY(cw_list_index_finish(&query->heads, &maker.heads));
    CW_TRY(store_boxes(&maker));
    CW_TRY(cw_row_index_finish(&query->family_boxes));
    return cw_list_index_fill(&query->ids, space, maker.ids, cw_feature_count(query->store));
}

const cw_feature *cw_query_head(cw_query *query, uint64_t number) {
    const cw_feature *loaded = cw_query_loaded_head(query, number);
    if (loaded)
        return loaded;
    CW_TRY(require_tables(query));
    cw_span record;
    CW_TRY(cw_cached_bytes(&query->heads.cache, &query->heads.lists, number, &record));
    cw_arena_clear(&query->arena);
    CW_TRY(cw_feature_decode(record, 0, &query->arena, &query->head));
    query->head.number = number;
    return &query->head;
}

bool cw_query_find_feature(cw_query *query, const cw_box *box, uint64_t *number) {
    CW_TRY(require_tables(query));
    if (!cw_box_tree_is_open(&query->family_tree))
        CW_TRY(cw_box_tree_over_table(&query->family_tree, cw_store_space(query->store),
                                      &query->family_boxes.rows.view));
    return cw_box_tree_find(&query->family_tree, box, number);
}

bool cw_query_find_id(cw_query *query, cw_span id, uint64_t *number) {
    *number = CW_NONE;
    if (cw_feature_count(query->store) == 0)
        return true;
    CW_TRY(require_tables(query));
    size_t count;
    const uint64_t *candidates =
        cw_cached_list(&query->ids.cache, &query->ids.lists, row_of_id(query, id), &count);
    CW_TRY(candidates);
    for (size_t i = 0; i < count && *number == CW_NONE; i++) {
        const cw_feature *head = cw_query_head(query, candidates[i]);
        CW_TRY(head);
        if (cw_span_equal(head->id, id))
            *number = candidates[i];
    }
    return true;
}
