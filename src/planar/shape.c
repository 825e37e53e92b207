/* Measures and turns rings. Each function takes one pass over the corners. */
#include "planar/shape.h"

void cw_shape_free(cw_shape *shape) {
    cw_free(shape->corners.items);
    cw_free(shape->ring_sizes.items);
    cw_free(shape->polygon_sizes.items);
}

void cw_shape_clear(cw_shape *shape) {
    shape->corners.count = 0;
    shape->ring_sizes.count = 0;
    shape->polygon_sizes.count = 0;
}

/* Measuring from the first corner keeps map coordinates from swamping a small area. */
double cw_ring_area(const cw_xy *corners, size_t count) {
    double twice = 0;
    for (size_t i = 2; i < count; i++)
        twice += cw_xy_cross(cw_xy_minus(corners[i - 1], corners[0]), cw_xy_minus(corners[i], corners[0]));
    return twice / 2;
}

/* A ring is convex at its first corner in the order of the sweep. */
bool cw_ring_is_anticlockwise(const cw_xy *corners, size_t count) {
    size_t least = 0;
    for (size_t i = 1; i < count; i++)
        if (cw_xy_before(corners[i], corners[least]))
            least = i;
    return cw_xy_turn(corners[(least + count - 1) % count], corners[least], corners[(least + 1) % count]) > 0;
}

void cw_ring_reverse(cw_xy *corners, size_t count) {
    for (size_t i = 1; 2 * i < count; i++) {
        cw_xy kept = corners[i];
        corners[i] = corners[count - i];
        corners[count - i] = kept;
    }
}

void cw_shape_orient(cw_shape *shape) {
    cw_xy *corners = shape->corners.items;
    const uint32_t *size = shape->ring_sizes.items;
    for (size_t polygon = 0; polygon < shape->polygon_sizes.count; polygon++) {
        for (size_t ring = 0; ring < shape->polygon_sizes.items[polygon]; ring++) {
            if (cw_ring_is_anticlockwise(corners, *size) != (ring == 0))
                cw_ring_reverse(corners, *size);
            corners += *size++;
        }
    }
}

bool cw_sketch_add_shape(cw_sketch *sketch, uint64_t label, const cw_shape *shape) {
    const cw_xy *corners = shape->corners.items;
    for (size_t ring = 0; ring < shape->ring_sizes.count; ring++) {
        CW_TRY(cw_sketch_add_ring(sketch, label, corners, shape->ring_sizes.items[ring]));
        corners += shape->ring_sizes.items[ring];
    }
    return true;
}
