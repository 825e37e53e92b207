#include "analysis/overlay.h"

#include "analysis/optional.h"

#if CW_HAS_GEOS

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include "base/library.h"

// clang-format off
#define SYMBOLS(X)                                                                                           \
    X(GEOS_init_r)                                                                                           \
    X(GEOS_finish_r)                                                                                         \
    X(GEOSContext_setErrorMessageHandler_r)                                                                  \
    X(GEOSCoordSeq_copyFromBuffer_r) X(GEOSGeom_createLinearRing_r) X(GEOSGeom_createPolygon_r)              \
        X(GEOSisValid_r) X(GEOSMakeValidWithParams_r) X(GEOSMakeValidParams_create_r)                        \
            X(GEOSMakeValidParams_setMethod_r) X(GEOSMakeValidParams_destroy_r)                              \
                X(GEOSMakeValidParams_setKeepCollapsed_r) X(GEOSIntersection_r) X(GEOSArea_r)                \
                    X(GEOSGeom_destroy_r) X(GEOSGeom_createRectangle_r)
// clang-format on

struct cw_overlay {
    struct {
        SYMBOLS(CW_SYMBOL_POINTER)
    } geos;
    GEOSContextHandle_t handle;
    GEOSMakeValidParams *repair;
    cw_reals coordinates;
    CW_ARRAY(GEOSGeometry *) rings;
};

#define CALL(overlay, function, ...) (overlay)->geos.function##_r((overlay)->handle, __VA_ARGS__)

static void note_error(const char *message, void *context) {
    (void)context;
    cw_error_set(CW_ERROR_INPUT, "GEOS cannot overlay two faces (%s)", message);
}

cw_overlay *cw_overlay_open(void) {
    cw_overlay *overlay = cw_allocate_zeroed(sizeof *overlay);
    if (!overlay ||
        !cw_library_load("libgeos_c.so.1", "libgeos-c1v5", SYMBOLS(CW_SYMBOL_NAME), &overlay->geos)) {
        cw_free(overlay);
        return NULL;
    }
    overlay->handle = overlay->geos.GEOS_init_r();
    CALL(overlay, GEOSContext_setErrorMessageHandler, note_error, NULL);
    overlay->repair = overlay->geos.GEOSMakeValidParams_create_r(overlay->handle);
    CALL(overlay, GEOSMakeValidParams_setMethod, overlay->repair, GEOS_MAKE_VALID_STRUCTURE);
    CALL(overlay, GEOSMakeValidParams_setKeepCollapsed, overlay->repair, 0);
    return overlay;
}

void cw_overlay_close(cw_overlay **overlay) {
    if (!*overlay)
        return;
    CALL(*overlay, GEOSMakeValidParams_destroy, (*overlay)->repair);
    (*overlay)->geos.GEOS_finish_r((*overlay)->handle);
    cw_free((*overlay)->coordinates.items);
    cw_free((*overlay)->rings.items);
    cw_free(*overlay);
    *overlay = NULL;
}

/* Coordinates in the plane of one face. The other face's plane rises above it by `height + slope · x`. */
typedef struct {
    const double *origin;
    double x_axis[3], y_axis[3];
    double height, slope;
} frame;

static double along(const double *origin, const double point[3], const double axis[3]) {
    return cw_dot((double[]){point[0] - origin[0], point[1] - origin[1], point[2] - origin[2]}, axis);
}

static frame frame_of(const cw_polygon *a, const cw_polygon *b) {
    frame plane = {a->points};
    double *y = plane.y_axis;
    cw_cross(a->normal, b->normal, y);
    if (cw_dot(y, y) < 1e-20)
        cw_cross(a->normal, fabs(a->normal[2]) < 0.7 ? (double[]){0, 0, 1} : (double[]){1, 0, 0}, y);
    cw_cross(y, a->normal, plane.x_axis);
    double length = sqrt(cw_dot(plane.x_axis, plane.x_axis)), cosine = cw_dot(a->normal, b->normal);
    for (int axis = 0; axis < 3; axis++)
        plane.x_axis[axis] /= length;
    cw_cross(a->normal, plane.x_axis, y);
    /* Faces are not quite flat, so each plane goes through the mean of its outline. */
    for (size_t i = 0; i < b->ring_sizes[0]; i++)
        plane.height += along(plane.origin, b->points + 3 * i, b->normal) / cosine / b->ring_sizes[0];
    for (size_t i = 0; i < a->ring_sizes[0]; i++)
        plane.height -= along(plane.origin, a->points + 3 * i, a->normal) / a->ring_sizes[0];
    plane.slope = -cw_dot(plane.x_axis, b->normal) / cosine;
    return plane;
}

