/* Finds where noding has left the old vertices, and welds them with the crossings. The old ones come first,
 * so they keep their numbers unless two have fused.
 *
 * A vertex lies where its lines end. A line that has collapsed takes no part in later rounds, so its vertices
 * go with whatever they are linked to. That costs components, a scatter and a join, but only where a vertex
 * has moved at all, which is rare. */
#include "arrange/vertices.h"

#include "arrange/lines.h"
#include "base/progress.h"
#include "external/components.h"
#include "external/join.h"
#include "weld/weld.h"

enum { XY_WORDS = sizeof(cw_xy) / sizeof(uint64_t) };

bool cw_noded_points_open(cw_noded_points *points, const cw_complex *before) {
    CW_TRY(cw_column_open_scratch(&points->positions, before->space, CW_REALS(CW_POSITION_WORDS)));
    cw_column_reserve(&points->positions, cw_cell_count(before, 0));
    return cw_column_open_scratch(&points->collapsed, before->space, CW_INTEGERS(2));
}

void cw_noded_points_close(cw_noded_points *points) {
    cw_column_close(&points->positions);
    cw_column_close(&points->collapsed);
}

typedef struct {
    const cw_view *from;
    cw_column *to;
} copying;

static bool copy_range(void *context, cw_range range) {
    const copying *work = context;
    CW_AUTO cw_words rows = {0};
    CW_TRY(cw_view_load(work->from, range.first, cw_range_size(range), &rows));
    return cw_column_write(work->to, range.first, cw_range_size(range), rows.items);
}

/* Into the first rows of a column, which are reserved. */
static bool copy_rows(const cw_workspace *space, const cw_view *from, cw_column *to) {
    cw_progress_expect(from->rows);
    CW_TRY(cw_in_chunks(space, 0, from->rows, copy_range, &(copying){.from = from, .to = to}));
    return cw_column_flush(to);
}

/* The vertices that collapsed edges link have the least of them as their root. */
typedef struct {
    const cw_complex *before;
    cw_column roots;
    cw_join roots_of_ends;
    cw_scatter places;
    cw_column root_positions;
} following;

static void close_following(following *work) {
    cw_join_close(&work->roots_of_ends);
    cw_scatter_close(&work->places);
    cw_column_close(&work->roots);
    cw_column_close(&work->root_positions);
}

static bool scatter_ends(void *context, cw_range range, cw_list_batch *lines) {
    following *work = context;
    cw_lane *lane = cw_bins_lane(work->places.bins, range.lane);
    CW_AUTO cw_words roots = {0};
    CW_TRY(cw_view_load(&work->roots_of_ends.view, 2 * range.first, 2 * cw_range_size(range), &roots));
    for (size_t edge = 0; edge < cw_range_size(range); edge++) {
        cw_path_cursor line = cw_line_in(lines, edge);
        for (size_t end = 0; end < 2 && line.count > 1; end++) {
            cw_xy at = line.points[end * (line.count - 1)];
            uint64_t place[XY_WORDS] = {cw_bits(at.x), cw_bits(at.y)};
            CW_TRY(cw_scatter_put_fields(&work->places, lane, roots.items[2 * edge + end], place, XY_WORDS));
        }
    }
    return true;
}

static bool place_roots(void *context, cw_range range, uint64_t *places) {
    following *work = context;
    CW_AUTO cw_words positions = {0};
    CW_TRY(cw_view_load(&cw_positions(work->before)->view, range.first, cw_range_size(range), &positions));
    for (size_t i = 0; i < cw_range_size(range); i++)
        if (places[XY_WORDS * i] != CW_NONE)
            memcpy(positions.items + CW_POSITION_WORDS * i, places + XY_WORDS * i, sizeof(cw_xy));
    return cw_column_write(&work->root_positions, range.first, cw_range_size(range), positions.items);
}

static bool follow_moves(const cw_complex *before, const cw_drawing *lines, cw_noded_points *points) {
    const cw_workspace *space = before->space;
    uint64_t vertices = cw_cell_count(before, 0);
    CW_SCOPED(close_following) following work = {.before = before};
    CW_TRY(cw_column_flush(&points->collapsed));
    CW_TRY(cw_components(space, vertices, &points->collapsed.view, &work.roots));
    CW_TRY(
        cw_join_open(&work.roots_of_ends, space, cw_all_edges(before), 0, CW_PLAIN_KEYS, &work.roots.view));
    CW_TRY(cw_scatter_open(&work.places, space, vertices, XY_WORDS, 2 * cw_figure_count(lines)));
    cw_progress_expect(cw_figure_count(lines));
    CW_TRY(cw_lists_in_lanes(space, &lines->figures, 0, scatter_ends, &work));
    cw_join_close(&work.roots_of_ends);

    CW_TRY(cw_column_open_scratch(&work.root_positions, space, CW_REALS(CW_POSITION_WORDS)));
    cw_column_reserve(&work.root_positions, vertices);
    CW_TRY(cw_scatter_each(&work.places, place_roots, &work));
    cw_scatter_close(&work.places);
    CW_TRY(cw_column_flush(&work.root_positions));

    CW_AUTO_JOIN moved = {0};
    CW_TRY(cw_join_open(&moved, space, &work.roots.view, 0, CW_PLAIN_KEYS, &work.root_positions.view));
    return copy_rows(space, &moved.view, &points->positions);
}

typedef struct {
    cw_view view;
    const cw_column *positions;
} points_view;

static bool read_points(const cw_view *view, uint64_t first, size_t count, uint64_t *points) {
    CW_AUTO cw_words positions = {0};
    CW_TRY(cw_view_load(&((const points_view *)view)->positions->view, first, count, &positions));
    memcpy(points, cw_drop_shifts(positions.items, count), count * sizeof(double[3]));
    return true;
}

static bool count_from_one(const cw_view *view, uint64_t first, size_t count, uint64_t *rows) {
    (void)view;
    for (size_t i = 0; i < count; i++)
        rows[i] = first + i + 1;
    return true;
}

static bool locate_vertices(cw_complex *arranged, const cw_column *fragment_positions) {
    const cw_column *first = &arranged->cells[0].first;
    CW_AUTO_JOIN positions = {0};
    CW_TRY(
        cw_join_open(&positions, arranged->space, &first->view, 0, CW_PLAIN_KEYS, &fragment_positions->view));
    cw_column_reserve(&arranged->own_positions, cw_rows(first));
    CW_TRY(copy_rows(arranged->space, &positions.view, &arranged->own_positions));
    return cw_complex_find_bounds(arranged);
}

bool cw_make_vertices(cw_complex *arranged, const cw_drawing *lines, cw_noded_points *points) {
    const cw_complex *before = arranged->before;
    if (points->has_moves)
        CW_TRY(follow_moves(before, lines, points));
    else
        CW_TRY(copy_rows(before->space, &cw_positions(before)->view, &points->positions));

    cw_view ends = {.rows = cw_cell_count(before, 0), .fields = 1, .read = count_from_one};
    cw_column_reserve(&arranged->cells[0].fragment_ends, ends.rows);
    CW_TRY(copy_rows(before->space, &ends, &arranged->cells[0].fragment_ends));

    points_view fragments = {.view = {.rows = cw_rows(&points->positions), .fields = 3, .read = read_points},
                             .positions = &points->positions};
    CW_TRY(cw_weld_points_in_plan(arranged, &fragments.view));
    return locate_vertices(arranged, &points->positions);
}
