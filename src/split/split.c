/* Makes a complex in which no vertex lies on the interior of an edge.
 *
 * Each edge is cut into segments, each face is written on the segments of its edges, and these fragments are
 * welded like input: two faces that met at a T-junction then share segments. No vertex is added or moved.
 * Beyond finding the cuts, it costs a second weld of all edges and higher cells. */
#include "split/split.h"

#include "algebra/fragments.h"
#include "weld/weld.h"

typedef struct {
    const cw_cuts *cuts;
    cw_complex *split;
    cw_lists *segments;
} edge_cutting;

static bool cut_edges(void *context, cw_range range, cw_list_batch *vertices) {
    const edge_cutting *cutting = context;
    size_t count = cw_range_size(range);
    CW_AUTO cw_words edges = {0};
    CW_AUTO cw_words spared = {0};
    CW_TRY(cw_view_load(&cutting->split->before->cells[1].chains.items.view, range.first, count, &edges));
    if (cw_rows(&cutting->cuts->spared) > 0)
        CW_TRY(
            cw_view_load(&cutting->cuts->spared.view, vertices->first_item, vertices->items.count, &spared));

    CW_AUTO_BATCH segments = {0};
    CW_AUTO cw_words ends = {0};
    CW_TRY(cw_resize(&segments.items, edges.count + 2 * vertices->items.count));
    CW_TRY(cw_resize(&ends, count));
    uint64_t *words = segments.items.items;
    size_t used = 0;
    for (size_t edge = 0; edge < count; edge++) {
        words[used++] = edges.items[2 * edge];
        for (size_t cut = cw_list_start(vertices, edge); cut < vertices->ends.items[edge]; cut++) {
            if (spared.count > 0 && spared.items[cut] != CW_NONE)
                continue;
            words[used++] = vertices->items.items[cut]; /* ends one segment */
            words[used++] = vertices->items.items[cut]; /* and starts the next */
        }
        words[used++] = edges.items[2 * edge + 1];
        ends.items[edge] = used / 2;
    }
    segments.items.count = used;

    CW_TRY(cw_gate_enter(range.job, 0));
    cw_lists_reserve(cutting->segments, &segments);
    cw_gate_leave(range.job, 0);
    for (size_t edge = 0; edge < count; edge++)
        ends.items[edge] += segments.first;
    CW_TRY(cw_lists_write(cutting->segments, &segments));
    return cw_column_write(&cutting->split->cells[1].fragment_ends, range.first, count, ends.items);
}

static bool make_segments(const cw_cuts *cuts, cw_complex *split, cw_lists *segments) {
    cw_column *fragment_ends = &split->cells[1].fragment_ends;
    edge_cutting cutting = {.cuts = cuts, .split = split, .segments = segments};
    CW_TRY(cw_lists_open_scratch_pairs(segments, split->space));
    cw_column_reserve(fragment_ends, cw_cell_count(split->before, 1));
    CW_TRY(cw_lists_in_chunks(split->space, &cuts->vertices, 0, cut_edges, &cutting));
    CW_TRY(cw_lists_flush(segments));
    return cw_column_flush(fragment_ends);
}

typedef struct {
    const cw_workspace *space;
    const cw_join *bounds; /* for each side of each face, where the segments of its edge start and end */
    cw_lists *faces;
} face_rewriting;

static bool rewrite_faces(void *context, cw_range range, cw_list_batch *faces) {
    const face_rewriting *rewriting = context;
    CW_AUTO cw_words bounds = {0};
    CW_AUTO_BATCH run = {0};
    CW_TRY(
        cw_join_load(rewriting->bounds, faces->first_item, faces->items.count, faces->items.items, &bounds));

    CW_TRY(cw_gate_enter(range.job, 0));
    for (size_t face = 0; face < faces->ends.count;) {
        cw_list_batch_clear(&run);
        for (size_t end = cw_end_of_face_run(rewriting->space, faces, face, bounds.items); face < end;
             face++) {
            for (size_t side = cw_list_start(faces, face); side < faces->ends.items[face]; side++)
                CW_TRY(cw_push_fragments(faces->items.items[side], bounds.items + 2 * side, &run.items));
            CW_TRY(cw_list_close(&run));
        }
        CW_TRY(cw_lists_append(rewriting->faces, &run));
    }
    cw_gate_leave(range.job, 0);
    return true;
}

bool cw_write_faces_on_segments(const cw_complex *split, cw_lists *faces) {
    const cw_lists *whole_faces = &split->before->cells[2].chains;
    cw_bounds_view segment_bounds = cw_bounds_of(&split->cells[1].fragment_ends);
    CW_AUTO_JOIN bounds = {0};
    face_rewriting rewriting = {.space = split->space, .bounds = &bounds, .faces = faces};
    CW_TRY(
        cw_join_open(&bounds, split->space, &whole_faces->items.view, 0, CW_TERM_KEYS, &segment_bounds.view));
    CW_TRY(cw_lists_open_scratch(faces, split->space));
    CW_TRY(cw_lists_in_chunks(split->space, whole_faces, 0, rewrite_faces, &rewriting));
    return cw_lists_flush(faces);
}

bool cw_split_at(cw_complex *split, cw_cuts *cuts) {
    CW_AUTO_LISTS fragments = {0};
    CW_TRY(make_segments(cuts, split, &fragments));
    cw_cuts_close(cuts);
    CW_TRY(cw_weld_fragments(split, 1, &fragments));
    cw_lists_close(&fragments);

    for (unsigned dimension = 2; dimension < CW_DIMENSIONS; dimension++) {
        /* Faces are not cut, so the cells above them are their own fragments as they stand. */
        const cw_lists *cells = &split->before->cells[dimension].chains;
        if (cw_list_count(cells) == 0)
            break;
        if (dimension == 2)
            CW_TRY(cw_write_faces_on_segments(split, &fragments));
        CW_TRY(cw_weld_fragments(split, dimension, dimension == 2 ? &fragments : cells));
    }
    return true;
}