static cw_box project_outline(const frame *plane, const cw_polygon *polygon) {
    cw_box box = CW_EMPTY_BOX;
    for (const double *at = polygon->points; at < polygon->points + 3 * (size_t)polygon->ring_sizes[0];
         at += 3)
        cw_box_include(
            &box,
            (double[]){along(plane->origin, at, plane->x_axis), along(plane->origin, at, plane->y_axis), 0},
            1);
    return box;
}

static GEOSGeometry *project_ring(cw_overlay *overlay, const frame *plane, const double *points,
                                  size_t count) {
    CW_TRY(cw_resize(&overlay->coordinates, 2 * (count + 1)));
    double *flat = overlay->coordinates.items;
    for (size_t i = 0; i <= count; i++) {
        flat[2 * i] = along(plane->origin, points + 3 * (i % count), plane->x_axis);
        flat[2 * i + 1] = along(plane->origin, points + 3 * (i % count), plane->y_axis);
    }
    GEOSCoordSequence *sequence = CALL(overlay, GEOSCoordSeq_copyFromBuffer, flat, (unsigned)count + 1, 0, 0);
    return sequence ? CALL(overlay, GEOSGeom_createLinearRing, sequence) : NULL;
}

static GEOSGeometry *project(cw_overlay *overlay, const frame *plane, const cw_polygon *polygon) {
    CW_TRY(cw_resize(&overlay->rings, polygon->ring_count));
    GEOSGeometry **rings = overlay->rings.items;
    const double *points = polygon->points;
    for (size_t i = 0; i < polygon->ring_count; points += 3 * (size_t)polygon->ring_sizes[i++]) {
        rings[i] = project_ring(overlay, plane, points, polygon->ring_sizes[i]);
        if (!rings[i]) {
            while (i > 0)
                CALL(overlay, GEOSGeom_destroy, rings[--i]);
            return NULL;
        }
    }
    GEOSGeometry *flat =
        CALL(overlay, GEOSGeom_createPolygon, rings[0], rings + 1, (unsigned)polygon->ring_count - 1);
    if (!flat || CALL(overlay, GEOSisValid, flat) == 1)
        return flat;
    GEOSGeometry *repaired = CALL(overlay, GEOSMakeValidWithParams, flat, overlay->repair);
    CALL(overlay, GEOSGeom_destroy, flat);
    return repaired;
}

/* Uses up both shapes, either of which may have failed. */
static GEOSGeometry *intersect(cw_overlay *overlay, GEOSGeometry *a, GEOSGeometry *b) {
    GEOSGeometry *common = a && b ? CALL(overlay, GEOSIntersection, a, b) : NULL;
    CALL(overlay, GEOSGeom_destroy, a);
    CALL(overlay, GEOSGeom_destroy, b);
    return common;
}

bool cw_overlay_area(cw_overlay *overlay, const cw_polygon *a, const cw_polygon *b, double reach,
                     double *area) {
    frame plane = frame_of(a, b);
    cw_box first = project_outline(&plane, a), second = project_outline(&plane, b);
    double left = fmax(first.least[0], second.least[0]), right = fmin(first.greatest[0], second.greatest[0]);
    double bottom = fmax(first.least[1], second.least[1]), top = fmin(first.greatest[1], second.greatest[1]);
    bool planes_part =
        fmax(fabs(plane.height + plane.slope * left), fabs(plane.height + plane.slope * right)) > reach;
    *area = 0;
    if (planes_part && plane.slope == 0)
        return true;
    if (planes_part) { /* they are within reach along a strip */
        double one = (-reach - plane.height) / plane.slope, other = (reach - plane.height) / plane.slope;
        left = fmax(left, fmin(one, other));
        right = fmin(right, fmax(one, other));
    }
    if (!(left < right && bottom < top))
        return true;
    GEOSGeometry *shape = project(overlay, &plane, a);
    if (planes_part)
        shape = intersect(overlay, shape, CALL(overlay, GEOSGeom_createRectangle, left, bottom, right, top));
    shape = intersect(overlay, shape, project(overlay, &plane, b));
    bool measured = shape && CALL(overlay, GEOSArea, shape, area);
    CALL(overlay, GEOSGeom_destroy, shape);
    return measured;
}

#else

static bool fail_without_geos(void) {
    return cw_fail("this build has no GEOS, which contacts need; install libgeos-dev and build again");
}

cw_overlay *cw_overlay_open(void) {
    fail_without_geos();
    return NULL;
}

void cw_overlay_close(cw_overlay **overlay) { (void)overlay; }

bool cw_overlay_area(cw_overlay *overlay, const cw_polygon *a, const cw_polygon *b, double reach,
                     double *area) {
    (void)overlay, (void)a, (void)b, (void)reach;
    *area = 0;
    return fail_without_geos();
}

#endif
