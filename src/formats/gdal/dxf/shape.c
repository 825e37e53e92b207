/* Gathers paths in arrays that serve one entity after another. */
#include "formats/gdal/dxf/shape.h"

#include "model/geometry.h"

void cw_dxf_shape_free(cw_dxf_shape *shape) {
    cw_free(shape->points.items);
    cw_free(shape->sizes.items);
}

void cw_dxf_shape_clear(cw_dxf_shape *shape) {
    shape->points.count = 0;
    shape->sizes.count = 0;
    shape->start = 0;
}

static bool same_point(const double a[3], const double b[3]) {
    return a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
}

bool cw_dxf_path_returns(const cw_dxf_shape *shape) {
    CW_TRY(cw_dxf_path_size(shape) > 1);
    return same_point(cw_dxf_first_point(shape), cw_dxf_last_point(shape));
}

bool cw_dxf_add_point(cw_dxf_shape *shape, const double point[3]) {
    if (!isfinite(point[0]) || !isfinite(point[1]) || !isfinite(point[2]))
        return cw_fail("a coordinate is NaN or infinite");
    double copy[3] = {point[0], point[1], point[2]};
    return cw_append(&shape->points, copy, 3);
}

bool cw_dxf_add_new_point(cw_dxf_shape *shape, const double point[3]) {
    if (cw_dxf_path_size(shape) > 0 && same_point(point, cw_dxf_last_point(shape)))
        return true;
    return cw_dxf_add_point(shape, point);
}

bool cw_dxf_end_path(cw_dxf_shape *shape) {
    size_t size = cw_dxf_path_size(shape);
    shape->start = shape->points.count;
    return size == 0 || cw_push(&shape->sizes, (uint32_t)size);
}

bool cw_dxf_end_ring(cw_dxf_shape *shape) {
    if (cw_dxf_path_returns(shape))
        shape->points.count -= 3;
    return cw_dxf_end_path(shape);
}

bool cw_dxf_shape_take(const cw_dxf_shape *shape, cw_geometry_kind kind, cw_arena *arena,
                       cw_geometry *geometry) {
    size_t count = shape->sizes.count;
    *geometry = (cw_geometry){
        .kind = kind,
        .form = count > 1 ? CW_MULTI : CW_SINGLE,
        .upward = true,
        .paths.count = count,
        .corner_count = shape->start / 3,
    };
    if (count == 0)
        return true;
    geometry->points = cw_arena_copy(arena, shape->points.items, shape->start * sizeof(double));
    geometry->paths.sizes = cw_arena_copy(arena, shape->sizes.items, count * sizeof(uint32_t));
    CW_TRY(geometry->points && geometry->paths.sizes);
    if (kind != CW_SURFACES)
        return true;
    geometry->faces = (cw_level){.count = count, .sizes = cw_arena_array(arena, uint32_t, count)};
    CW_TRY(geometry->faces.sizes);
    for (size_t face = 0; face < count; face++)
        geometry->faces.sizes[face] = 1;
    return true;
}
