/* Features by number, by id and by box.
 *
 * A whole batch of families costs little more than one. So look-ups load single families until a few have
 * followed each other, and then batches; a look-up from the middle of a scan leaves its batch alone. */
#include "base/hash.h"
#include "external/scatter.h"
#include "model/record.h"
#include "query/query.h"

enum { NEAR = 64, STREAK = 4 };

const cw_feature_stream *cw_query_reader(cw_query *query) {
    if (!query->reader)
        query->reader = cw_result_features(query->store, (cw_feature_request){.terms = CW_ALL_TERMS});
    return query->reader;
}

const uint64_t *cw_geometry_terms(const cw_geometry *geometry, unsigned dimension, size_t *count) {
    bool has_any = geometry->role != CW_LOOSE && dimension <= geometry->kind;
    *count = !has_any         ? 0
             : dimension == 1 ? geometry->corner_count
             : dimension == 2 ? geometry->faces.count
                              : geometry->solids.count;
    return dimension == 1   ? geometry->edge_terms
           : dimension == 2 ? geometry->face_terms
                            : geometry->solid_terms;
}

static bool holds(const cw_feature_window *window, uint64_t number) {
    return number >= window->batch.first && number < window->end;
}

static bool leads_to(const cw_feature_window *window, uint64_t number) {
    return window->end && number >= window->end && number - window->end < NEAR;
}

static const cw_feature *loaded_feature(cw_query *query, uint64_t number) {
    for (unsigned i = 0; i <= CW_FEATURE_SCANS; i++) {
        cw_feature_window *window = i < CW_FEATURE_SCANS ? &query->scans[i] : &query->single;
        if (holds(window, number)) {
            window->clock = ++query->clock;
            return &window->batch.features[number - window->batch.first];
        }
    }
    return NULL;
}

static bool load_scan(cw_query *query, cw_feature_window *scan, uint64_t cursor, uint64_t number) {
    scan->end = 0;
    while (cursor <= number)
        CW_TRY(cw_features_next(query->reader, &cursor, &scan->batch));
    scan->end = cursor;
    return true;
}

static bool load(cw_query *query, uint64_t number) {
    cw_feature_window *single = &query->single, *oldest = query->scans;
    for (cw_feature_window *scan = query->scans; scan < query->scans + CW_FEATURE_SCANS; scan++) {
        if (leads_to(scan, number))
            return load_scan(query, scan, scan->end, number);
        oldest = scan->clock < oldest->clock ? scan : oldest;
    }
    query->streak = leads_to(single, number) ? query->streak + 1 : 0;
    if (query->streak >= STREAK)
        return load_scan(query, oldest, single->end, number);
    single->end = 0;
    CW_TRY(cw_result_find_feature(query->reader, number, &single->batch));
    single->end = single->batch.first + single->batch.entries.count;
    return true;
}

const cw_feature *cw_query_feature(cw_query *query, uint64_t number) {
    const cw_feature *feature = loaded_feature(query, number);
    return feature || !cw_query_reader(query) || !load(query, number) ? feature
                                                                      : loaded_feature(query, number);
}

/* The three tables of features are made in one pass. Each has rows for repeats too, which stay empty. */
typedef struct {
    cw_query *query;
    cw_sorter *ids;
    cw_list_batch heads;
    cw_text record;
    CW_ARRAY(cw_box) boxes;
    uint64_t next;
} catalogue;

static void free_catalogue(catalogue *made) {
    cw_sorter_close(&made->ids);
    cw_list_batch_free(&made->heads);
    cw_free(made->record.items);
    cw_free(made->boxes.items);
}

static uint64_t id_bucket(const cw_query *query, cw_span id) {
    return cw_hash_pick(cw_hash(id.data, id.size, 0), cw_feature_count(query->store));
}

