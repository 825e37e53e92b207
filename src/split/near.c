#include "split/near.h"

#include "base/progress.h"
#include "external/join.h"
#include "model/geometry.h"
#include "model/metric.h"
#include "split/tree.h"

/* A record is a term and a point for a vertex, or a negative term and two points for an edge. */
enum { VERTEX_WORDS = 4, EDGE_WORDS = 7, VERTEX_BYTES = 48, SAMPLES_PER_REGION = 32, LEAF_POINTS = 8 };

static size_t words_of(const uint64_t *record) {
    return cw_term_is_negative(record[0]) ? EDGE_WORDS : VERTEX_WORDS;
}

typedef struct {
    cw_tree regions;
    const cw_complex *complex;
    cw_metric metric;
    double radius;
    cw_near_step found;
    void *context;
    const cw_join *ends;
    cw_bins *bins;
    size_t most_vertices;
} near_search;

static void free_near_search(near_search *search) { cw_free(search->regions.planes.items); }

static bool cut_regions(near_search *search) {
    const cw_column *positions = cw_positions(search->complex);
    size_t wanted = cw_bins_needed(search->complex->space, cw_rows(positions), VERTEX_BYTES, 4);
    unsigned depth = 0;
    while ((size_t)1 << depth < wanted)
        depth++;
    size_t count = CW_MIN(cw_rows(positions), (size_t)SAMPLES_PER_REGION << depth);
    CW_AUTO_POINTER(cw_tree_point) sample = cw_allocate(count * sizeof *sample);
    CW_AUTO uint64_t *rows = cw_allocate(5 * count * sizeof *rows);
    CW_TRY(sample && rows);
    for (size_t i = 0, step = cw_rows(positions) / count; i < count; i++)
        rows[4 * count + i] = i * step + i * 7919 % step;
    CW_TRY(cw_gather(search->complex->space, &positions->view, rows + 4 * count, count, 0, rows));
    for (size_t i = 0; i < count; i++)
        memcpy(sample[i].point, rows + 4 * i, sizeof sample[i].point);
    return cw_tree_build(&search->regions, sample, count, depth);
}

static bool deal_vertices(void *context, cw_range range) {
    const near_search *search = context;
    CW_AUTO cw_words rows = {0};
    CW_TRY(cw_view_load(&cw_positions(search->complex)->view, range.first, cw_range_size(range), &rows));
    for (size_t i = 0; i < cw_range_size(range); i++) {
        const double *point = ((const cw_position *)rows.items)[i].point;
        uint64_t *record = cw_lane_add(cw_bins_lane(search->bins, range.lane),
                                       cw_tree_leaf_of(&search->regions, point), VERTEX_WORDS);
        CW_TRY(record);
        record[0] = cw_term(range.first + i, false);
        memcpy(record + 1, point, 3 * sizeof *point);
    }
    return true;
}

/* The reach is generous, since the trees' arithmetic rounds. */
static void aim(const near_search *search, const uint64_t *edge, cw_tree_search *along) {
    const double *from = (const double *)(edge + 1), *to = from + 3;
    double scale[3];
    cw_metric_scale_near(&search->metric, from, to, search->radius, scale);
    for (size_t axis = 0; axis < 3; axis++) {
        along->from[axis] = from[axis];
        along->step[axis] = to[axis] - from[axis];
        along->reach[axis] =
            1.02 * search->radius / scale[axis] + 0x1p-48 * (fabs(from[axis]) + fabs(to[axis]));
    }
}

typedef struct {
    cw_lane *lane;
    uint64_t record[EDGE_WORDS];
} dealt_edge;

static bool deal_edge(void *context, size_t region) {
    const dealt_edge *edge = context;
    uint64_t *record = cw_lane_add(edge->lane, region, EDGE_WORDS);
    return record && memcpy(record, edge->record, sizeof edge->record);
}

static bool deal_edges(void *context, cw_range range) {
    const near_search *search = context;
    CW_AUTO cw_words rows = {0};
    CW_TRY(cw_view_load(&search->ends->view, 2 * range.first, 2 * cw_range_size(range), &rows));
    dealt_edge edge = {cw_bins_lane(search->bins, range.lane), {0}};
    cw_tree_search along = {.visit = deal_edge, .context = &edge};
    for (size_t i = 0; i < cw_range_size(range); i++) {
        edge.record[0] = cw_term(range.first + i, true);
        memcpy(edge.record + 1, rows.items + 8 * i, 3 * sizeof(double));
        memcpy(edge.record + 4, rows.items + 8 * i + 4, 3 * sizeof(double));
        aim(search, edge.record, &along);
        CW_TRY(cw_tree_follow(&search->regions, &along));
    }
    return true;
}

typedef struct {
    const near_search *search;
    CW_ARRAY(cw_tree_point) vertices;
    uint64_t skipped, seen; /* a region that the sample misjudged takes several loads */
    cw_tree tree;
    cw_tree_search along;
    const uint64_t *edge;
} region;

