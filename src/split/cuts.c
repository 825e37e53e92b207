/* Lists the vertices beside each edge, and marks those that must not cut it.
 *
 * The search gives pairs of edge and vertex in no order, so they are sorted by edge and by their place along
 * it. Then each face is joined with the cuts of its edges, since cutting a thin face at its own corner would
 * cancel its sides against each other. It costs the search, a sort of the cuts, and two joins over the faces'
 * sides. */
#include "split/cuts.h"

#include "algebra/fragments.h"
#include "base/progress.h"
#include "external/cache.h"
#include "external/join.h"
#include "split/own_corners.h"

/* The search needs most of the memory for itself. */
enum { SORTER_PARTS = 6 };

void cw_cuts_close(cw_cuts *cuts) {
    cw_lists_close(&cuts->vertices);
    cw_column_close(&cuts->spared);
}

/* The bits of positive doubles sort as the doubles do. */
bool cw_sort_cut(void *sorter, const cw_near_vertex *near) {
    uint64_t term = cw_term(near->vertex, !near->is_on_edge); /* negative if the cut bends the edge */
    return cw_sorter_add(sorter, near->edge, cw_bits(near->along), &term, sizeof term);
}

static bool take_cuts_of(cw_sorter *sorter, cw_sorted *next, uint64_t edge, bool may_bend,
                         cw_list_batch *batch) {
    while (next->found && next->major == edge) {
        size_t start = batch->items.count;
        uint64_t along = next->minor;
        while (next->found && next->major == edge && next->minor == along) {
            uint64_t term = *(const uint64_t *)next->data;
            if (may_bend || !cw_term_is_negative(term))
                CW_TRY(cw_push(&batch->items, cw_term_cell(term)));
            CW_TRY(cw_sorter_next(sorter, next));
        }
        /* Vertices with the same foot come from the sorter in an order that depends on threads. */
        if (batch->items.count > start)
            cw_sort_words(batch->items.items + start, batch->items.count - start);
    }
    return cw_list_close(batch);
}

bool cw_list_cuts(const cw_complex *complex, cw_sorter *sorter, const cw_column *fixed_edges, cw_cuts *cuts) {
    cw_sorted next;
    CW_TRY(cw_sorter_next(sorter, &next));
    CW_TRY(cw_lists_open_scratch(&cuts->vertices, complex->space));
    if (!next.found)
        return true;

    CW_AUTO_BATCH batch = {0};
    CW_AUTO_CACHE marks = CW_CACHE_FOR_SCAN;
    uint64_t edges = cw_cell_count(complex, 1);
    for (uint64_t edge = 0; edge < edges; edge++) {
        uint64_t mark = CW_NONE;
        if (cw_rows(fixed_edges) > 0)
            CW_TRY(cw_cached_word(&marks, &fixed_edges->view, edge, &mark));
        CW_TRY(take_cuts_of(sorter, &next, edge, mark == CW_NONE, &batch));
        bool is_full = batch.items.count + batch.ends.count >= cw_chunk_rows(complex->space);
        if (is_full || edge + 1 == edges) {
            CW_TRY(cw_lists_append(&cuts->vertices, &batch));
            CW_TRY(cw_progress_advance(0));
            cw_list_batch_clear(&batch);
        }
    }
    return cw_lists_flush(&cuts->vertices);
}

static uint64_t spanned_by_face(const cw_list_batch *faces, size_t face, const uint64_t *bounds) {
    uint64_t spanned = 0;
    for (size_t side = cw_list_start(faces, face); side < faces->ends.items[face]; side++)
        spanned += bounds[2 * side + 1] - bounds[2 * side];
    return spanned;
}

size_t cw_end_of_face_run(const cw_workspace *space, const cw_list_batch *faces, size_t first,
                          const uint64_t *bounds) {
    size_t end = first;
    for (uint64_t spanned = 0; end < faces->ends.count && spanned < cw_batch_items(space); end++)
        spanned += spanned_by_face(faces, end, bounds);
    return end;
}

typedef struct {
    const cw_workspace *space;
    const cw_lists *vertices;
    cw_join bounds; /* for each side of each face, where the cuts of its edge lie among `vertices` */
    cw_join ends;   /* and the two vertices of that edge */
    cw_scatter spared;
} corner_search;

static void close_search(corner_search *search) {
    cw_join_close(&search->bounds);
    cw_join_close(&search->ends);
    cw_scatter_close(&search->spared);
}

