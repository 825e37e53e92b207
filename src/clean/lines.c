/* Two passes over the strips. The first takes each loose end to the nearest point of another feature's line,
 * or to a vertex of it if one is within ε too. The second inserts crossings, and vertices that lie on another
 * line. Lines at different heights, such as a bridge and a road, are left apart in both. The ends go first,
 * so that one which overshoots is taken back and leaves no stub. */
#include "clean/lines.h"

#include <stdatomic.h>

#include "strips/strips.h"

#define LEVEL_CROSSING_METRES 1.0

enum { SORTER_PARTS = 8, STEPS_AROUND = 2 };

/* NaN for a line without heights. Floats are good to a millimetre on the highest mountain. */
typedef struct {
    float from, to;
} side_heights;

static uint64_t label_of_heights(side_heights heights) {
    uint64_t label;
    memcpy(&label, &heights, sizeof label);
    return label;
}

static bool draw_geometry(const cw_geometry *lines, double metres_per_height, cw_sketch *sketch) {
    const double *point = lines->points;
    for (size_t path = 0; path < lines->paths.count; path++) {
        for (size_t i = 1; i < lines->paths.sizes[path]; i++, point += 3) {
            double scale = lines->flat ? NAN : metres_per_height;
            side_heights heights = {.from = (float)(point[2] * scale), .to = (float)(point[5] * scale)};
            cw_xy from;
            cw_xy to;
            CW_TRY(cw_point_in_plan(point, &from));
            CW_TRY(cw_point_in_plan(point + 3, &to));
            CW_TRY(cw_sketch_add_side(sketch, label_of_heights(heights), from, to));
        }
        point += lines->paths.sizes[path] > 0 ? 3 : 0;
    }
    return true;
}

static bool draw_feature(const cw_map *map, unsigned worker, const cw_feature *feature, cw_figure_head *head,
                         cw_sketch *sketch, void *context) {
    (void)worker;
    (void)head;
    (void)context;
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (feature->geometries[i].role == CW_OWN && feature->geometries[i].kind == CW_LINES)
            CW_TRY(draw_geometry(&feature->geometries[i], map->ruler.metres_per_height, sketch));
    return true;
}

bool cw_draw_lines(cw_lines_of_map *lines, const cw_map *map, const cw_feature_stream *features) {
    return cw_draw_features(map, features, draw_feature, NULL, &lines->sides);
}

typedef struct {
    cw_lines_of_map *lines;
    const cw_map *map;
    double epsilon, widest; /* in metres */
    cw_sorter *notes;
    atomic_uint_fast64_t crossings;
    pthread_mutex_t lock;
} joining;

/* The nearest place on another line. */
typedef struct {
    uint32_t edge;
    double distance;
    cw_xy foot;
} landing;

typedef struct {
    joining *all;
    cw_strip *strip;
    const cw_graph *graph;
    landing *landings; /* for each vertex */
} strip_joining;

static double height_at(const cw_graph *graph, uint32_t side, cw_xy at) {
    side_heights heights;
    uint64_t label = cw_label_at(graph->sketch, side);
    memcpy(&heights, &label, sizeof heights);
    const cw_xy *ends = graph->sketch->points.items + side;
    return heights.from + cw_nearest_share(ends[0], ends[1], at, CW_UNSCALED) * (heights.to - heights.from);
}

static bool are_level(const cw_graph *graph, uint32_t side, uint32_t other, cw_xy at) {
    return !(fabs(height_at(graph, side, at) - height_at(graph, other, at)) > LEVEL_CROSSING_METRES);
}

static bool is_loose_end(const strip_joining *work, uint32_t vertex) {
    return cw_points_of(work->graph, vertex).count == 1;
}

static bool may_move(const strip_joining *work, uint32_t vertex) {
    uint64_t figure = cw_spot_of(work->strip, cw_points_of(work->graph, vertex).items[0]).figure;
    return is_loose_end(work, vertex) && !cw_intervals_hold(&work->all->map->fixed, figure);
}

