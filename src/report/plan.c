/* Draws the result from above, within a fixed number of bytes.
 *
 * It first tries shapes, which the page can zoom into, and stops as soon as they do not fit. Then it paints a
 * picture of the density of vertices instead, whose size does not grow with the result. Either costs a pass
 * over the features or the vertices, and a search for the seams. */
#include "report/plan.h"

#include "analysis/origins.h"
#include "catalogue/measures.h"
#include "report/seams.h"
#include "result/features.h"

/* Shapes are base-128 numbers. Each starts with its kind; then come, by kind:
 *   point, line:  source, path
 *   face:         source, height, light (plus IN_SOLID), count of paths, paths
 *   seam:         path
 * A path is its count of corners and, for each, the steps in x and y from the corner before it. */
enum { POINT, LINE, FACE, SEAM };
enum { GRID_BITS = 28, HEIGHTS = 16383, LIGHTS = 15, IN_SOLID = 16 };

/* A picture has two bytes for each pixel: the logarithm of its vertices, then its source and a seam flag. */
enum { DENSITY_BYTE, SOURCE_BYTE, PIXEL_BYTES };
enum { STEPS_PER_DOUBLING = 7, TONES = 120, SEAM_FLAG = 128 };
enum { VERTICES_PER_PIXEL = 4, FEWEST_PIXELS = 10000, MOST_PIXELS = 1000000, MOST_SIDE = 4000 };

/* Shapes are not tried for more vertices than could fit at this size. */
enum { LEAST_BYTES_PER_VERTEX = 4 };

/* These keep the arithmetic on extreme extents finite. */
#define LONGEST_SIDE 1e308
#define SHORTEST_SIDE 1e-290
#define SMALLEST_PIXEL 1e-300

typedef struct {
    cw_plan *plan;
    const cw_box *extent; /* easting first */
    cw_frame frame;
    int64_t pen[2];
} drawing;

static bool is_full(const drawing *work) { return work->plan->bytes.count > CW_PLAN_MOST_BYTES; }

static double side_of(const cw_box *extent, int axis) {
    return fmin(fmax(extent->greatest[axis] - extent->least[axis], 0), LONGEST_SIDE);
}

static int64_t on_grid(const drawing *work, const double point[3], int axis, double most) {
    double coordinate = point[work->frame.north_first ? 1 - axis : axis];
    return (int64_t)fmin(fmax((coordinate - work->extent->least[axis]) / work->plan->unit, 0), most);
}

static void put_number(drawing *work, uint64_t number) {
    enum { DIGIT_BITS = 7, MORE_FOLLOWS = 1 << DIGIT_BITS };
    if (is_full(work))
        return;
    for (; number >= MORE_FOLLOWS; number >>= DIGIT_BITS)
        cw_put_char(&work->plan->bytes, (char)(number | MORE_FOLLOWS));
    cw_put_char(&work->plan->bytes, (char)number);
}

/* 0, -1, 1, -2, … become 0, 1, 2, 3, … */
static void put_signed(drawing *work, int64_t number) {
    put_number(work, (uint64_t)(number < 0 ? -2 * number - 1 : 2 * number));
}

static void put_path(drawing *work, const double *points, size_t count) {
    put_number(work, count);
    for (; count > 0; count--, points += 3) {
        for (int axis = 0; axis < 2; axis++) {
            int64_t step = on_grid(work, points, axis, 1 << GRID_BITS) - work->pen[axis];
            put_signed(work, step);
            work->pen[axis] += step;
        }
    }
}

enum { WALL = -1 };