static bool load_vertices(void *context, const uint64_t *words, size_t count) {
    region *work = context;
    for (const uint64_t *record = words; record < words + count; record += words_of(record)) {
        if (cw_term_is_negative(record[0]) || work->seen++ < work->skipped ||
            work->vertices.count == work->search->most_vertices)
            continue;
        CW_TRY(cw_push(&work->vertices,
                       (cw_tree_point){cw_term_cell(record[0]),
                                       {cw_real(record[1]), cw_real(record[2]), cw_real(record[3])}}));
    }
    return true;
}

static bool test_vertex(const region *work, const cw_tree_point *vertex) {
    const near_search *search = work->search;
    double scale[3], step[3], offset[3], normal[3];
    cw_metric_scale_near(&search->metric, vertex->point, vertex->point, 0, scale);
    for (size_t axis = 0; axis < 3; axis++) {
        step[axis] = work->along.step[axis] * scale[axis];
        offset[axis] = (vertex->point[axis] - work->along.from[axis]) * scale[axis];
    }
    double square = cw_dot(step, step), foot = cw_dot(offset, step);
    if (!(foot > 0 && foot < square))
        return true;
    cw_cross(offset, step, normal);
    cw_near_vertex near = {cw_term_cell(work->edge[0]),
                           vertex->number,
                           foot / square,
                           sqrt(cw_dot(normal, normal) / square),
                           {vertex->point[0], vertex->point[1], vertex->point[2]}};
    return !(near.distance <= search->radius) || search->found(search->context, &near);
}

static bool search_leaf(void *context, size_t leaf) {
    const region *work = context;
    const cw_tree_search *along = &work->along;
    for (size_t i = cw_tree_leaf_start(&work->tree, leaf), end = cw_tree_leaf_start(&work->tree, leaf + 1);
         i < end; i++) {
        const cw_tree_point *vertex = &work->vertices.items[i];
        bool in_box = true;
        for (size_t axis = 0; axis < 3; axis++)
            in_box &= fabs(vertex->point[axis] - along->from[axis] - along->step[axis] / 2) <=
                      fabs(along->step[axis] / 2) + along->reach[axis];
        CW_TRY(!in_box || test_vertex(work, vertex));
    }
    return true;
}

static bool search_edges(void *context, const uint64_t *words, size_t count) {
    region *work = context;
    for (work->edge = words; work->edge < words + count; work->edge += words_of(work->edge)) {
        if (!cw_term_is_negative(work->edge[0]))
            continue;
        aim(work->search, work->edge, &work->along);
        CW_TRY(cw_tree_follow(&work->tree, &work->along));
    }
    return cw_progress_advance(count / EDGE_WORDS);
}

static void free_region(region *work) {
    cw_free(work->vertices.items);
    cw_free(work->tree.planes.items);
}

static bool search_region(void *context, const cw_bin *bin) {
    CW_SCOPED(free_region) region work = {context};
    work.along = (cw_tree_search){.visit = search_leaf, .context = &work};
    do {
        work.seen = work.vertices.count = 0;
        CW_TRY(cw_bin_read(bin, load_vertices, &work));
        if (work.vertices.count == 0)
            break;
        unsigned depth = 0;
        while (work.vertices.count >> depth > LEAF_POINTS)
            depth++;
        CW_TRY(cw_tree_build(&work.tree, work.vertices.items, work.vertices.count, depth) &&
               cw_bin_read(bin, search_edges, &work));
        work.skipped += work.vertices.count;
    } while (work.skipped < work.seen);
    return true;
}

bool cw_find_near_vertices(const cw_complex *complex, const cw_metric *metric, double radius,
                           cw_near_step found, void *context) {
    const cw_workspace *space = complex->space;
    const cw_lists *edges = &complex->cells[1].chains;
    uint64_t vertex_count = cw_rows(cw_positions(complex)), edge_count = cw_list_count(edges);
    if (edge_count == 0)
        return true;
    CW_AUTO_JOIN ends = {0};
    CW_SCOPED(free_near_search)
    near_search search = {.complex = complex,
                          .metric = *metric,
                          .radius = radius,
                          .found = found,
                          .context = context,
                          .ends = &ends};
    CW_TRY(cw_join_open(&ends, space, &edges->items.view, 0, 0, &cw_positions(complex)->view));
    CW_TRY(cut_regions(&search));
    cw_progress_expect(2 * (vertex_count + edge_count));
    CW_AUTO_BINS *bins = search.bins = cw_bins_open(
        space, search.regions.planes.count, vertex_count * VERTEX_WORDS + edge_count * (EDGE_WORDS + 1));
    CW_TRY(bins && cw_in_lanes(space, 0, vertex_count, deal_vertices, &search) &&
           cw_in_lanes(space, 0, edge_count, deal_edges, &search));
    cw_join_close(&ends);
    search.most_vertices = cw_items_that_fit(space, VERTEX_BYTES, (size_t)2 * space->threads);
    return cw_bins_each(bins, search_region, &search);
}
