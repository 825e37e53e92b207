/* Finds where vertices meet fixed sides. It is the search of the edge split, but here the vertex gives way
 * and the edge stays straight. The pairs are sorted by edge to keep those of fixed edges, by vertex to keep
 * the nearest of each, and by edge again for the cuts. They are few, so the cost is that of the search. */
#include "split/fixed_sides.h"

#include "base/progress.h"
#include "external/cache.h"

/* Two sorters are open at a time, and the search needs most of the memory for itself. */
enum { SORTER_PARTS = 8 };

static bool sort_by_edge(void *sorter, const cw_near_vertex *near) {
    return cw_sorter_add(sorter, near->edge, 0, near, sizeof *near);
}

/* Edges that are equally near stay in their order. */
static bool sort_by_vertex(const cw_complex *complex, const cw_metric *metric, const cw_column *fixed_edges,
                           cw_sorter *by_vertex) {
    CW_AUTO_SORTER *by_edge = cw_sorter_open(complex->space, SORTER_PARTS);
    CW_TRY(by_edge);
    CW_TRY(cw_find_near_vertices(complex, metric, metric->epsilon, sort_by_edge, by_edge));
    CW_AUTO_CACHE marks = CW_CACHE_FOR_SCAN;
    for (;;) {
        cw_sorted pair;
        CW_TRY(cw_sorter_next(by_edge, &pair));
        if (!pair.found)
            return true;
        const cw_near_vertex *near = pair.data;
        uint64_t mark;
        CW_TRY(cw_cached_word(&marks, &fixed_edges->view, near->edge, &mark));
        if (mark != CW_NONE)
            CW_TRY(cw_sorter_add(by_vertex, near->vertex, cw_bits(near->distance), near, sizeof *near));
    }
}

typedef struct {
    const cw_column *fixed_vertices;
    cw_sorter *by_vertex, *cuts;
    cw_sorted next;
    cw_column *points;
} moving;

static void close_moving(moving *work) {
    cw_sorter_close(&work->by_vertex);
    cw_sorter_close(&work->cuts);
}

static bool move_vertices(void *context, uint64_t first, size_t count, uint64_t *positions) {
    moving *work = context;
    double *points = cw_drop_shifts(positions, count);
    CW_AUTO cw_words marks = {0};
    CW_TRY(cw_view_load(&work->fixed_vertices->view, first, count, &marks));
    while (work->next.found && work->next.major < first + count) {
        cw_near_vertex nearest = *(const cw_near_vertex *)work->next.data;
        size_t row = nearest.vertex - first;
        if (marks.items[row] == CW_NONE) {
            if (!nearest.is_on_edge)
                memcpy(points + 3 * row, nearest.foot, sizeof nearest.foot);
            nearest.is_on_edge = true;
            CW_TRY(cw_sort_cut(work->cuts, &nearest));
        }
        while (work->next.found && work->next.major == nearest.vertex)
            CW_TRY(cw_sorter_next(work->by_vertex, &work->next));
    }
    CW_TRY(cw_progress_advance(0));
    return cw_column_append(work->points, count, points);
}

bool cw_find_moves(const cw_complex *complex, const cw_metric *metric, cw_fixed_marks fixed, cw_cuts *cuts,
                   cw_column *points) {
    const cw_workspace *space = complex->space;
    CW_SCOPED(close_moving) moving work = {.fixed_vertices = fixed.vertices, .points = points};
    work.by_vertex = cw_sorter_open(space, SORTER_PARTS);
    CW_TRY(work.by_vertex);
    CW_TRY(sort_by_vertex(complex, metric, fixed.edges, work.by_vertex));
    CW_TRY(cw_sorter_next(work.by_vertex, &work.next));

    work.cuts = cw_sorter_open(space, SORTER_PARTS);
    CW_TRY(work.cuts);
    if (work.next.found) {
        const cw_view *positions = &cw_positions(complex)->view;
        CW_TRY(cw_column_open_scratch(points, space, CW_REALS(3)));
        CW_TRY(cw_view_scan(positions, space, 0, positions->rows, move_vertices, &work));
        CW_TRY(cw_column_flush(points));
    }
    return cw_list_cuts(complex, work.cuts, fixed.edges, cuts);
}
