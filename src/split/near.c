/* Pairs each edge with the vertices within a radius of its interior.
 *
 * A sample of the vertices cuts space into regions that fit in memory. Each vertex is dealt to its region and
 * each edge to those that it passes, so an edge costs by the regions it crosses and not by its length. Each
 * region then indexes its vertices, and follows its edges through them. That is one pass through bins, and
 * n log n in memory. */
#include "split/near.h"

#include "base/progress.h"
#include "external/join.h"
#include "spatial/points.h"

/* A bin holds both kinds of record. Each starts with a term, which is negative for an edge. */
typedef struct {
    uint64_t term;
    double point[3];
} vertex_record;

typedef struct {
    uint64_t term;
    double from[3], to[3];
} edge_record;

enum {
    VERTEX_WORDS = sizeof(vertex_record) / sizeof(uint64_t),
    EDGE_WORDS = sizeof(edge_record) / sizeof(uint64_t),
};

/* Regions are planned for a quarter of the memory. They may take half, since the sample can misjudge them. */
enum { PLANNED_PARTS = 4, ALLOWED_PARTS = 2, SAMPLES_PER_REGION = 32 };

static bool is_edge(const uint64_t *record) { return cw_term_is_negative(record[0]); }
static size_t words_of(const uint64_t *record) { return is_edge(record) ? EDGE_WORDS : VERTEX_WORDS; }

typedef struct {
    const cw_complex *complex;
    cw_metric metric;
    double radius;
    cw_near_step found;
    void *context;

    cw_join ends; /* the positions of both ends of each edge */
    size_t region_count;
    cw_box_tree regions;
    cw_bins *bins;
    size_t most_vertices; /* that a thread can hold */
} near_search;

static void close_search(near_search *search) {
    cw_bins_close(&search->bins);
    cw_box_tree_close(&search->regions);
    cw_join_close(&search->ends);
}

static void take_point(const near_search *search, const cw_position *position, double point[3]) {
    memcpy(point, position->point, sizeof position->point);
    if (search->metric.in_plan)
        point[2] = 0;
}

static bool cut_regions(near_search *search) {
    enum { STAGGER = 7919 }; /* a prime, so that the sample does not fall in step with rows of a grid */
    const cw_workspace *space = search->complex->space;
    const cw_view *positions = &cw_positions(search->complex)->view;
    size_t needed = cw_bins_needed(space, positions->rows, CW_BYTES_PER_INDEXED_POINT, PLANNED_PARTS);
    search->region_count = 1;
    while (search->region_count < needed)
        search->region_count *= 2;

    size_t count = CW_MIN(positions->rows, SAMPLES_PER_REGION * search->region_count);
    CW_AUTO uint64_t *vertices = cw_allocate(count * sizeof *vertices);
    CW_AUTO_POINTER(cw_position) rows = cw_allocate(count * sizeof *rows);
    CW_AUTO_POINTER(cw_numbered_point) sample = cw_allocate(count * sizeof *sample);
    CW_TRY(vertices && rows && sample);
    uint64_t stretch = positions->rows / count;
    for (size_t i = 0; i < count; i++)
        vertices[i] = i * stretch + i * STAGGER % stretch;
    CW_TRY(cw_gather(space, positions, vertices, count, CW_PLAIN_KEYS, (uint64_t *)rows));
    for (size_t i = 0; i < count; i++) {
        sample[i].number = vertices[i];
        take_point(search, &rows[i], sample[i].point);
    }
    return cw_regions_open(&search->regions, search->region_count, sample, count);
}

static bool deal_vertices(void *context, cw_range range) {
    near_search *search = context;
    cw_lane *lane = cw_bins_lane(search->bins, range.lane);
    CW_AUTO cw_words rows = {0};
    CW_TRY(cw_view_load(&cw_positions(search->complex)->view, range.first, cw_range_size(range), &rows));
    const cw_position *positions = (const cw_position *)rows.items;
    size_t region = 0;
    for (size_t i = 0; i < cw_range_size(range); i++) {
        double point[3];
        take_point(search, &positions[i], point);
        region = cw_region_of(&search->regions, point, region);
        vertex_record *record = (vertex_record *)cw_lane_add(lane, region, VERTEX_WORDS);
        CW_TRY(record);
        record->term = cw_term(range.first + i, false);
        memcpy(record->point, point, sizeof record->point);
    }
    return true;
}

