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
enum { MOST_PIXELS = 1000000, MOST_SIDE = 4000, TONES = 120, SEAM_FLAG = 128 };

typedef struct {
    cw_plan *plan;
    const cw_box *extent; /* easting first */
    cw_frame frame;
    int64_t pen[2];
} drawing;

static bool is_full(const drawing *work) { return work->plan->bytes.count > CW_PLAN_MOST_BYTES; }

static double side_of(const cw_box *extent, int axis) {
    return fmin(fmax(extent->greatest[axis] - extent->least[axis], 0), 1e308);
}

static int64_t on_grid(const drawing *work, const double point[3], int axis, double most) {
    double coordinate = point[work->frame.north_first ? 1 - axis : axis];
    return (int64_t)fmin(fmax((coordinate - work->extent->least[axis]) / work->plan->unit, 0), most);
}

static void put_number(drawing *work, uint64_t number) {
    if (is_full(work))
        return;
    for (; number >= 0x80; number >>= 7)
        cw_put_char(&work->plan->bytes, (char)(number | 0x80));
    cw_put_char(&work->plan->bytes, (char)number);
}

static void put_path(drawing *work, const double *points, size_t count) {
    put_number(work, count);
    for (; count > 0; count--, points += 3) {
        for (int axis = 0; axis < 2; axis++) {
            int64_t step = on_grid(work, points, axis, 1 << GRID_BITS) - work->pen[axis];
            put_number(work, (uint64_t)(step < 0 ? -2 * step - 1 : 2 * step));
            work->pen[axis] += step;
        }
    }
}

/* From 0 to LIGHTS, in a sun that stands high in the north-west; -1 for a wall, which a plan cannot show. */
static int light_on(const drawing *work, const double *ring, size_t count) {
    double normal[3];
    cw_ring_normal(ring, count, normal);
    if (work->frame.north_first)
        cw_swap_axes(normal, 1, 3);
    normal[2] *= work->frame.geographic ? 1e5 : 1; /* about the metres in a degree */
    double length = copysign(sqrt(cw_dot(normal, normal)), normal[2]);
    if (!(normal[2] / length > 0.02))
        return -1;
    return (int)(LIGHTS * fmax(cw_dot(normal, (double[]){-0.45, 0.45, 0.77}) / length, 0));
}

/* Returns whether any face showed. */
static bool put_faces(drawing *work, const cw_geometry *geometry, uint64_t source) {
    const uint32_t *sizes = geometry->paths.sizes;
    const double *points = geometry->points;
    bool showed = false;
    for (size_t face = 0; face < geometry->faces.count; face++) {
        int light = light_on(work, points, *sizes);
        if (light >= 0) {
            cw_box box = CW_EMPTY_BOX;
            cw_box_include(&box, points, *sizes);
            double height =
                ((box.least[2] + box.greatest[2]) / 2 - work->extent->least[2]) / side_of(work->extent, 2);
            uint64_t head[] = {FACE, source, (uint64_t)(fmin(fmax(height, 0), 1) * HEIGHTS),
                               (uint64_t)light + (geometry->kind == CW_SOLIDS ? IN_SOLID : 0),
                               geometry->faces.sizes[face]};
            for (size_t i = 0; i < CW_LENGTH(head); i++)
                put_number(work, head[i]);
            showed = true;
        }
        for (size_t ring = 0; ring < geometry->faces.sizes[face]; ring++, points += 3 * (size_t)*sizes++)
            if (light >= 0)
                put_path(work, points, *sizes);
    }
    return showed;
}

static void put_geometry(drawing *work, const cw_geometry *geometry, uint64_t source) {
    if (geometry->role == CW_LOOSE || put_faces(work, geometry, source))
        return;
    const double *points = geometry->points;
    for (size_t path = 0; path < geometry->paths.count; points += 3 * (size_t)geometry->paths.sizes[path++]) {
        put_number(work, geometry->kind == CW_POINTS ? POINT : LINE);
        put_number(work, source);
        put_path(work, points, geometry->paths.sizes[path]);
    }
}

