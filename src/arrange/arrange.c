/* Makes the arrangement of a map in four steps. The edges are noded as mere lines. Their points become the
 * vertices, and their sides the segments. A sweep over the segments, which now know their faces, gives the
 * regions. Each face then falls into the regions that it winds round.
 *
 * Vertices, segments and regions are all welded as fragments, so their numbers follow the cells that they
 * come from, and nothing depends on the strips. It costs the noding, one sweep, and a weld of each dimension.
 */
#include "arrange/arrange.h"

#include "arrange/faces.h"
#include "arrange/lines.h"
#include "arrange/regions.h"
#include "arrange/segments.h"
#include "result/fixed.h"
#include "survey/ruler.h"

enum { REGION_SORTER_PARTS = 4 };

static bool require_one_level(const cw_store *store) {
    CW_SCOPED(cw_levels_close) cw_levels levels = {0};
    CW_TRY(cw_name_levels(store, &levels));
    if (levels.count < 2)
        return true;
    return cw_fail("a partition is made of one level of detail, but the store has both %.*s and %.*s; choose "
                   "one with --lod",
                   (int)levels.names[0].size, levels.names[0].data, (int)levels.names[1].size,
                   levels.names[1].data);
}

static bool is_map(const cw_store *store, const cw_complex *weld) {
    bool has_one_height = cw_cell_count(weld, 0) == 0 || weld->bounds.least[2] == weld->bounds.greatest[2];
    return (cw_store_settings(store)->plan || has_one_height) && cw_cell_count(weld, CW_SOLIDS) == 0;
}

bool cw_require_arrangeable(const cw_store *store, bool partitions) {
    const cw_complex *weld = cw_store_complex(store, CW_STEP_WELD);
    if (cw_store_team(store))
        return cw_fail("cellweld-mpi does not distribute the splitting of faces; run cellweld");
    if (!is_map(store, weld))
        return cw_fail(
            "faces are split only in a map, but the store has solids or several heights; to cut a map "
            "by x and y alone, merge it into a new store with --plan, or with plan = true in cw.open");
    if (!cw_is_oriented(weld) && cw_cell_count(weld, CW_SURFACES) > 0)
        return cw_fail(
            "faces without directions enclose nothing, and so cannot be split; give their edges signs");
    if (weld->cells[CW_SURFACES].tally.open > 0)
        return cw_fail("faces whose edges do not close enclose nothing, and so cannot be split; close them");
    return !partitions || require_one_level(store);
}

/* Splitting the edges has done all that ε allows to the vertices that were there. What is left is to make one
 * vertex of crossings that no survey could tell apart. Vertices fuse at twice the radius. */
static bool choose_radius(const cw_store *store, double *radius) {
    const double most_metres_per_degree = 112e3;
    cw_metric metric;
    cw_ruler ruler;
    CW_TRY(cw_metric_of(store, &metric));
    CW_TRY(cw_ruler_of(store, &ruler));
    double epsilon = metric.on_ground ? metric.epsilon / most_metres_per_degree : metric.epsilon;
    *radius = fmin(epsilon / 2, cw_ruler_touch(&ruler));
    return true;
}

static bool node_edges(const cw_store *store, const cw_complex *complex, cw_drawing *lines) {
    CW_AUTO_COLUMN fixed_edges = {0};
    double radius = 0;
    CW_TRY(cw_mark_fixed_cells(store, complex, CW_LINES, &fixed_edges));
    if (cw_rows(&fixed_edges) == 0)
        CW_TRY(choose_radius(store, &radius));
    return cw_node_edges(complex, &fixed_edges, radius, lines);
}

bool cw_arrange(const cw_store *store, cw_complex *arranged) {
    bool partitions = cw_store_settings(store)->partition;
    if (cw_cell_count(arranged->before, CW_LINES) == 0)
        return true;
    CW_SCOPED(cw_levels_close) cw_levels levels = {0};
    CW_AUTO_DRAWING lines = {0};
    if (!partitions)
        CW_TRY(cw_find_levels(store, &levels));
    CW_TRY(node_edges(store, arranged->before, &lines));
    cw_memory_trim();
    CW_TRY(cw_make_segments(arranged, &lines));
    cw_memory_trim();

    CW_AUTO_SORTER *regions = cw_sorter_open(arranged->space, REGION_SORTER_PARTS);
    CW_TRY(regions);
    cw_drawn_cells cells = {
        .arranged = arranged, .lines = &lines, .levels = &levels, .with_mere_lines = partitions};
    CW_TRY(cw_sort_regions(cells, regions));
    cw_drawing_close(&lines);
    cw_memory_trim();
    return cw_make_faces(arranged, &regions);
}

bool cw_is_unchanged(const cw_complex *arranged) {
    if (cw_cell_count(arranged->before, CW_LINES) == 0)
        return true;
    for (unsigned dimension = 0; dimension <= CW_SURFACES; dimension++) {
        const cw_cells *cells = &arranged->cells[dimension];
        uint64_t before = cw_cell_count(arranged->before, dimension);
        if (cw_rows(&cells->map) != before || cw_rows(&cells->first) != before)
            return false;
    }
    return true;
}