static bool add_row(catalogue *made, cw_span record, cw_box box) {
    cw_query *query = made->query;
    const cw_workspace *space = cw_store_space(query->store);
    made->next++;
    CW_TRY(cw_list_add_bytes(&made->heads, record) && cw_push(&made->boxes, box));
    if (made->boxes.count >= cw_chunk_rows(space) / 4 || made->next == cw_feature_count(query->store)) {
        CW_TRY(cw_column_append(&query->family_boxes.levels[0].rows, made->boxes.count, made->boxes.items));
        made->boxes.count = 0;
    }
    return cw_list_index_write(&query->heads, space, &made->heads, false);
}

static bool pass_repeats(catalogue *made, uint64_t end) {
    while (made->next < end)
        CW_TRY(add_row(made, CW_SPAN(""), CW_EMPTY_BOX));
    return true;
}

static bool add_family(catalogue *made, cw_family family) {
    cw_box box = cw_family_box(family);
    for (size_t i = 0; i < family.count; i++) {
        cw_feature head = family.features[i];
        head.geometry_count = head.members.size = made->record.count = 0;
        cw_feature_encode(&head, &made->record);
        CW_TRY(!made->record.failed && pass_repeats(made, head.number));
        CW_TRY(add_row(made, cw_text_span(&made->record), box));
        CW_TRY(!head.id.data ||
               cw_sorter_add(made->ids, id_bucket(made->query, head.id), head.number, NULL, 0));
    }
    return true;
}

static bool add_batch(void *context, cw_job *job, cw_feature_batch *batch) {
    CW_TRY(cw_gate_enter(job, 0));
    bool added = true;
    for (size_t i = 0; added && i < batch->families.count; i++)
        added = add_family(context, batch->families.items[i]);
    cw_gate_leave(job, 0);
    return added;
}

static bool require_catalogue(cw_query *query) {
    if (query->ids.built)
        return true;
    const cw_workspace *space = cw_store_space(query->store);
    uint64_t rows = cw_feature_count(query->store);
    cw_shape_index *boxes = query->family_boxes.levels;
    CW_SCOPED(free_catalogue) catalogue made = {query, cw_sorter_open(space, 4)};
    CW_TRY(made.ids && cw_list_index_open(&query->heads, space) && cw_shape_index_open(boxes, space));
    CW_TRY(cw_query_reader(query) && cw_features_each(query->reader, space->threads, add_batch, &made));
    return pass_repeats(&made, rows) && cw_list_index_write(&query->heads, space, &made.heads, true) &&
           cw_column_flush(&boxes->rows) && cw_list_index_fill(&query->ids, space, made.ids, rows);
}

const cw_feature *cw_query_head(cw_query *query, uint64_t number) {
    const cw_feature *whole = loaded_feature(query, number);
    if (whole)
        return whole;
    cw_span record;
    CW_TRY(require_catalogue(query) &&
           cw_cached_bytes(&query->heads.cache, &query->heads.lists, number, &record));
    cw_arena_clear(&query->arena);
    CW_TRY(cw_feature_decode(record, 0, &query->arena, &query->head));
    query->head.number = number;
    return &query->head;
}

bool cw_query_find_feature(cw_query *query, const cw_box *box, uint64_t *number) {
    const cw_store *store = query->store;
    if (box)
        return require_catalogue(query) &&
               cw_box_index_find(&query->family_boxes, cw_store_space(store), box, number);
    for (; *number < cw_feature_count(store); ++*number) {
        const uint64_t *status =
            cw_cached_row(&query->statuses, &cw_store_repeats(store)->statuses.view, *number);
        if (!status || *status != CW_FEATURE_REPEAT)
            return status != NULL;
    }
    return true;
}

bool cw_query_find_id(cw_query *query, cw_span id, uint64_t *number) {
    *number = CW_NONE;
    if (cw_feature_count(query->store) == 0)
        return true;
    size_t count;
    CW_TRY(require_catalogue(query));
    const uint64_t *candidates =
        cw_cached_list(&query->ids.cache, &query->ids.lists, id_bucket(query, id), &count);
    CW_TRY(candidates);
    for (size_t i = 0; i < count && *number == CW_NONE; i++) {
        const cw_feature *head = cw_query_head(query, candidates[i]);
        CW_TRY(head);
        if (cw_span_equal(head->id, id))
            *number = candidates[i];
    }
    return true;
}