static bool put_features(drawing *work, cw_store *store) {
    CW_AUTO_FEATURES *reader =
        cw_result_features(store, (cw_feature_request){.with_featureless_cells = true});
    CW_AUTO_FEATURE_BATCH batch = {0};
    uint64_t cursor = 0;
    do {
        CW_TRY(reader && cw_features_next(reader, &cursor, &batch));
        for (size_t i = 0; i < batch.families.count; i++) {
            const cw_family *family = &batch.families.items[i];
            for (const cw_feature *at = family->features; at < family->features + family->count; at++)
                for (size_t k = 0; k < at->geometry_count; k++)
                    put_geometry(work, &at->geometries[k], at->source);
        }
    } while (batch.families.count && !is_full(work));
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

static uint8_t *pixel_at(const drawing *work, const double point[3]) {
    const cw_plan *plan = work->plan;
    size_t x = (size_t)on_grid(work, point, 0, (double)plan->width - 1);
    size_t y = (size_t)on_grid(work, point, 1, (double)plan->height - 1);
    return (uint8_t *)plan->bytes.items + 2 * (y * plan->width + x);
}

static bool paint_seam(void *context, const cw_placed_edge *edge, cw_seam_kind kind) {
    drawing *work = context;
    work->plan->seams[kind]++;
    for (size_t end = 0; kind == CW_SEAM_ACROSS && end < 2; end++)
        pixel_at(work, edge->points[end])[1] |= SEAM_FLAG;
    return true;
}

static bool paint_vertices(const drawing *work, const cw_store *store) {
    uint8_t *picture = (uint8_t *)work->plan->bytes.items;
    size_t pixels = work->plan->bytes.count / 2;
    CW_AUTO uint32_t *counts = cw_allocate_zeroed(pixels * sizeof *counts);
    CW_SCOPED(cw_cursor_free) cw_cursor positions = {.view = &cw_positions(cw_result(store))->view};
    CW_AUTO_ORIGINS origins;
    cw_origins_start(&origins, store, 0);
    CW_TRY(counts);
    for (uint64_t vertex = 0, seed; vertex < cw_rows(cw_positions(cw_result(store))); vertex++) {
        const double *point = (const double *)cw_cursor_at(&positions, vertex);
        cw_origin origin;
        CW_TRY(point && cw_first_member(&origins, vertex, &seed) &&
               cw_origin_of_input(&origins, seed, &origin));
        uint8_t *pixel = pixel_at(work, point);
        counts[(pixel - picture) / 2]++;
        pixel[1] = (uint8_t)(origin.source % TONES);
    }
    for (size_t i = 0; i < pixels; i++)
        picture[2 * i] = (uint8_t)(7 * log2(counts[i] + 1.0));
    return true;
}

static bool paint_picture(drawing *work, cw_store *store) {
    cw_plan *plan = work->plan;
    double width = side_of(work->extent, 0), height = side_of(work->extent, 1);
    double pixels = CW_CLAMP((double)cw_rows(cw_positions(cw_result(store))) / 4, 1e4, MOST_PIXELS);
    *plan =
        (cw_plan){plan->bytes, fmax(sqrt(width) * sqrt(height / pixels), fmax(width, height) / MOST_SIDE)};
    plan->unit = fmax(plan->unit, 1e-300);
    plan->width = (size_t)(width / plan->unit) + 1;
    plan->height = (size_t)(height / plan->unit) + 1;
    CW_TRY(cw_resize(&plan->bytes, 2 * plan->width * plan->height));
    memset(plan->bytes.items, 0, plan->bytes.count);
    return paint_vertices(work, store) && cw_seams_each(store, paint_seam, work);
}

bool cw_draw_plan(cw_store *store, const cw_box *extent, cw_plan *plan) {
    drawing work = {.plan = plan, .extent = extent};
    CW_TRY(cw_frame_of(store, &work.frame));
    double side = fmax(side_of(extent, 0), side_of(extent, 1));
    plan->unit = (side > 1e-290 ? side : 1) / (1 << GRID_BITS);
    bool may_fit = cw_rows(cw_positions(cw_result(store))) < CW_PLAN_MOST_BYTES / 4;
    CW_TRY(!may_fit ||
           (put_features(&work, store) && (is_full(&work) || cw_seams_each(store, put_seam, &work))));
    return !plan->bytes.failed && ((may_fit && !is_full(&work)) || paint_picture(&work, store));
}
