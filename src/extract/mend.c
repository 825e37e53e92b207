/* Welding can pinch a ring, lay two parts or a hole and its outline side by side, or move a vertex through a
 * side. The complex is right all the same, so this is mended on the way to a writer.
 *
 * A quick proof passes nearly every polygon. Only for the others is the feature read again as it came in,
 * since one that was invalid then is written as it is. If it has changed, it goes through the kernel, at
 * about 200 bytes for each corner. Sides that cross would need a new vertex, which a merge does not make. */
#include "extract/mend.h"

#include "external/gather.h"
#include "extract/reshape.h"
#include "model/revision.h"
#include "planar/plain.h"
#include "planar/validity.h"
#include "result/names.h"

/* Orientation tests are exact for coordinates that are 0, or between these. */
#define LEAST_COORDINATE 1e-140
#define GREATEST_COORDINATE 1e150

/* Sums of the same area in another order differ by less than this share of it. */
#define AREA_ROUNDING 1e-9

typedef struct {
    const cw_mending *mending;
    cw_arena *arena;
    cw_kernel kernel;
    cw_shape shape;
    CW_ARRAY(cw_feature *) doubted; /* those without a quick proof */

    cw_feature_batch imported; /* some of them, and all between, as they came in */
    cw_words imported_points;
    cw_source_name source;
} mender;

static void free_mender(mender *work) {
    cw_kernel_free(&work->kernel);
    cw_shape_free(&work->shape);
    cw_free((void *)work->doubted.items);
    cw_feature_batch_free(&work->imported);
    cw_free(work->imported_points.items);
    cw_source_name_free(&work->source);
}

/* A rank does not know how far the vertices of the others have moved. */
bool cw_may_spoil_polygons(const cw_store *store) {
    if (cw_store_team(store))
        return cw_store_settings(store)->epsilon > 0;
    const cw_complex *result = cw_result(store);
    for (const cw_complex *complex = result; complex; complex = complex->before)
        if (cw_rows(&complex->own_positions) > 0 && complex->bounds.max_shift > 0)
            return true;
    return cw_edge_cut_count(result) > 0;
}

/* The faces of a city model's surface are meant to share sides. */
static bool is_of_map(const cw_geometry *geometry) {
    return geometry->kind == CW_SURFACES && geometry->upward && geometry->role == CW_OWN &&
           (geometry->lod.size == 0 || geometry->faces.count == 1);
}

static bool take_shape(const cw_geometry *geometry, cw_shape *shape) {
    cw_shape_clear(shape);
    CW_TRY(cw_resize(&shape->corners, geometry->corner_count));
    for (size_t i = 0; i < geometry->corner_count; i++)
        shape->corners.items[i] = (cw_xy){geometry->points[3 * i], geometry->points[3 * i + 1]};
    CW_TRY(cw_append(&shape->ring_sizes, geometry->paths.sizes, geometry->paths.count));
    return cw_append(&shape->polygon_sizes, geometry->faces.sizes, geometry->faces.count);
}

static void drop_repeated_corners(cw_shape *shape) {
    cw_xy *corners = shape->corners.items;
    size_t next = 0;
    size_t kept = 0;
    for (size_t ring = 0; ring < shape->ring_sizes.count; ring++) {
        size_t start = kept;
        for (size_t end = next + shape->ring_sizes.items[ring]; next < end; next++)
            if (kept == start || !cw_xy_equal(corners[next], corners[kept - 1]))
                corners[kept++] = corners[next];
        if (kept > start + 1 && cw_xy_equal(corners[start], corners[kept - 1]))
            kept--;
        shape->ring_sizes.items[ring] = (uint32_t)(kept - start);
    }
    shape->corners.count = kept;
}

static bool is_in_exact_range(const cw_geometry *geometry) {
    for (size_t i = 0; i < 3 * geometry->corner_count; i++) {
        double size = fabs(geometry->points[i]);
        bool is_height = i % 3 == 2;
        if (!is_height && size != 0 && (size < LEAST_COORDINATE || size > GREATEST_COORDINATE))
            return false;
    }
    return true;
}

/* The kernel refuses only sides that cross very often. Leaves the geometry's shape in `work`. */
static bool judge(mender *work, const cw_geometry *geometry, bool *is_valid) {
    CW_TRY(take_shape(geometry, &work->shape));
    drop_repeated_corners(&work->shape);
    *is_valid = false;
    cw_validity validity;
    if (!cw_judge_validity(&work->kernel, &work->shape, &validity))
        return cw_last_error()->kind == CW_ERROR_INPUT;
    *is_valid = validity.flaw == CW_VALID;
    return true;
}

static bool doubt_unless_proved(mender *work, cw_feature *feature) {
    for (size_t i = 0; i < feature->geometry_count; i++) {
        if (!is_of_map(&feature->geometries[i]))
            continue;
        bool is_valid;
        CW_TRY(take_shape(&feature->geometries[i], &work->shape));
        CW_TRY(cw_prove_valid(&work->kernel.prover, &work->shape, &is_valid));
        if (!is_valid)
            return cw_push(&work->doubted, feature);
    }
    return true;
}

