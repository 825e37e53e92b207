#include "merge/split.h"

#include "base/progress.h"
#include "flow/join.h"
#include "flow/sorter.h"
#include "merge/near.h"
#include "merge/own_corners.h"
#include "model/metric.h"
#include "model/segments.h"

/* The vertices beside each edge, in their order along it. */
typedef struct {
    cw_store *store;
    cw_sorter *sorter;
    cw_lists vertices;
    cw_column spared; /* for each of those, CW_NONE unless one of the edge's faces forbids it */
} cuts;

static void close_cuts(cuts *state) {
    cw_sorter_close(&state->sorter);
    cw_lists_close(&state->vertices);
    cw_column_close(&state->spared);
}

static bool note_cut(void *sorter, const cw_near_vertex *near) {
    return cw_sorter_add(sorter, near->edge, cw_bits(near->along), &near->vertex, sizeof near->vertex);
}

/* Vertices with the same foot come from the sorter in any order. */
static bool take_cuts_of(cw_sorter *sorter, cw_sorted *next, uint64_t edge, cw_list_batch *batch) {
    while (next->found && next->major == edge) {
        size_t start = batch->items.count;
        for (uint64_t along = next->minor; next->found && next->major == edge && next->minor == along;)
            CW_TRY(cw_push(&batch->items, *(const uint64_t *)next->data) && cw_sorter_next(sorter, next));
        cw_sort_words(batch->items.items + start, batch->items.count - start);
    }
    return cw_list_close(batch);
}

static bool find_cuts(cuts *state) {
    const cw_store *store = state->store;
    const cw_lists *edges = &store->merged[1].chains;
    CW_AUTO_BATCH batch = {0};
    cw_metric metric;
    cw_sorted next;
    CW_TRY(cw_metric_of(store, &metric) && (state->sorter = cw_sorter_open(&store->space, 6)));
    CW_TRY(cw_find_near_vertices(store, edges, metric.epsilon, note_cut, state->sorter) &&
           cw_sorter_next(state->sorter, &next));
    CW_TRY(cw_lists_open_scratch(&state->vertices, &store->space));
    for (uint64_t edge = 0, end = next.found ? cw_list_count(edges) : 0; edge < end; edge++) {
        CW_TRY(take_cuts_of(state->sorter, &next, edge, &batch));
        if (edge + 1 == end || batch.items.count + batch.ends.count >= cw_chunk_rows(&store->space)) {
            CW_TRY(cw_lists_append(&state->vertices, &batch) && cw_progress_advance(0));
            cw_list_batch_clear(&batch);
        }
    }
    cw_sorter_close(&state->sorter);
    return cw_lists_flush(&state->vertices);
}

/* Where a run of faces from `first` should end, so that what their edges' `bounds` span stays small. */
static size_t end_of_run(const cw_store *store, const cw_list_batch *faces, size_t first,
                         const uint64_t *bounds) {
    size_t end = first;
    for (uint64_t spanned = 0; end < faces->ends.count && spanned < cw_batch_items(&store->space); end++)
        for (size_t i = cw_list_start(faces, end); i < faces->ends.items[end]; i++)
            spanned += bounds[2 * i + 1] - bounds[2 * i];
    return end;
}

typedef struct {
    const cuts *state;
    cw_join bounds, ends; /* of the cuts of each face's edges, and of those edges */
    cw_scatter spared;
} corner_search;

static void close_search(corner_search *search) {
    cw_join_close(&search->bounds);
    cw_join_close(&search->ends);
    cw_scatter_close(&search->spared);
}

static bool spare_corners(const corner_search *search, cw_lane *lane, const cw_list_batch *faces,
                          size_t first, size_t end, const uint64_t *bounds, const uint64_t *corners) {
    const cuts *state = search->state;
    CW_AUTO cw_words numbers = {0}, vertices = {0};
    CW_AUTO cw_bytes spared = {0};
    for (size_t i = cw_list_start(faces, first); i < cw_list_start(faces, end); i++)
        for (uint64_t cut = bounds[2 * i]; cut < bounds[2 * i + 1]; cut++)
            CW_TRY(cw_push(&numbers, cut));
    if (numbers.count == 0)
        return true;
    CW_TRY(cw_resize(&vertices, numbers.count));
    CW_TRY(cw_gather(&state->store->space, &state->vertices.items.view, numbers.items, numbers.count, 0,
                     vertices.items));
    for (size_t face = first, at = 0; face < end; face++) {
        size_t start = cw_list_start(faces, face), stop = at;
        for (size_t i = start; i < faces->ends.items[face]; i++)
            stop += bounds[2 * i + 1] - bounds[2 * i];
        if (at == stop)
            continue;
        CW_TRY(cw_spare_own_corners((cw_cut_face){cw_list_size(faces, face), corners + 2 * start,
                                                  bounds + 2 * start, vertices.items + at},
                                    &spared));
        for (size_t i = 0; at < stop; i++, at++)
            CW_TRY(!spared.items[i] || cw_scatter_put(&search->spared, lane, numbers.items[at], 0));
    }
    return true;
}

static bool search_faces(void *context, cw_range range, cw_list_batch *faces) {
    const corner_search *search = context;
    CW_AUTO cw_words bounds = {0}, corners = {0};
    CW_TRY(cw_join_load(&search->bounds, faces->first_item, faces->items.count, faces->items.items, &bounds));
    CW_TRY(cw_join_load(&search->ends, faces->first_item, faces->items.count, faces->items.items, &corners));
    for (size_t first = 0, end; first < faces->ends.count; first = end) {
        end = end_of_run(search->state->store, faces, first, bounds.items);
        CW_TRY(spare_corners(search, cw_bins_lane(search->spared.bins, range.lane), faces, first, end,
                             bounds.items, corners.items));
    }
    return true;
}

