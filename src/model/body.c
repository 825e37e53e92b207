/* Tells bodies from maps by their shape. The tests run from the cheapest on: the flags, the range of heights,
 * the normal of each face, and only then the search for faces that lie over each other. */
#include "model/body.h"

#include "base/error.h"
#include "base/memory.h"
#include "model/overlap.h"

/* The sine of the angle by which an upright face may lean, as it does once its corners are rounded. */
#define UPRIGHT_LEAN 2e-3

/* A ring with less area than this, relative to the square of its feature's size, is a line. */
#define LEAST_AREA 1e-12

#define METRES_PER_DEGREE 111e3

static bool has_own_faces(const cw_geometry *geometry) {
    return geometry->role == CW_OWN && geometry->kind >= CW_SURFACES;
}

bool cw_feature_is_body(const cw_feature *feature) {
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        if (has_own_faces(geometry) && (geometry->kind == CW_SOLIDS || !geometry->upward))
            return true;
    }
    return false;
}

static bool has_faces_with_heights(const cw_feature *feature) {
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (has_own_faces(&feature->geometries[i]) && !feature->geometries[i].flat)
            return true;
    return false;
}

/* Where x and y could be degrees, they count as such: any hillside would be upright otherwise. The unit
 * itself may be unknown until the whole file is read. */
static double plan_scale(const cw_box *box) {
    const cw_box globe = {.least = {-360, -360, -INFINITY}, .greatest = {360, 360, INFINITY}};
    return cw_box_holds(&globe, box->least) && cw_box_holds(&globe, box->greatest) ? METRES_PER_DEGREE : 1;
}

/* The test gets the normal of an outline. */
typedef bool (*face_test)(const double normal[3], const void *context);

static bool any_face(const cw_geometry *geometry, face_test test, const void *context) {
    const uint32_t *size = geometry->paths.sizes;
    const double *ring = geometry->points;
    for (size_t face = 0; face < geometry->faces.count; face++) {
        for (size_t i = 0; i < geometry->faces.sizes[face]; i++) {
            if (i == 0) {
                double normal[3];
                cw_ring_normal(ring, *size, normal);
                if (test(normal, context))
                    return true;
            }
            ring += 3 * (size_t)*size++;
        }
    }
    return false;
}

static bool is_upright(const double normal[3], const void *feature_box) {
    const cw_box *box = feature_box;
    double sideways = hypot(normal[0], normal[1]);
    return fabs(normal[2]) * plan_scale(box) < UPRIGHT_LEAN * sideways &&
           sideways > LEAST_AREA * cw_squared_distance(box->least, box->greatest);
}

bool cw_ring_is_upright(const double *ring, size_t size, const cw_box *box) {
    double normal[3];
    cw_ring_normal(ring, size, normal);
    return is_upright(normal, box);
}

bool cw_normal_is_upright(const double normal[3], const cw_box *box) { return is_upright(normal, box); }

static bool is_wall(const double *ring, size_t size, const cw_box *box) {
    double normal[3];
    cw_ring_normal(ring, size, normal);
    normal[2] = 0;
    for (size_t i = 1; i + 1 < size; i++) {
        const double *from = ring + 3 * i;
        const double *to = from + 3;
        normal[2] += fabs((from[0] - ring[0]) * (to[1] - ring[1]) - (from[1] - ring[1]) * (to[0] - ring[0]));
    }
    return is_upright(normal, box);
}

static bool has_wall(const cw_geometry *geometry, const cw_box *box) {
    const uint32_t *size = geometry->paths.sizes;
    const double *ring = geometry->points;
    for (size_t face = 0; face < geometry->faces.count; face++) {
        if (geometry->faces.sizes[face] > 0 && is_wall(ring, *size, box))
            return true;
        for (size_t i = 0; i < geometry->faces.sizes[face]; i++)
            ring += 3 * (size_t)*size++;
    }
    return false;
}

bool cw_feature_has_wall(const cw_feature *feature) {
    if (!has_faces_with_heights(feature))
        return false;
    cw_box box = cw_feature_box(feature);
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (has_own_faces(&feature->geometries[i]) && has_wall(&feature->geometries[i], &box))
            return true;
    return false;
}

static bool looks_down(const double normal[3], const void *context) {
    (void)context;
    return normal[2] < 0;
}

bool cw_geometry_looks_down(const cw_geometry *geometry) { return any_face(geometry, looks_down, NULL); }

static bool has_telling_face(const cw_geometry *geometry, const cw_box *box) {
    bool means_direction = geometry->lod.size > 0 && geometry->lod.data[0] != '0';
    return any_face(geometry, is_upright, box) || (means_direction && cw_geometry_looks_down(geometry));
}

static bool judge_shape(const cw_feature *feature, bool *is_body) {
    cw_box box = CW_EMPTY_BOX;
    size_t faces = 0;
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        if (has_own_faces(geometry)) {
            cw_box_include(&box, geometry->points, geometry->corner_count);
            faces += geometry->faces.count;
        }
    }
    for (size_t i = 0; i < feature->geometry_count && !*is_body; i++)
        *is_body = has_own_faces(&feature->geometries[i]) && has_telling_face(&feature->geometries[i], &box);
    if (*is_body || faces < 2 || box.least[2] == box.greatest[2])
        return true;
    return cw_find_overlap(feature, &box, is_body);
}

bool cw_feature_settle_body(cw_feature *feature) {
    bool is_body = cw_feature_is_body(feature);
    if (!is_body && has_faces_with_heights(feature))
        CW_TRY(judge_shape(feature, &is_body));
    for (size_t i = 0; is_body && i < feature->geometry_count; i++)
        if (has_own_faces(&feature->geometries[i]))
            feature->geometries[i].upward = false;
    return true;
}