/* From 0 to LIGHTS, in a sun that stands high in the north-west; or WALL, which a plan cannot show. */
static int light_on(const drawing *work, const double *ring, size_t count) {
    static const double sun[3] = {-0.45, 0.45, 0.77};
    const double about_metres_per_degree = 1e5;
    const double least_upward_share = 0.02;
    double normal[3];
    cw_ring_normal(ring, count, normal);
    if (work->frame.north_first)
        cw_swap_axes(normal, 1, 3);
    if (work->frame.geographic)
        normal[2] *= about_metres_per_degree;
    double length = copysign(sqrt(cw_dot(normal, normal)), normal[2]);
    if (!(normal[2] / length > least_upward_share))
        return WALL;
    return (int)(LIGHTS * fmax(cw_dot(normal, sun) / length, 0));
}

/* From 0 to HEIGHTS, of the middle of the ring. */
static uint64_t height_of(const drawing *work, const double *ring, size_t count) {
    cw_box box = CW_EMPTY_BOX;
    cw_box_include(&box, ring, count);
    double middle = (box.least[2] + box.greatest[2]) / 2;
    double share = (middle - work->extent->least[2]) / side_of(work->extent, 2);
    return (uint64_t)(fmin(fmax(share, 0), 1) * HEIGHTS);
}

/* Returns whether any face showed. */
static bool put_faces(drawing *work, const cw_geometry *geometry, uint64_t source) {
    const uint32_t *sizes = geometry->paths.sizes;
    const double *points = geometry->points;
    bool showed = false;
    for (size_t face = 0; face < geometry->faces.count; face++) {
        size_t rings = geometry->faces.sizes[face];
        int light = light_on(work, points, *sizes);
        if (light != WALL) {
            put_number(work, FACE);
            put_number(work, source);
            put_number(work, height_of(work, points, *sizes));
            put_number(work, (uint64_t)light + (geometry->kind == CW_SOLIDS ? IN_SOLID : 0));
            put_number(work, rings);
            showed = true;
        }
        for (size_t ring = 0; ring < rings; ring++) {
            size_t corners = *sizes++;
            if (light != WALL)
                put_path(work, points, corners);
            points += 3 * corners;
        }
    }
    return showed;
}

/* Faces that are all walls are drawn as lines. */
static void put_geometry(drawing *work, const cw_geometry *geometry, uint64_t source) {
    if (geometry->role == CW_LOOSE || put_faces(work, geometry, source))
        return;
    const double *points = geometry->points;
    for (size_t path = 0; path < geometry->paths.count; path++) {
        size_t corners = geometry->paths.sizes[path];
        put_number(work, geometry->kind == CW_POINTS ? POINT : LINE);
        put_number(work, source);
        put_path(work, points, corners);
        points += 3 * corners;
    }
}

static bool put_features(drawing *work, cw_store *store) {
    CW_AUTO_FEATURES *features =
        cw_result_features(store, (cw_feature_request){.with_featureless_cells = true});
    CW_TRY(features);
    CW_AUTO_FEATURE_BATCH batch = {0};
    uint64_t cursor = 0;
    do {
        CW_TRY(cw_features_next(features, &cursor, &batch));
        CW_EACH_FEATURE (feature, &batch)
            for (size_t i = 0; i < feature->geometry_count; i++)
                put_geometry(work, &feature->geometries[i], feature->source);
    } while (batch.families.count > 0 && !is_full(work));
    return true;
}

static bool put_seam(void *context, const cw_placed_edge *edge, cw_seam_kind kind) {
    drawing *work = context;
    work->plan->seams[kind]++;
    if (edge->points[0][0] != edge->points[1][0] || edge->points[0][1] != edge->points[1][1]) {
        put_number(work, SEAM + kind);
        put_path(work, (const double *)edge->points, 2);
    }
    return true;
}

static bool put_shapes(drawing *work, cw_store *store) {
    double side = fmax(side_of(work->extent, 0), side_of(work->extent, 1));
    work->plan->unit = (side > SHORTEST_SIDE ? side : 1) / (1 << GRID_BITS);
    CW_TRY(put_features(work, store));
    if (!is_full(work))
        CW_TRY(cw_seams_each(store, put_seam, work));
    return !work->plan->bytes.failed;
}