static bool read_imported(mender *work, uint64_t first) {
    cw_feature_tables tables = cw_store_features(work->mending->store);
    uint64_t last = work->doubted.items[work->doubted.count - 1]->number;
    CW_TRY(cw_feature_batch_measure(tables, first, CW_MAX(first, last) + 1, &work->imported));
    CW_TRY(cw_feature_batch_fill(tables, &work->imported));
    const cw_words *corners = &work->imported.corners.items;
    CW_TRY(cw_resize(&work->imported_points, 3 * corners->count));
    return cw_gather(tables.space, &tables.input->points.view, corners->items, corners->count, CW_PLAIN_KEYS,
                     work->imported_points.items);
}

static const cw_feature *find_imported(mender *work, uint64_t number) {
    cw_feature_batch *batch = &work->imported;
    if (number - batch->first >= batch->entries.count)
        CW_TRY(read_imported(work, number));
    cw_feature *feature = &batch->features[number - batch->first];
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        if (geometry->role != CW_LOOSE)
            geometry->points =
                (double *)work->imported_points.items + 3 * (geometry->corners - batch->corners.items.items);
    }
    return feature;
}

static bool has_changed(const cw_feature *before, const cw_feature *after) {
    if (before->geometry_count != after->geometry_count)
        return true;
    for (size_t i = 0; i < after->geometry_count; i++) {
        const cw_geometry *old = &before->geometries[i];
        const cw_geometry *new = &after->geometries[i];
        if (old->corner_count != new->corner_count ||
            memcmp(old->points, new->points, 3 * new->corner_count * sizeof(double)) != 0)
            return true;
    }
    return false;
}

static bool judge_imported(mender *work, const cw_feature *feature, bool *is_valid) {
    *is_valid = true;
    for (size_t i = 0; *is_valid && i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        if (geometry->kind != CW_SURFACES || geometry->role != CW_OWN)
            continue;
        *is_valid = is_in_exact_range(geometry);
        if (*is_valid)
            CW_TRY(judge(work, geometry, is_valid));
    }
    return true;
}

static double area_of(const cw_shape *shape) {
    const cw_xy *corners = shape->corners.items;
    const uint32_t *size = shape->ring_sizes.items;
    double area = 0;
    for (size_t polygon = 0; polygon < shape->polygon_sizes.count; polygon++) {
        for (size_t ring = 0; ring < shape->polygon_sizes.items[polygon]; ring++) {
            area += (ring == 0 ? 1 : -1) * fabs(cw_ring_area(corners, *size));
            corners += *size++;
        }
    }
    return area;
}

/* The geometry's shape has to be in `work`. Another area means that rings have passed over each other. */
static bool mend_geometry(mender *work, cw_geometry *geometry, bool *is_mended) {
    *is_mended = false;
    double area = area_of(&work->shape);
    if (!cw_make_valid(&work->kernel, &work->shape, 0))
        return cw_last_error()->kind == CW_ERROR_INPUT;
    if (work->shape.corners.count == 0 || fabs(area_of(&work->shape) - area) > AREA_ROUNDING * area)
        return true;
    return cw_reshape_geometry(geometry, &work->shape, work->arena, is_mended);
}

static bool tell(mender *work, cw_warnings *messages, const char *message, const cw_feature *feature) {
    if (!messages)
        return true;
    CW_AUTO cw_text name = {0};
    CW_TRY(cw_put_feature_name(&name, work->mending->store, feature, CW_FEATURE_KEPT, &work->source));
    cw_warn(messages, message, 1, feature->number, cw_text_span(&name));
    return true;
}

static bool mend_feature(mender *work, cw_feature *feature) {
    static const char mended[] =
        "the merge has made # {polygon touch itself, so it is|polygons touch themselves, so they are} "
        "redrawn as valid, with the same area";
    static const char spoilt[] = "the merge has made # valid polygon{|s} invalid; lower epsilon, or use "
                                 "`cellweld clean`, which mends {it|them}";
    const cw_feature *imported = find_imported(work, feature->number);
    CW_TRY(imported);
    bool came_valid = false;
    if (has_changed(imported, feature))
        CW_TRY(judge_imported(work, imported, &came_valid));

    const char *outcome = NULL;
    for (size_t i = 0; came_valid && i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        bool is_valid = true;
        if (is_of_map(geometry) && is_in_exact_range(geometry))
            CW_TRY(judge(work, geometry, &is_valid));
        if (is_valid)
            continue;
        CW_TRY(mend_geometry(work, geometry, &is_valid));
        outcome = is_valid && outcome != spoilt ? mended : spoilt;
    }
    if (!outcome)
        return true;
    return tell(work, outcome == mended ? work->mending->notes : work->mending->warnings, outcome, feature);
}

bool cw_mend_polygons(void *mending, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    CW_SCOPED(free_mender) mender work = {.mending = mending, .arena = &batch->arena};
    CW_EACH_FEATURE (feature, batch)
        if (feature->number != CW_NONE && !cw_revises(feature->revision, CW_REVISES_GEOMETRY))
            CW_TRY(doubt_unless_proved(&work, feature));
    for (size_t i = 0; i < work.doubted.count; i++)
        CW_TRY(mend_feature(&work, work.doubted.items[i]));
    return true;
}
