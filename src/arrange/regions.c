/* Turns the faces' chains round, to give each segment its faces, and sweeps the segments in strips.
 *
 * The number of a figure is that of its segment, and its first path runs as the segment does. So the side of
 * a region names its term without any look-up. It costs a sort of the faces' terms, one sweep, and a record
 * of a region's sides for each face over it. */
#include "arrange/regions.h"

#include "arrange/lines.h"
#include "base/progress.h"
#include "strips/regions.h"

enum { USE_SORTER_PARTS = 4 };
enum { USES_GATE, APPEND_GATE };

typedef struct {
    bool with_mere_lines;
    cw_sorter *uses; /* an edge, and the term of a face that has it */
    cw_sorted next_use;
    cw_drawing *segments;
} segment_drawing;

static bool sort_uses(void *uses, cw_range range, cw_list_batch *faces) {
    for (size_t face = 0; face < faces->ends.count; face++) {
        const uint64_t *edges = cw_list_items(faces, face);
        for (size_t i = 0; i < cw_list_size(faces, face); i++) {
            uint64_t use = cw_term(range.first + face, cw_term_is_negative(edges[i]));
            CW_TRY(cw_sorter_add(uses, cw_term_cell(edges[i]), use, NULL, 0));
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

static bool draw_lines(void *context, cw_range range, cw_list_batch *lines) {
    segment_drawing *work = context;
    CW_AUTO_BATCH uses = {0};
    CW_AUTO_BATCH figures = {0};
    CW_AUTO_SKETCH sketch = {0};
    CW_TRY(take_uses(work, range, &uses));
    for (size_t edge = 0; edge < lines->ends.count; edge++) {
        cw_path_cursor line = cw_line_in(lines, edge);
        size_t use_count = cw_list_size(&uses, edge);
        bool is_drawn = line.count > 1 && (use_count > 0 || work->with_mere_lines);
        for (size_t i = 0; i < cw_segment_count(&line); i++) {
            cw_sketch_clear(&sketch);
            if (is_drawn)
                CW_TRY(sketch_segment(line.points + i, cw_list_items(&uses, edge), use_count, &sketch));
            CW_TRY(cw_figure_put(&figures, (cw_figure_head){0}, &sketch));
        }
    }
    return cw_drawing_append(work->segments, range.job, APPEND_GATE, &figures);
}

bool cw_draw_segments(const cw_complex *complex, const cw_drawing *lines, bool with_mere_lines,
                      cw_drawing *segments) {
    const cw_lists *faces = &complex->cells[2].chains;
    CW_AUTO_SORTER *uses = cw_sorter_open(complex->space, USE_SORTER_PARTS);
    CW_TRY(uses);
    cw_progress_expect(cw_list_count(faces) + cw_figure_count(lines));
    CW_TRY(cw_lists_in_chunks(complex->space, faces, 0, sort_uses, uses));

    segment_drawing work = {.with_mere_lines = with_mere_lines, .uses = uses, .segments = segments};
    CW_TRY(cw_sorter_next(uses, &work.next_use));
    CW_TRY(cw_drawing_open(segments, complex->space));
    CW_TRY(cw_lists_in_chunks(complex->space, &lines->figures, 0, draw_lines, &work));
    return cw_drawing_flush(segments);
}

typedef struct {
    bool with_uncovered;
    cw_sorter *records;
} region_sorting;

static bool sort_region(void *context, const cw_region *region) {
    const region_sorting *work = context;
    cw_windings windings = region->windings;
    const cw_winding_number uncovered = {.label = CW_NONE, .winding = 1};
    if (windings.count == 0 && !work->with_uncovered)
        return true;
    if (windings.count == 0)
        windings = (cw_windings){.items = &uncovered, .count = 1};
    if (!region->sides)
        return cw_fail_region_too_large(region);

    size_t bytes = sizeof(cw_region_record) + region->side_count * sizeof(uint64_t);
    CW_AUTO_POINTER(cw_region_record) record = cw_allocate(bytes);
    CW_TRY(record);
    for (size_t i = 0; i < region->side_count; i++)
        record->sides[i] = cw_term(region->sides[i].figure, region->sides[i].is_against);
    cw_sort_words(record->sides, region->side_count);
    for (size_t i = 0; i < windings.count; i++) {
        record->winding = windings.items[i].winding;
        CW_TRY(cw_sorter_add(work->records, windings.items[i].label, record->sides[0], record, bytes));
    }
    return true;
}

static bool sweep_strip(void *finder, cw_strip *strip) {
    CW_TRY(cw_graph_build(&strip->kernel.graph, &strip->kernel.sketch));
    return cw_region_finder_take(finder, strip);
}

bool cw_sort_regions(const cw_drawing *segments, bool with_uncovered, cw_sorter *records) {
    region_sorting work = {.with_uncovered = with_uncovered, .records = records};
    CW_AUTO_REGION_FINDER *finder =
        cw_region_finder_open(segments->space, CW_ALL_REGIONS, sort_region, &work);
    CW_TRY(finder);
    CW_TRY(cw_each_strip(segments, 0, sweep_strip, finder));
    return cw_region_finder_finish(finder);
}