static size_t pixel_at(const drawing *work, const double point[3]) {
    const cw_plan *plan = work->plan;
    size_t x = (size_t)on_grid(work, point, 0, (double)plan->width - 1);
    size_t y = (size_t)on_grid(work, point, 1, (double)plan->height - 1);
    return y * plan->width + x;
}

static uint8_t *bytes_of(const drawing *work, size_t pixel) {
    return (uint8_t *)work->plan->bytes.items + PIXEL_BYTES * pixel;
}

static bool paint_seam(void *context, const cw_placed_edge *edge, cw_seam_kind kind) {
    drawing *work = context;
    work->plan->seams[kind]++;
    if (kind == CW_SEAM_ACROSS)
        for (size_t end = 0; end < 2; end++)
            bytes_of(work, pixel_at(work, edge->points[end]))[SOURCE_BYTE] |= SEAM_FLAG;
    return true;
}

static bool paint_vertices(const drawing *work, const cw_store *store) {
    size_t pixels = work->plan->width * work->plan->height;
    CW_AUTO uint32_t *counts = cw_allocate_zeroed(pixels * sizeof *counts);
    CW_TRY(counts);
    const cw_view *positions = &cw_positions(cw_result(store))->view;
    CW_AUTO_CACHE cached_positions = CW_CACHE_FOR_SCAN;
    CW_AUTO_ORIGINS origins = cw_origins_of(store, 0);
    for (uint64_t vertex = 0; vertex < positions->rows; vertex++) {
        const cw_position *position = cw_cached_row(&cached_positions, positions, vertex);
        CW_TRY(position);
        uint64_t seed;
        CW_TRY(cw_first_member(&origins, vertex, &seed));
        cw_origin origin;
        CW_TRY(cw_origin_of_input(&origins, seed, &origin));
        size_t pixel = pixel_at(work, position->point);
        counts[pixel]++;
        bytes_of(work, pixel)[SOURCE_BYTE] = (uint8_t)(origin.source % TONES);
    }
    for (size_t pixel = 0; pixel < pixels; pixel++)
        bytes_of(work, pixel)[DENSITY_BYTE] = (uint8_t)(STEPS_PER_DOUBLING * log2(counts[pixel] + 1.0));
    return true;
}

static bool paint_picture(drawing *work, cw_store *store) {
    double width = side_of(work->extent, 0);
    double height = side_of(work->extent, 1);
    double wanted_pixels = (double)cw_cell_count(cw_result(store), 0) / VERTICES_PER_PIXEL;
    double pixels = CW_CLAMP(wanted_pixels, FEWEST_PIXELS, MOST_PIXELS);
    double unit = fmax(sqrt(width) * sqrt(height / pixels), fmax(width, height) / MOST_SIDE);

    cw_plan *plan = work->plan;
    *plan = (cw_plan){.bytes = plan->bytes, .unit = fmax(unit, SMALLEST_PIXEL)};
    plan->width = (size_t)(width / plan->unit) + 1;
    plan->height = (size_t)(height / plan->unit) + 1;
    CW_TRY(cw_resize(&plan->bytes, PIXEL_BYTES * plan->width * plan->height));
    memset(plan->bytes.items, 0, plan->bytes.count);
    CW_TRY(paint_vertices(work, store));
    return cw_seams_each(store, paint_seam, work);
}

bool cw_draw_plan(cw_store *store, const cw_box *extent, cw_plan *plan) {
    drawing work = {.plan = plan, .extent = extent};
    CW_TRY(cw_frame_of(store, &work.frame));
    if (cw_cell_count(cw_result(store), 0) < CW_PLAN_MOST_BYTES / LEAST_BYTES_PER_VERTEX) {
        CW_TRY(put_shapes(&work, store));
        if (!is_full(&work))
            return true;
    }
    return paint_picture(&work, store);
}
