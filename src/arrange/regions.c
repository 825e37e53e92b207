/* Sweeps the segments in strips. The number of a figure is that of its segment, so the side of a region names
 * its term without any look-up. It costs one sweep, and a record of a region's sides for each face over it.
 *
 * With several levels of detail, that sweep serves only the faces that levels share, which so take the cuts
 * of all. Then each level has a sweep of its own faces, in which the sides of those fragments are lines. */
#include "arrange/regions.h"

#include "strips/regions.h"

enum { BORDER_SORTER_PARTS = 8 };

typedef struct {
    bool with_uncovered;
    cw_sorter *records;
    cw_sorter *borders; /* in the sweep for shared faces: the sides of their fragments, with their levels */
} region_sorting;

static bool has_several(uint64_t set) { return (set & (set - 1)) != 0; }

static bool add_record(const region_sorting *work, cw_winding_number face, cw_region_record *record,
                       size_t sides) {
    uint64_t levels = cw_levels_of_label(face.label);
    if (work->borders && !has_several(levels))
        return true;
    for (size_t i = 0; work->borders && i < sides; i++)
        CW_TRY(cw_sorter_add(work->borders, cw_term_cell(record->sides[i]), levels, NULL, 0));
    record->winding = face.winding;
    return cw_sorter_add(work->records, face.label == CW_NONE ? CW_NONE : cw_face_of_label(face.label),
                         record->sides[0], record, sizeof *record + sides * sizeof(uint64_t));
}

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

    CW_AUTO_POINTER(cw_region_record) record =
        cw_allocate(sizeof *record + region->side_count * sizeof(uint64_t));
    CW_TRY(record);
    for (size_t i = 0; i < region->side_count; i++)
        record->sides[i] = cw_term(region->sides[i].figure, region->sides[i].is_against);
    cw_sort_words(record->sides, region->side_count);
    for (size_t i = 0; i < windings.count; i++)
        CW_TRY(add_record(work, windings.items[i], record, region->side_count));
    return true;
}

static bool sweep_strip(void *finder, cw_strip *strip) {
    CW_TRY(cw_graph_build(&strip->kernel.graph, &strip->kernel.sketch));
    return cw_region_finder_take(finder, strip);
}

static bool sweep(const cw_drawn_cells *cells, region_sorting work) {
    CW_AUTO_DRAWING segments = {0};
    CW_TRY(cw_draw_segments(cells, &segments));
    cw_memory_trim();
    CW_AUTO_REGION_FINDER *finder = cw_region_finder_open(segments.space, CW_ALL_REGIONS, sort_region, &work);
    CW_TRY(finder);
    CW_TRY(cw_each_strip(&segments, 0, sweep_strip, finder));
    return cw_region_finder_finish(finder);
}

bool cw_sort_regions(cw_drawn_cells cells, cw_sorter *records) {
    if (cells.levels->count < 2)
        return sweep(&cells, (region_sorting){.with_uncovered = cells.with_mere_lines, .records = records});

    const cw_workspace *space = cells.arranged->space;
    CW_AUTO_COLUMN levels_of_segments = {0};
    CW_AUTO_SORTER *borders = cw_sorter_open(space, BORDER_SORTER_PARTS);
    CW_TRY(borders);
    CW_TRY(sweep(&cells, (region_sorting){.records = records, .borders = borders}));
    CW_TRY(cw_unite_sets(space, borders, cw_rows(&cells.arranged->cells[1].map), 0, &levels_of_segments));
    cw_sorter_close(&borders);

    cells.levels_of_segments = &levels_of_segments;
    for (unsigned level = 0; level < cells.levels->count; level++) {
        cells.level = (uint64_t)1 << level;
        CW_TRY(sweep(&cells, (region_sorting){.records = records}));
    }
    return true;
}
