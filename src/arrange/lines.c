/* Draws each edge once, however many faces it has, since noding needs no labels but to rank vertices. It
 * costs a join of the edges with the positions, and the noding. */
#include "arrange/lines.h"

#include "base/progress.h"
#include "external/join.h"
#include "strips/noding.h"

typedef struct {
    const cw_column *fixed_edges;
    const cw_join *positions;
    cw_drawing *lines;
} edge_drawing;

static cw_xy in_plan(const cw_position *position) { return (cw_xy){position->point[0], position->point[1]}; }

static bool draw_edges(void *context, cw_range range, cw_list_batch *edges) {
    const edge_drawing *work = context;
    CW_AUTO cw_words positions = {0};
    CW_AUTO cw_words labels = {0};
    CW_TRY(
        cw_join_load(work->positions, edges->first_item, edges->items.count, edges->items.items, &positions));
    if (cw_rows(work->fixed_edges) > 0)
        CW_TRY(cw_view_load(&work->fixed_edges->view, range.first, cw_range_size(range), &labels));

    CW_AUTO_BATCH figures = {0};
    CW_AUTO_SKETCH sketch = {0};
    for (size_t edge = 0; edge < cw_range_size(range); edge++) {
        const cw_position *ends = (const cw_position *)positions.items + 2 * edge;
        cw_xy points[] = {in_plan(&ends[0]), in_plan(&ends[1])};
        size_t count = cw_xy_equal(points[0], points[1]) ? 1 : 2;
        cw_sketch_clear(&sketch);
        CW_TRY(cw_sketch_add(&sketch, labels.count > 0 ? labels.items[edge] : CW_NONE, points, count));
        CW_TRY(cw_figure_put(&figures, (cw_figure_head){0}, &sketch));
    }
    return cw_drawing_append(work->lines, range.job, 0, &figures);
}

bool cw_node_edges(const cw_complex *complex, const cw_column *fixed_edges, double radius,
                   cw_drawing *lines) {
    const cw_lists *edges = &complex->cells[1].chains;
    CW_AUTO_JOIN positions = {0};
    edge_drawing work = {.fixed_edges = fixed_edges, .positions = &positions, .lines = lines};
    CW_TRY(cw_drawing_open(lines, complex->space));
    CW_TRY(cw_join_open(&positions, complex->space, &edges->items.view, 0, CW_PLAIN_KEYS,
                        &cw_positions(complex)->view));
    cw_progress_expect(cw_list_count(edges));
    CW_TRY(cw_lists_in_chunks(complex->space, edges, 0, draw_edges, &work));
    cw_join_close(&positions);
    CW_TRY(cw_drawing_flush(lines));
    return cw_node_drawing(lines, radius, &(cw_noding_watcher){.context = NULL});
}
