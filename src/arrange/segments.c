/* Writes each noded line as segments between fragments of vertices, and welds both. An inner point takes the
 * height that its edge has there. It costs a pass over the lines, a join with the positions, and the welds.
 */
#include "arrange/segments.h"

#include "arrange/lines.h"
#include "arrange/vertices.h"
#include "base/progress.h"
#include "external/join.h"
#include "weld/weld.h"

typedef struct {
    cw_complex *arranged;
    cw_join old_positions; /* of the ends of the edges */
    cw_noded_points points;
    cw_lists segments;
} segmenting;

static void close_segmenting(segmenting *work) {
    cw_join_close(&work->old_positions);
    cw_noded_points_close(&work->points);
    cw_lists_close(&work->segments);
}

/* What a batch of lines gives. */
typedef struct {
    cw_words edges, old_positions;
    CW_ARRAY(cw_position) inner_points;
    cw_words collapsed;
    bool has_moves;
    cw_list_batch segments;
    cw_words segment_ends;
} line_batch;

static void free_line_batch(line_batch *batch) {
    cw_free(batch->edges.items);
    cw_free(batch->old_positions.items);
    cw_free(batch->inner_points.items);
    cw_free(batch->collapsed.items);
    cw_list_batch_free(&batch->segments);
    cw_free(batch->segment_ends.items);
}

static bool take_points(line_batch *batch, size_t edge, const cw_path_cursor *line) {
    const cw_position *ends = (const cw_position *)batch->old_positions.items + 2 * edge;
    cw_xy from = {ends[0].point[0], ends[0].point[1]};
    cw_xy to = {ends[1].point[0], ends[1].point[1]};
    batch->has_moves |=
        !cw_xy_equal(from, line->points[0]) || !cw_xy_equal(to, line->points[line->count - 1]);
    if (line->count == 1) {
        batch->has_moves = true;
        return cw_append(&batch->collapsed, batch->edges.items + 2 * edge, 2);
    }
    double rise = ends[1].point[2] - ends[0].point[2];
    for (size_t i = 1; i + 1 < line->count; i++) {
        cw_xy at = line->points[i];
        double height = ends[0].point[2] + rise * cw_nearest_share(from, to, at, CW_UNSCALED);
        CW_TRY(cw_push(&batch->inner_points, (cw_position){.point = {at.x, at.y, height}}));
    }
    return true;
}

static bool join_points(line_batch *batch, const cw_list_batch *lines, uint64_t next_point) {
    cw_words *words = &batch->segments.items;
    for (size_t edge = 0; edge < lines->ends.count; edge++) {
        cw_path_cursor line = cw_line_in(lines, edge);
        CW_TRY(cw_push(words, batch->edges.items[2 * edge]));
        for (size_t i = 1; i < cw_segment_count(&line); i++, next_point++) {
            CW_TRY(cw_push(words, next_point)); /* ends one segment */
            CW_TRY(cw_push(words, next_point)); /* and starts the next */
        }
        CW_TRY(cw_push(words, batch->edges.items[2 * edge + 1]));
        CW_TRY(cw_push(&batch->segment_ends, words->count / 2));
    }
    return true;
}

static bool cut_lines(void *context, cw_range range, cw_list_batch *lines) {
    segmenting *work = context;
    size_t count = cw_range_size(range);
    CW_SCOPED(free_line_batch) line_batch batch = {0};
    CW_TRY(cw_view_load(cw_all_edges(work->arranged->before), range.first, count, &batch.edges));
    CW_TRY(cw_join_load(&work->old_positions, 2 * range.first, 2 * count, batch.edges.items,
                        &batch.old_positions));
    for (size_t edge = 0; edge < count; edge++) {
        cw_path_cursor line = cw_line_in(lines, edge);
        CW_TRY(take_points(&batch, edge, &line));
    }

    CW_TRY(cw_gate_enter(range.job, 0));
    uint64_t first_point = cw_column_reserve(&work->points.positions, batch.inner_points.count);
    work->points.has_moves |= batch.has_moves;
    CW_TRY(cw_column_append(&work->points.collapsed, batch.collapsed.count / 2, batch.collapsed.items));
    CW_TRY(join_points(&batch, lines, first_point));
    cw_lists_reserve(&work->segments, &batch.segments);
    cw_gate_leave(range.job, 0);

    for (size_t edge = 0; edge < count; edge++)
        batch.segment_ends.items[edge] += batch.segments.first;
    CW_TRY(cw_column_write(&work->points.positions, first_point, batch.inner_points.count,
                           batch.inner_points.items));
    CW_TRY(cw_lists_write(&work->segments, &batch.segments));
    return cw_column_write(&work->arranged->cells[1].fragment_ends, range.first, count,
                           batch.segment_ends.items);
}

bool cw_make_segments(cw_complex *arranged, const cw_drawing *lines) {
    const cw_complex *before = arranged->before;
    cw_column *fragment_ends = &arranged->cells[1].fragment_ends;
    CW_SCOPED(close_segmenting) segmenting work = {.arranged = arranged};
    CW_TRY(cw_noded_points_open(&work.points, before));
    CW_TRY(cw_lists_open_scratch_pairs(&work.segments, before->space));
    CW_TRY(cw_join_open(&work.old_positions, before->space, cw_all_edges(before), 0, CW_PLAIN_KEYS,
                        &cw_positions(before)->view));
    cw_column_reserve(fragment_ends, cw_figure_count(lines));
    cw_progress_expect(cw_figure_count(lines));
    CW_TRY(cw_lists_in_chunks(before->space, &lines->figures, 0, cut_lines, &work));
    cw_join_close(&work.old_positions);
    CW_TRY(cw_lists_flush(&work.segments));
    CW_TRY(cw_column_flush(fragment_ends));

    CW_TRY(cw_make_vertices(arranged, lines, &work.points));
    cw_noded_points_close(&work.points);
    return cw_weld_fragments(arranged, 1, &work.segments);
}
