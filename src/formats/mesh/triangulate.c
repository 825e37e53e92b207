#include "formats/mesh/triangulate.h"

#include <GL/glu.h>
#include <math.h>

#include "base/library.h"
#include "formats/mesh/slivers.h"

// clang-format off
#define GLU_SYMBOLS(X) \
    X(gluNewTess) X(gluDeleteTess) X(gluTessCallback) X(gluTessNormal) X(gluTessBeginPolygon) \
    X(gluTessBeginContour) X(gluTessVertex) X(gluTessEndContour) X(gluTessEndPolygon)
// clang-format on

#define WIDEST_FACE 1e75 /* GLU multiplies up to four lengths */

static struct { GLU_SYMBOLS(CW_SYMBOL_POINTER) } glu;

static bool load_glu(void) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static bool loaded;
    pthread_mutex_lock(&lock);
    bool usable = loaded =
        loaded || cw_library_load("libGLU.so.1", "libglu1-mesa", GLU_SYMBOLS(CW_SYMBOL_NAME), &glu);
    pthread_mutex_unlock(&lock);
    return usable || cw_fail_at("a face has to be cut into triangles");
}

void cw_triangulator_free(cw_triangulator *triangulator) {
    if (triangulator->tessellator)
        glu.gluDeleteTess(triangulator->tessellator);
    cw_free(triangulator->corners.items);
    cw_free(triangulator->offsets.items);
}

/* GLU knows a corner by the address of its coordinates. */
static void on_corner(const double *corner, cw_triangulator *self) {
    self->failed |= !cw_push(&self->corners, (uint32_t)((corner - self->offsets.items) / 3));
}

/* Where corners coincide or sides cross, the nearest corner stands in: a new vertex would open a seam. */
static void on_meeting(const double place[3], double *corners[4], const float weights[4], double **chosen,
                       cw_triangulator *self) {
    (void)weights;
    *chosen = corners[0];
    for (size_t i = 1; i < 4; i++)
        if (corners[i] && cw_squared_distance(corners[i], place) < cw_squared_distance(*chosen, place))
            *chosen = corners[i];
    self->crosses |= cw_squared_distance(*chosen, place) > 0;
}

static void on_error(GLenum code, cw_triangulator *self) {
    self->failed = true;
    cw_error_set(CW_ERROR_SYSTEM,
                 "GLU could not triangulate a face (its error %u); choose a format that holds holes", code);
}

/* With this callback GLU gives single triangles, and no fans or strips. */
static void on_edge_flag(GLboolean flag) { (void)flag; }

static bool open_tessellator(cw_triangulator *self) {
    CW_TRY(load_glu());
    GLUtesselator *tessellator = glu.gluNewTess();
    self->tessellator = tessellator;
    if (!tessellator)
        return cw_fail_system_advising(CW_ADVICE_MEMORY,
                                       "out of memory; lower --memory or raise the limits of the process");
    glu.gluTessCallback(tessellator, GLU_TESS_VERTEX_DATA, (_GLUfuncptr)on_corner);
    glu.gluTessCallback(tessellator, GLU_TESS_COMBINE_DATA, (_GLUfuncptr)on_meeting);
    glu.gluTessCallback(tessellator, GLU_TESS_ERROR_DATA, (_GLUfuncptr)on_error);
    glu.gluTessCallback(tessellator, GLU_TESS_EDGE_FLAG, (_GLUfuncptr)on_edge_flag);
    return true;
}

static bool tessellate(cw_triangulator *self, const double *points, const uint32_t *sizes, size_t rings,
                       const double normal[3]) {
    size_t count = 0;
    for (size_t ring = 0; ring < rings; ring++)
        count += sizes[ring];
    CW_TRY(self->tessellator || open_tessellator(self));
    CW_TRY(cw_resize(&self->offsets, 3 * count));
    for (size_t i = 0; i < 3 * count; i++) {
        self->offsets.items[i] = points[i] - points[i % 3];
        if (!(fabs(self->offsets.items[i]) <= WIDEST_FACE))
            return cw_fail(
                "a face is more than %g across, too large to cut into triangles; correct its coordinates",
                WIDEST_FACE);
    }
    self->crosses = false;
    self->failed = false;
    glu.gluTessNormal(self->tessellator, normal[0], normal[1], normal[2]);
    glu.gluTessBeginPolygon(self->tessellator, self);
    double *corner = self->offsets.items;
    for (size_t ring = 0; ring < rings; ring++) {
        glu.gluTessBeginContour(self->tessellator);
        for (size_t i = 0; i < sizes[ring]; i++, corner += 3)
            glu.gluTessVertex(self->tessellator, corner, corner);
        glu.gluTessEndContour(self->tessellator);
    }
    glu.gluTessEndPolygon(self->tessellator);
    cw_warn_count(self->warnings,
                  "# {face crosses itself|faces cross themselves}, so that {its|their} triangles cover "
                  "{it|them} only roughly",
                  self->crosses);
    return !self->failed;
}

static bool turns_left(const double *a, const double *b, const double *c, const double normal[3]) {
    double ab[3] = {b[0] - a[0], b[1] - a[1], b[2] - a[2]};
    double bc[3] = {c[0] - b[0], c[1] - b[1], c[2] - b[2]};
    double turn[3];
    cw_cross(ab, bc, turn);
    return cw_dot(turn, normal) > 0;
}

static bool is_convex(const double *points, size_t count, const double normal[3]) {
    for (size_t i = 0; i < count; i++) {
        const double *here = points + 3 * i;
        const double *next = points + 3 * ((i + 1) % count);
        if (!turns_left(here, next, points + 3 * ((i + 2) % count), normal) ||
            (i > 0 && i + 1 < count && !turns_left(points, here, next, normal)))
            return false;
    }
    return true;
}

bool cw_triangulate(cw_triangulator *triangulator, const double *points, const uint32_t *ring_sizes,
                    size_t ring_count) {
    cw_counts *corners = &triangulator->corners;
    corners->count = 0;
    if (ring_count > 1 || ring_sizes[0] > 3) {
        double normal[3];
        cw_ring_normal(points, ring_sizes[0], normal);
        if (ring_count > 1 || !is_convex(points, ring_sizes[0], normal))
            CW_TRY(tessellate(triangulator, points, ring_sizes, ring_count, normal));
    }
    if (corners->count == 0) /* convex, or without any area */
        for (uint32_t i = 1; i + 1 < ring_sizes[0]; i++)
            CW_TRY(cw_append(corners, ((uint32_t[]){0, i, i + 1}), 3));
    if (corners->count > 3)
        CW_TRY(cw_flip_slivers(corners, points));
    return true;
}
