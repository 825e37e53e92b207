/* The determinant of an affine map, and its effect on normals: they follow the inverse of its transpose. Up
 * to a factor that is the matrix of cofactors, which a map that flattens has too. */
#include "model/transform.h"

#include "model/geometry.h"
#include "model/winding.h"

enum { ROW_LENGTH = 4 };

static void row_of_cofactors(const double *matrix, size_t row, double cofactors[3]) {
    cw_cross(matrix + ROW_LENGTH * ((row + 1) % 3), matrix + ROW_LENGTH * ((row + 2) % 3), cofactors);
}

bool cw_transform_mirrors(const double *matrix) {
    if (!matrix)
        return false;
    double cofactors[3];
    row_of_cofactors(matrix, 0, cofactors);
    return cw_dot(matrix, cofactors) < 0;
}

/* Is it only a shift and an even change of size? */
static bool keeps_directions(const double *matrix) {
    for (size_t row = 0; row < 3; row++)
        for (size_t column = 0; column < 3; column++)
            if (matrix[ROW_LENGTH * row + column] != (row == column ? fabs(matrix[0]) : 0))
                return false;
    return true;
}

bool cw_transform_is_shift(const double *matrix) { return matrix[0] == 1 && keeps_directions(matrix); }

void cw_transform_normal(const double *matrix, double normal[3]) {
    if (keeps_directions(matrix))
        return;
    double turned[3];
    for (size_t row = 0; row < 3; row++) {
        double cofactors[3];
        row_of_cofactors(matrix, row, cofactors);
        turned[row] = cw_dot(cofactors, normal);
    }
    double factor = sqrt(cw_dot(normal, normal) / cw_dot(turned, turned));
    if (!isfinite(factor))
        return;
    if (cw_transform_mirrors(matrix))
        factor = -factor;
    for (size_t axis = 0; axis < 3; axis++)
        normal[axis] = factor * turned[axis] + 0.0; /* adding 0 makes -0 plain */
}

void cw_transform_points(const double *matrix, double *points, size_t count) {
    for (double *point = points; point < points + 3 * count; point += 3) {
        double given[3] = {point[0], point[1], point[2]};
        for (size_t row = 0; row < 3; row++)
            point[row] = cw_dot(matrix + ROW_LENGTH * row, given) + matrix[ROW_LENGTH * row + 3];
    }
}

void cw_follow_transform(const double *matrix, cw_geometry *geometry) {
    for (size_t corner = 0; corner < geometry->corner_count; corner++)
        geometry->flat &= geometry->points[3 * corner + 2] == 0;
    for (size_t i = 0; i < geometry->trait_count; i++) {
        const cw_trait *trait = &geometry->traits[i];
        if (trait->kind != CW_NORMALS || !trait->values)
            continue;
        for (size_t corner = 0; corner < geometry->corner_count; corner++)
            cw_transform_normal(matrix, trait->values + 3 * corner);
    }
    if (cw_transform_mirrors(matrix))
        cw_geometry_reverse(geometry);
}

bool cw_transform_placement(const double *matrix, double *placement) {
    bool is_finite = true;
    for (double *column = placement; column < placement + ROW_LENGTH; column++) {
        double given[3];
        for (size_t row = 0; row < 3; row++)
            given[row] = column[ROW_LENGTH * row];
        for (size_t row = 0; row < 3; row++) {
            column[ROW_LENGTH * row] = cw_dot(matrix + ROW_LENGTH * row, given);
            is_finite &= isfinite(column[ROW_LENGTH * row]) != 0;
        }
    }
    return is_finite;
}