/* It is a little wider than the radius, by far more than the index can lose to rounding. */
static cw_corridor corridor_of(const near_search *search, const edge_record *edge) {
    const double share_of_radius = 1.02;
    const double share_of_coordinates = 0x1p-48;
    double scale[3];
    cw_metric_scale_near(&search->metric, edge->from, edge->to, search->radius, scale);
    cw_corridor corridor;
    for (size_t axis = 0; axis < 3; axis++) {
        corridor.from[axis] = edge->from[axis];
        corridor.to[axis] = edge->to[axis];
        double radius = scale[axis] == 0 ? 0 : search->radius / scale[axis]; /* all heights are 0 in plan */
        corridor.reach[axis] =
            share_of_radius * radius + share_of_coordinates * (fabs(edge->from[axis]) + fabs(edge->to[axis]));
    }
    return corridor;
}

typedef struct {
    cw_lane *lane;
    edge_record record;
    size_t latest_region;
} dealt_edge;

static bool deal_edge(void *context, uint64_t region) {
    dealt_edge *edge = context;
    edge->latest_region = region;
    uint64_t *room = cw_lane_add(edge->lane, region, EDGE_WORDS);
    CW_TRY(room);
    memcpy(room, &edge->record, sizeof edge->record);
    return true;
}

static bool deal_edges(void *context, cw_range range) {
    near_search *search = context;
    CW_AUTO cw_words rows = {0};
    CW_TRY(cw_view_load(&search->ends.view, 2 * range.first, 2 * cw_range_size(range), &rows));
    const cw_position *ends = (const cw_position *)rows.items;
    dealt_edge edge = {.lane = cw_bins_lane(search->bins, range.lane)};
    for (size_t i = 0; i < cw_range_size(range); i++) {
        edge.record.term = cw_term(range.first + i, true);
        take_point(search, &ends[2 * i], edge.record.from);
        take_point(search, &ends[2 * i + 1], edge.record.to);
        cw_corridor corridor = corridor_of(search, &edge.record);
        cw_box box = cw_corridor_box(&corridor);
        if (cw_region_encloses(&search->regions, edge.latest_region, &box))
            CW_TRY(deal_edge(&edge, edge.latest_region));
        else
            CW_TRY(cw_box_tree_follow(&search->regions, &corridor, deal_edge, &edge));
    }
    return true;
}

/* One load of a region's vertices. A region takes several if they do not fit at once. */
typedef struct {
    const near_search *search;
    uint64_t first; /* among the region's vertices */
    uint64_t seen;  /* of those, loaded or not */
    CW_ARRAY(cw_numbered_point) vertices;
    cw_point_index index;
    const edge_record *edge; /* that is being followed */
} load;

static void free_load(load *work) {
    cw_point_index_close(&work->index);
    cw_free(work->vertices.items);
}

static bool load_vertices(void *context, const uint64_t *words, size_t count) {
    load *work = context;
    for (const uint64_t *record = words; record < words + count; record += words_of(record)) {
        if (is_edge(record))
            continue;
        work->seen++;
        if (work->seen <= work->first || work->vertices.count == work->search->most_vertices)
            continue;
        const vertex_record *vertex = (const vertex_record *)record;
        cw_numbered_point loaded = {.number = cw_term_cell(vertex->term)};
        memcpy(loaded.point, vertex->point, sizeof loaded.point);
        CW_TRY(cw_push(&work->vertices, loaded));
    }
    return true;
}

static void find_foot(const edge_record *edge, cw_near_vertex *near) {
    const double share_for_rounding = 0x1p-51;
    double size = 0;
    for (size_t axis = 0; axis < 2; axis++)
        size = CW_MAX(size, CW_MAX(fabs(edge->from[axis]), fabs(edge->to[axis])));
    near->is_on_edge = true;
    for (size_t axis = 0; axis < 3; axis++) {
        near->foot[axis] = edge->from[axis] + near->along * (edge->to[axis] - edge->from[axis]);
        double rounding = share_for_rounding * CW_MAX(size, fabs(near->foot[axis]));
        near->is_on_edge &= fabs(near->foot[axis] - near->point[axis]) <= rounding;
    }
}