/* A batch of faces, with the rows of the two joins. */
typedef struct {
    const cw_list_batch *faces;
    const uint64_t *bounds, *ends;
    cw_lane *lane;
} joined_faces;

static bool spare_corners(const corner_search *search, joined_faces batch, size_t first, size_t end) {
    const cw_list_batch *faces = batch.faces;
    CW_AUTO cw_words cuts = {0};
    for (size_t side = cw_list_start(faces, first); side < cw_list_start(faces, end); side++)
        for (uint64_t cut = batch.bounds[2 * side]; cut < batch.bounds[2 * side + 1]; cut++)
            CW_TRY(cw_push(&cuts, cut));
    if (cuts.count == 0)
        return true;

    CW_AUTO cw_words vertices = {0};
    CW_TRY(cw_resize(&vertices, cuts.count));
    CW_TRY(cw_gather(search->space, &search->vertices->items.view, cuts.items, cuts.count, CW_PLAIN_KEYS,
                     vertices.items));

    CW_AUTO cw_bytes spared = {0};
    size_t first_cut = 0;
    for (size_t face = first; face < end; face++) {
        size_t count = spanned_by_face(faces, face, batch.bounds);
        if (count == 0)
            continue;
        size_t first_side = cw_list_start(faces, face);
        cw_cut_face cut_face = {.edges = cw_list_size(faces, face),
                                .ends = batch.ends + 2 * first_side,
                                .bounds = batch.bounds + 2 * first_side,
                                .cuts = vertices.items + first_cut};
        CW_TRY(cw_spare_own_corners(cut_face, &spared));
        for (size_t i = 0; i < count; i++)
            if (spared.items[i])
                CW_TRY(cw_scatter_put(&search->spared, batch.lane, cuts.items[first_cut + i], 0));
        first_cut += count;
    }
    return true;
}

static bool search_faces(void *context, cw_range range, cw_list_batch *faces) {
    const corner_search *search = context;
    CW_AUTO cw_words bounds = {0};
    CW_AUTO cw_words ends = {0};
    CW_TRY(cw_join_load(&search->bounds, faces->first_item, faces->items.count, faces->items.items, &bounds));
    CW_TRY(cw_join_load(&search->ends, faces->first_item, faces->items.count, faces->items.items, &ends));
    joined_faces batch = {.faces = faces,
                          .bounds = bounds.items,
                          .ends = ends.items,
                          .lane = cw_bins_lane(search->spared.bins, range.lane)};
    for (size_t first = 0; first < faces->ends.count;) {
        size_t end = cw_end_of_face_run(search->space, faces, first, bounds.items);
        CW_TRY(spare_corners(search, batch, first, end));
        first = end;
    }
    return true;
}

static bool find_spared(const cw_complex *complex, cw_cuts *cuts) {
    const cw_workspace *space = complex->space;
    const cw_lists *faces = &complex->cells[2].chains;
    const cw_view *sides = &faces->items.view;
    cw_bounds_view bounds = cw_bounds_of(&cuts->vertices.ends);
    CW_SCOPED(close_search) corner_search search = {.space = space, .vertices = &cuts->vertices};
    cw_progress_expect(cw_list_count(faces));

    CW_TRY(cw_join_open(&search.bounds, space, sides, 0, CW_TERM_KEYS, &bounds.view));
    CW_TRY(cw_join_open(&search.ends, space, sides, 0, CW_TERM_KEYS, &complex->cells[1].chains.items.view));
    CW_TRY(cw_scatter_open(&search.spared, space, cw_item_count(&cuts->vertices), 1, 0));
    CW_TRY(cw_lists_in_chunks(space, faces, 0, search_faces, &search));
    CW_TRY(cw_column_open_scratch(&cuts->spared, space, CW_INTEGERS(1)));
    return cw_scatter_into(&search.spared, &cuts->spared);
}

bool cw_find_cuts(const cw_complex *complex, const cw_metric *metric, const cw_column *fixed_edges,
                  bool spares_own_corners, cw_cuts *cuts) {
    CW_AUTO_SORTER *sorter = cw_sorter_open(complex->space, SORTER_PARTS);
    CW_TRY(sorter);
    CW_TRY(cw_find_near_vertices(complex, metric, metric->epsilon, cw_sort_cut, sorter));
    CW_TRY(cw_list_cuts(complex, sorter, fixed_edges, cuts));
    cw_sorter_close(&sorter);
    if (!spares_own_corners || cw_item_count(&cuts->vertices) == 0)
        return true;
    return find_spared(complex, cuts);
}