static void try_landing(const strip_joining *work, uint32_t vertex, uint32_t own_edge, uint32_t edge) {
    const cw_graph *graph = work->graph;
    if (!is_loose_end(work, vertex))
        return;
    uint32_t own_side = cw_uses_of(graph, own_edge).items[0];
    uint32_t side = cw_uses_of(graph, edge).items[0];
    if (cw_spot_of(work->strip, own_side).figure == cw_spot_of(work->strip, side).figure)
        return;
    cw_xy at = graph->vertices.items[vertex];
    cw_xy scale = cw_ruler_scale(&work->all->map->ruler, at);
    cw_xy foot = cw_nearest_point(cw_low_end(graph, edge), cw_high_end(graph, edge), at, scale);
    double distance = cw_xy_distance(at, foot, scale);
    landing *best = &work->landings[vertex];
    bool is_nearer = distance < best->distance || (distance == best->distance && edge < best->edge);
    if (is_nearer && are_level(graph, own_side, side, foot))
        *best = (landing){.edge = edge, .distance = distance, .foot = foot};
}

/* A short line is not drawn back onto one that it starts from. */
static bool try_landings(void *context, uint32_t first, uint32_t second) {
    const strip_joining *work = context;
    cw_graph_edge a = work->graph->edges.items[first];
    cw_graph_edge b = work->graph->edges.items[second];
    if (a.low == b.low || a.low == b.high || a.high == b.low || a.high == b.high)
        return true;
    try_landing(work, a.low, first, second);
    try_landing(work, a.high, first, second);
    try_landing(work, b.low, second, first);
    try_landing(work, b.high, second, first);
    return true;
}

/* Keeps the first few in the order of the sweep. */
static void count_short_end(joining *all, cw_xy at) {
    cw_lines_of_map *lines = all->lines;
    pthread_mutex_lock(&all->lock);
    size_t place = CW_MIN(lines->short_ends, CW_PLACES_SHOWN);
    for (; place > 0 && cw_xy_before(at, lines->places[place - 1]); place--)
        if (place < CW_PLACES_SHOWN)
            lines->places[place] = lines->places[place - 1];
    if (place < CW_PLACES_SHOWN)
        lines->places[place] = at;
    lines->short_ends++;
    pthread_mutex_unlock(&all->lock);
}

/* The end of the landing's edge that is within ε, or CW_NO_INDEX. */
static uint32_t vertex_near(const strip_joining *work, cw_xy at, landing place) {
    cw_graph_edge ends = work->graph->edges.items[place.edge];
    cw_xy scale = cw_ruler_scale(&work->all->map->ruler, at);
    double to_low = cw_xy_distance(at, work->graph->vertices.items[ends.low], scale);
    double to_high = cw_xy_distance(at, work->graph->vertices.items[ends.high], scale);
    if (fmin(to_low, to_high) > work->all->epsilon)
        return CW_NO_INDEX;
    return to_low <= to_high ? ends.low : ends.high;
}

static bool move_end(const strip_joining *work, uint32_t vertex) {
    const cw_graph *graph = work->graph;
    cw_edits *edits = &work->strip->kernel.edits;
    landing place = work->landings[vertex];
    cw_xy at = graph->vertices.items[vertex];
    uint32_t point = cw_points_of(graph, vertex).items[0];
    uint32_t onto = vertex_near(work, at, place);

    /* Of two loose ends, the later comes to the earlier. */
    if (onto != CW_NO_INDEX && may_move(work, onto) && cw_points_of(graph, onto).items[0] > point)
        return true;
    cw_xy to = onto == CW_NO_INDEX ? place.foot : graph->vertices.items[onto];
    double distance = cw_xy_distance(at, to, cw_ruler_scale(&work->all->map->ruler, at));
    pthread_mutex_lock(&work->all->lock);
    work->all->lines->longest_move = fmax(work->all->lines->longest_move, distance);
    pthread_mutex_unlock(&work->all->lock);
    return cw_push(edits, (cw_edit){.point = point, .at = to});
}

static bool settle_end(const strip_joining *work, uint32_t vertex) {
    cw_xy at = work->graph->vertices.items[vertex];
    landing place = work->landings[vertex];
    uint32_t onto = vertex_near(work, at, place);
    bool is_on_line = cw_xy_distance(at, place.foot, CW_UNSCALED) <= cw_ruler_touch(&work->all->map->ruler);
    if (is_on_line && onto == CW_NO_INDEX)
        return true; /* it is put into the line with the crossings */
    if (may_move(work, vertex) && place.distance <= work->all->epsilon)
        return move_end(work, vertex);
    bool is_met = onto != CW_NO_INDEX && may_move(work, onto);
    if (!is_on_line && !is_met)
        count_short_end(work->all, at);
    return true;
}

