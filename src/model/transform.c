/* The determinant of an affine map, and its effect on normals: they follow the inverse of its transpose. Up
 * to a factor that is the matrix of cofactors, which a map that flattens has too. */
#include "model/transform.h"

#include "model/geometry.h"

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
