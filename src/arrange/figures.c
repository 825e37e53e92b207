/* Turns the faces' chains round, to give each edge its faces, and draws them along its noded line. It costs a
 * sort of the faces' terms, and a pass over the lines. */
#include "arrange/figures.h"

#include "arrange/lines.h"
#include "base/progress.h"

enum { USE_SORTER_PARTS = 4 };
enum { USES_GATE, APPEND_GATE };

typedef struct {
    const cw_drawn_cells *cells;
    cw_sorter *uses; /* an edge, and the term of the label of a face that has it */
    cw_sorted next_use;
    cw_drawing *segments;
} segment_drawing;

static bool sort_uses(void *context, cw_range range, cw_list_batch *faces) {
    const segment_drawing *work = context;
    const cw_column *levels_of_faces = &work->cells->levels->of_faces;
    CW_AUTO cw_words sets = {0};
    if (cw_rows(levels_of_faces) > 0)
        CW_TRY(cw_view_load(&levels_of_faces->view, range.first, cw_range_size(range), &sets));
    for (size_t face = 0; face < faces->ends.count; face++) {
        uint64_t set = sets.count > 0 ? sets.items[face] : 0;
        if (work->cells->level != 0 && set != work->cells->level)
            continue;
        uint64_t label = (range.first + face) << CW_MOST_LEVELS | set;
        const uint64_t *edges = cw_list_items(faces, face);
        for (size_t i = 0; i < cw_list_size(faces, face); i++) {
            uint64_t use = cw_term(label, cw_term_is_negative(edges[i]));
            CW_TRY(cw_sorter_add(work->uses, cw_term_cell(edges[i]), use, NULL, 0));
        }
    }
    return true;
}

/* Gives a list for each edge of the range. */
static bool take_uses(segment_drawing *work, cw_range range, cw_list_batch *uses) {
    cw_sorted *next = &work->next_use;
    CW_TRY(cw_resize(&uses->items, 0));
    CW_TRY(cw_gate_enter(range.job, USES_GATE));
    for (uint64_t edge = range.first; edge < range.end; edge++) {
        while (next->found && next->major == edge) {
            CW_TRY(cw_push(&uses->items, next->minor));
            CW_TRY(cw_sorter_next(work->uses, next));
        }
        CW_TRY(cw_list_close(uses));
    }
    cw_gate_leave(range.job, USES_GATE);
    return true;
}

static bool sketch_segment(const cw_xy ends[2], const uint64_t *uses, size_t count, cw_sketch *sketch) {
    for (size_t i = 0; i < count; i++)
        if (!cw_term_is_negative(uses[i]))
            CW_TRY(cw_sketch_add_side(sketch, cw_term_cell(uses[i]), ends[0], ends[1]));
    if (sketch->paths.count == 0)
        CW_TRY(cw_sketch_add_side(sketch, CW_NONE, ends[0], ends[1]));
    for (size_t i = 0; i < count; i++)
        if (cw_term_is_negative(uses[i]))
            CW_TRY(cw_sketch_add_side(sketch, cw_term_cell(uses[i]), ends[1], ends[0]));
    return true;
}

static bool load_levels_of_segments(const cw_drawn_cells *cells, cw_range edges, cw_words *sets) {
    const cw_column *ends = &cells->arranged->cells[1].fragment_ends;
    uint64_t first = 0;
    uint64_t end;
    if (edges.first > 0)
        CW_TRY(cw_column_read(ends, edges.first - 1, 1, &first));
    CW_TRY(cw_column_read(ends, edges.end - 1, 1, &end));
    return cw_view_load(&cells->levels_of_segments->view, first, end - first, sets);
}

static bool draw_lines(void *context, cw_range range, cw_list_batch *lines) {
    segment_drawing *work = context;
    const cw_drawn_cells *cells = work->cells;
    CW_AUTO_BATCH uses = {0};
    CW_AUTO cw_words sets = {0};
    CW_TRY(take_uses(work, range, &uses));
    if (cells->level != 0)
        CW_TRY(load_levels_of_segments(cells, range, &sets));

    CW_AUTO_BATCH figures = {0};
    CW_AUTO_SKETCH sketch = {0};
    for (size_t edge = 0; edge < lines->ends.count; edge++) {
        cw_path_cursor line = cw_line_in(lines, edge);
        size_t use_count = cw_list_size(&uses, edge);
        for (size_t i = 0; i < cw_segment_count(&line); i++) {
            bool is_line =
                cells->with_mere_lines || (sets.count > 0 && sets.items[figures.ends.count] & cells->level);
            cw_sketch_clear(&sketch);
            if (line.count > 1 && (use_count > 0 || is_line))
                CW_TRY(sketch_segment(line.points + i, cw_list_items(&uses, edge), use_count, &sketch));
            CW_TRY(cw_figure_put(&figures, (cw_figure_head){0}, &sketch));
        }
    }
    return cw_drawing_append(work->segments, range.job, APPEND_GATE, &figures);
}

bool cw_draw_segments(const cw_drawn_cells *cells, cw_drawing *segments) {
    const cw_workspace *space = cells->arranged->space;
    const cw_lists *faces = &cells->arranged->before->cells[2].chains;
    CW_AUTO_SORTER *uses = cw_sorter_open(space, USE_SORTER_PARTS);
    CW_TRY(uses);
    segment_drawing work = {.cells = cells, .uses = uses, .segments = segments};
    cw_progress_expect(cw_list_count(faces) + cw_figure_count(cells->lines));
    CW_TRY(cw_lists_in_chunks(space, faces, 0, sort_uses, &work));

    CW_TRY(cw_sorter_next(uses, &work.next_use));
    CW_TRY(cw_drawing_open(segments, space));
    CW_TRY(cw_lists_in_chunks(space, &cells->lines->figures, 0, draw_lines, &work));
    return cw_drawing_flush(segments);
}