static bool test_vertex(void *context, const cw_numbered_point *vertex) {
    const load *work = context;
    const near_search *search = work->search;
    const edge_record *edge = work->edge;
    double scale[3];
    cw_metric_scale_near(&search->metric, vertex->point, vertex->point, 0, scale);
    double step[3];
    double offset[3];
    for (size_t axis = 0; axis < 3; axis++) {
        step[axis] = (edge->to[axis] - edge->from[axis]) * scale[axis];
        offset[axis] = (vertex->point[axis] - edge->from[axis]) * scale[axis];
    }
    double squared_length = cw_dot(step, step);
    double foot = cw_dot(offset, step);
    bool is_beside_interior = foot > 0 && foot < squared_length;
    if (!is_beside_interior)
        return true;

    double normal[3];
    cw_cross(offset, step, normal);
    cw_near_vertex near = {.edge = cw_term_cell(edge->term),
                           .vertex = vertex->number,
                           .along = foot / squared_length,
                           .distance = sqrt(cw_dot(normal, normal) / squared_length)};
    memcpy(near.point, vertex->point, sizeof near.point);
    if (!(near.distance <= search->radius))
        return true;
    find_foot(edge, &near);
    return search->found(search->context, &near);
}

static bool follow_edges(void *context, const uint64_t *words, size_t count) {
    load *work = context;
    for (const uint64_t *record = words; record < words + count; record += words_of(record)) {
        if (!is_edge(record))
            continue;
        work->edge = (const edge_record *)record;
        cw_corridor corridor = corridor_of(work->search, work->edge);
        CW_TRY(cw_points_along(&work->index, &corridor, test_vertex, work));
    }
    return cw_progress_advance(count / EDGE_WORDS);
}

static bool search_region(void *context, const cw_bin *bin) {
    for (uint64_t first = 0;;) {
        CW_SCOPED(free_load) load work = {.search = context, .first = first};
        CW_TRY(cw_bin_read(bin, load_vertices, &work));
        if (work.vertices.count == 0)
            return true;
        CW_TRY(cw_point_index_open(&work.index, work.vertices.items, work.vertices.count));
        CW_TRY(cw_bin_read(bin, follow_edges, &work));
        first += work.vertices.count;
        if (first == work.seen)
            return true;
    }
}

bool cw_find_near_vertices(const cw_complex *complex, const cw_metric *metric, double radius,
                           cw_near_step found, void *context) {
    const cw_workspace *space = complex->space;
    const cw_view *positions = &cw_positions(complex)->view;
    const cw_view *edges = &complex->cells[1].chains.items.view;
    if (edges->rows == 0)
        return true;
    CW_SCOPED(close_search)
    near_search search = {
        .complex = complex, .metric = *metric, .radius = radius, .found = found, .context = context};
    CW_TRY(cw_join_open(&search.ends, space, edges, 0, CW_PLAIN_KEYS, positions));
    CW_TRY(cut_regions(&search));

    /* A word more for each edge allows for those that go to several regions. */
    uint64_t expected_words = positions->rows * VERTEX_WORDS + edges->rows * (EDGE_WORDS + 1);
    cw_progress_expect(2 * (positions->rows + edges->rows));
    search.bins = cw_bins_open(space, search.region_count, expected_words);
    CW_TRY(search.bins);
    CW_TRY(cw_in_lanes(space, 0, positions->rows, deal_vertices, &search));
    CW_TRY(cw_in_lanes(space, 0, edges->rows, deal_edges, &search));
    cw_join_close(&search.ends);

    search.most_vertices =
        cw_items_that_fit(space, CW_BYTES_PER_INDEXED_POINT, (size_t)ALLOWED_PARTS * space->threads);
    return cw_bins_each(search.bins, search_region, &search);
}