/* Cutting a thin face's edge at its own corner would cancel its sides against each other. */
static bool find_spared(cuts *state) {
    const cw_store *store = state->store;
    const cw_workspace *space = &store->space;
    const cw_lists *faces = &store->merged[2].chains;
    cw_bounds_view bounds = cw_bounds_of(&state->vertices.ends);
    CW_SCOPED(close_search) corner_search search = {state};
    cw_progress_expect(cw_list_count(faces));
    return cw_join_open(&search.bounds, space, &faces->items.view, 0, 1, &bounds.view) &&
           cw_join_open(&search.ends, space, &faces->items.view, 0, 1, &store->merged[1].chains.items.view) &&
           cw_scatter_open(&search.spared, space, cw_item_count(&state->vertices), 1, 0) &&
           cw_lists_in_chunks(space, faces, 0, search_faces, &search) &&
           cw_column_open_scratch(&state->spared, space, CW_INTEGERS(1)) &&
           cw_scatter_into(&search.spared, &state->spared);
}

static bool cut_edges(void *context, cw_range range, cw_list_batch *vertices) {
    const cuts *state = context;
    cw_store *store = state->store;
    CW_AUTO cw_words edges = {0}, spared = {0};
    CW_AUTO_BATCH segments = {0};
    CW_TRY(cw_view_load(&store->merged[1].chains.items.view, range.first, cw_range_size(range), &edges));
    CW_TRY(cw_view_load(&state->spared.view, vertices->first_item, vertices->items.count, &spared));
    CW_TRY(cw_resize(&segments.items, edges.count + 2 * spared.count));
    uint64_t *next = segments.items.items, *ends = vertices->ends.items;
    for (size_t edge = 0, at = 0; edge < cw_range_size(range); edge++) {
        *next++ = edges.items[2 * edge];
        for (; at < ends[edge]; at++) {
            next[0] = next[1] = vertices->items.items[at];
            next += spared.items[at] == CW_NONE ? 2 : 0;
        }
        *next++ = edges.items[2 * edge + 1];
        ends[edge] = (uint64_t)(next - segments.items.items) / 2;
    }
    segments.items.count = (size_t)(next - segments.items.items);
    CW_TRY(cw_gate_enter(range.job, 0));
    cw_lists_reserve(&store->split[1].input, &segments);
    cw_gate_leave(range.job, 0);
    for (size_t edge = 0; edge < cw_range_size(range); edge++)
        ends[edge] += segments.first;
    return cw_lists_write(&store->split[1].input, &segments) &&
           cw_column_write(&store->segment_ends, range.first, cw_range_size(range), ends);
}

typedef struct {
    cw_store *store;
    cw_join bounds;
} face_cutting;

static bool cut_faces(void *context, cw_range range, cw_list_batch *faces) {
    face_cutting *cutting = context;
    cw_store *store = cutting->store;
    CW_AUTO cw_words bounds = {0};
    CW_AUTO_BATCH segments = {0};
    CW_TRY(
        cw_join_load(&cutting->bounds, faces->first_item, faces->items.count, faces->items.items, &bounds));
    CW_TRY(cw_gate_enter(range.job, 0));
    for (size_t first = 0, end; first < faces->ends.count; first = end) {
        end = end_of_run(store, faces, first, bounds.items);
        size_t start = cw_list_start(faces, first);
        CW_TRY(cw_list_segments(store, faces->items.items + start, cw_list_start(faces, end) - start,
                                bounds.items + 2 * start, &segments));
        for (size_t face = first; face < end; face++) /* no merged face is empty */
            segments.ends.items[face - first] = segments.ends.items[faces->ends.items[face] - start - 1];
        segments.ends.count = end - first;
        CW_TRY(cw_lists_append(&store->split[2].input, &segments));
    }
    cw_gate_leave(range.job, 0);
    return true;
}

static bool copy_chains(void *input, cw_range range, cw_list_batch *chains) {
    CW_TRY(cw_gate_enter(range.job, 0));
    cw_lists_reserve(input, chains);
    cw_gate_leave(range.job, 0);
    return cw_lists_write(input, chains);
}

static bool cut_higher_cells(cw_store *store) {
    const cw_lists *faces = &store->merged[2].chains;
    cw_bounds_view bounds = cw_bounds_of(&store->segment_ends);
    face_cutting cutting = {store};
    bool ok = cw_join_open(&cutting.bounds, &store->space, &faces->items.view, 0, 1, &bounds.view) &&
              cw_lists_in_chunks(&store->space, faces, 0, cut_faces, &cutting);
    cw_join_close(&cutting.bounds);
    for (unsigned dimension = 3; ok && dimension < CW_DIMENSIONS; dimension++)
        ok = cw_lists_in_chunks(&store->space, &store->merged[dimension].chains, 0, copy_chains,
                                &store->split[dimension].input);
    return ok && cw_store_flush(store);
}

bool cw_cut_cells(cw_store *store) {
    CW_SCOPED(close_cuts) cuts state = {store};
    CW_TRY(find_cuts(&state));
    if (cw_item_count(&state.vertices) == 0)
        return true;
    uint64_t edges = cw_list_count(&state.vertices);
    cw_column_reserve(&store->segment_ends, edges);
    CW_TRY(find_spared(&state) && cw_lists_in_chunks(&store->space, &state.vertices, 0, cut_edges, &state) &&
           cw_store_flush(store));
    store->manifest.splits = cw_list_count(&store->split[1].input) - edges;
    store->manifest.is_split = true;
    return cut_higher_cells(store);
}