static bool bring_ends(void *context, cw_strip *strip) {
    joining *all = context;
    cw_kernel *kernel = &strip->kernel;
    CW_TRY(cw_graph_build(&kernel->graph, &kernel->sketch));
    size_t count = kernel->graph.vertices.count;
    CW_AUTO_POINTER(landing) landings = cw_allocate(count * sizeof *landings);
    CW_TRY(landings);
    for (size_t vertex = 0; vertex < count; vertex++)
        landings[vertex] = (landing){.edge = CW_NO_INDEX, .distance = all->widest};
    strip_joining work = {.all = all, .strip = strip, .graph = &kernel->graph, .landings = landings};
    cw_xy reach = cw_ruler_reach(&all->map->ruler, &all->lines->sides, all->widest);
    CW_TRY(cw_each_near_edge_pair(&kernel->search, &kernel->graph, reach, try_landings, &work));

    kernel->edits.count = 0;
    for (uint32_t vertex = 0; vertex < count; vertex++) {
        cw_xy at = kernel->graph.vertices.items[vertex];
        if (landings[vertex].edge == CW_NO_INDEX || !cw_stretch_holds(&strip->stretch, at))
            continue;
        CW_TRY(settle_end(&work, vertex));
    }
    return cw_strip_note_edits(strip, all->notes);
}

static bool insert_where_level(const strip_joining *work, cw_cut cut, uint32_t other_edge) {
    cw_indices sides = cw_uses_of(work->graph, cut.edge);
    cw_indices others = cw_uses_of(work->graph, other_edge);
    for (size_t i = 0; i < sides.count; i++) {
        bool is_level = false;
        for (size_t k = 0; k < others.count && !is_level; k++)
            is_level = are_level(work->graph, sides.items[i], others.items[k], cut.at);
        if (is_level)
            CW_TRY(cw_push(&work->strip->kernel.edits,
                           (cw_edit){.point = sides.items[i], .inserts = true, .at = cut.at}));
    }
    return true;
}

static bool cross_pair(void *context, uint32_t first, uint32_t second) {
    const strip_joining *work = context;
    cw_contacts *contacts = &work->strip->kernel.contacts;
    cw_contacts_start(contacts, work->graph, contacts->radius);
    CW_TRY(cw_contacts_test(contacts, first, second));
    for (size_t i = 0; i < contacts->cuts.count; i++) {
        cw_cut cut = contacts->cuts.items[i];
        if (!cw_stretch_holds(&work->strip->stretch, cut.at))
            continue;
        uint64_t sides = work->all->lines->sides.point_count / 2;
        if (cut.vertex == CW_NO_INDEX && cut.edge == first &&
            work->all->crossings++ >= cw_most_crossings(sides))
            return cw_fail_crossings(sides);
        CW_TRY(insert_where_level(work, cut, cut.edge == first ? second : first));
    }
    return true;
}

static double crossing_radius(const joining *all) {
    return fmax(cw_ruler_touch(&all->map->ruler), cw_least_radius(cw_drawing_magnitude(&all->lines->sides)));
}

static bool insert_crossings(void *context, cw_strip *strip) {
    cw_kernel *kernel = &strip->kernel;
    strip_joining work = {.all = context, .strip = strip, .graph = &kernel->graph};
    double radius = crossing_radius(work.all);
    CW_TRY(cw_graph_build(&kernel->graph, &kernel->sketch));
    cw_contacts_start(&kernel->contacts, &kernel->graph, radius);
    kernel->edits.count = 0;
    CW_TRY(
        cw_each_near_edge_pair(&kernel->search, &kernel->graph, cw_contact_reach(radius), cross_pair, &work));
    return cw_strip_note_edits(strip, work.all->notes);
}

static bool run_pass(joining *all, double reach, cw_strip_visitor visit) {
    CW_AUTO_SORTER *notes = cw_sorter_open(all->map->space, SORTER_PARTS);
    CW_TRY(notes);
    all->notes = notes;
    CW_TRY(cw_each_strip(&all->lines->sides, reach, visit, all));
    return cw_drawing_edit(&all->lines->sides, notes);
}

bool cw_join_lines(cw_lines_of_map *lines, const cw_map *map, double epsilon) {
    joining all = {.lines = lines,
                   .map = map,
                   .epsilon = epsilon,
                   .widest = fmax(epsilon, map->widths.max_crack),
                   .lock = PTHREAD_MUTEX_INITIALIZER};
    if (lines->sides.point_count == 0)
        return true;
    CW_TRY(
        run_pass(&all, STEPS_AROUND * cw_ruler_reach(&map->ruler, &lines->sides, all.widest).x, bring_ends));
    return run_pass(&all, cw_contact_reach(crossing_radius(&all)).x, insert_crossings);
}
