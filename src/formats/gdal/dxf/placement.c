/* Planes follow the "arbitrary axis algorithm" of the DXF reference. A block is scaled, turned, tilted and
 * moved in separate steps, so that a step that changes nothing rounds nothing. */
#include "formats/gdal/dxf/placement.h"

#include "model/geometry.h"

#define NEAR_THE_POLE (1.0 / 64)
#define ROUNDING 1e-14

enum {
    SCALE_CODE = 41, /* of x; y and z follow */
    COLUMN_SPACING_CODE = 44,
    ROW_SPACING_CODE = 45,
    ROTATION_CODE = 50,
    COLUMNS_CODE = 70,
    ROWS_CODE = 71,
    EXTRUSION_CODE = 210,
    EXTRUSION_Z_CODE = 230,
};

static void normalise(double vector[3]) {
    double length = sqrt(cw_dot(vector, vector));
    for (int axis = 0; axis < 3; axis++)
        vector[axis] /= length;
}

bool cw_dxf_plane_of(cw_dxf_groups entity, cw_dxf_plane *plane) {
    *plane = (cw_dxf_plane){0};
    double *x = plane->axes[0];
    double *y = plane->axes[1];
    double *z = plane->axes[2];
    CW_TRY(cw_dxf_point(entity, EXTRUSION_CODE, z));
    if (!cw_dxf_find(entity, EXTRUSION_Z_CODE))
        z[2] = 1;
    plane->is_world = z[0] == 0 && z[1] == 0 && z[2] >= 0;
    if (plane->is_world)
        return true;
    if (fabs(cw_dot(z, z) - 1) > ROUNDING)
        normalise(z);
    bool is_polar = fabs(z[0]) < NEAR_THE_POLE && fabs(z[1]) < NEAR_THE_POLE;
    cw_cross((double[]){0, is_polar, !is_polar}, z, x);
    normalise(x);
    cw_cross(z, x, y);
    normalise(y);
    return true;
}

void cw_dxf_enter_plane(const cw_dxf_plane *plane, double point[3]) {
    double given[3] = {point[0], point[1], point[2]};
    for (int axis = 0; axis < 3 && !plane->is_world; axis++)
        point[axis] = cw_dot(given, plane->axes[axis]);
}

void cw_dxf_leave_plane(const cw_dxf_plane *plane, double *points, size_t count) {
    const double *x = plane->axes[0];
    const double *y = plane->axes[1];
    const double *z = plane->axes[2];
    for (size_t i = 0; i < count && !plane->is_world; i++) {
        double *point = points + 3 * i;
        double given[3] = {point[0], point[1], point[2]};
        for (int axis = 0; axis < 3; axis++)
            point[axis] = given[0] * x[axis] + given[1] * y[axis] + given[2] * z[axis];
    }
}

bool cw_dxf_placement_of(cw_dxf_groups reference, cw_dxf_placement *placement) {
    *placement = (cw_dxf_placement){
        .scale = {1, 1, 1},
        .columns = CW_MAX(cw_dxf_integer(reference, COLUMNS_CODE), 1),
        .rows = CW_MAX(cw_dxf_integer(reference, ROWS_CODE), 1),
    };
    CW_TRY(cw_dxf_plane_of(reference, &placement->plane));
    CW_TRY(cw_dxf_point(reference, CW_DXF_X, placement->origin));
    for (int axis = 0; axis < 3; axis++)
        if (cw_dxf_find(reference, SCALE_CODE + axis))
            CW_TRY(cw_dxf_number(reference, SCALE_CODE + axis, &placement->scale[axis]));
    CW_TRY(cw_dxf_number(reference, COLUMN_SPACING_CODE, &placement->column_spacing));
    CW_TRY(cw_dxf_number(reference, ROW_SPACING_CODE, &placement->row_spacing));
    double degrees;
    CW_TRY(cw_dxf_number(reference, ROTATION_CODE, &degrees));
    placement->cosine = cos(cw_dxf_radians(degrees));
    placement->sine = sin(cw_dxf_radians(degrees));
    return true;
}

/* The grid turns with the block, but is not scaled with it. */
cw_dxf_placement cw_dxf_placement_at(const cw_dxf_placement *grid, int64_t column, int64_t row) {
    double along = (double)column * grid->column_spacing;
    double across = (double)row * grid->row_spacing;
    cw_dxf_placement copy = *grid;
    copy.origin[0] += along * grid->cosine - across * grid->sine;
    copy.origin[1] += along * grid->sine + across * grid->cosine;
    return copy;
}

bool cw_dxf_placement_mirrors(const cw_dxf_placement *placement) {
    return placement->scale[0] * placement->scale[1] * placement->scale[2] < 0;
}

void cw_dxf_place(const cw_dxf_placement *placement, const double base[3], double *points, size_t count) {
    double origin[3];
    memcpy(origin, placement->origin, sizeof origin);
    cw_dxf_leave_plane(&placement->plane, origin, 1);
    for (double *point = points; point < points + 3 * count; point += 3) {
        double scaled[3];
        for (int axis = 0; axis < 3; axis++)
            scaled[axis] = (point[axis] - base[axis]) * placement->scale[axis];
        point[0] = scaled[0] * placement->cosine - scaled[1] * placement->sine;
        point[1] = scaled[0] * placement->sine + scaled[1] * placement->cosine;
        point[2] = scaled[2];
        cw_dxf_leave_plane(&placement->plane, point, 1);
        for (int axis = 0; axis < 3; axis++)
            point[axis] += origin[axis];
    }
}
