/* The sign of the determinant (b - a) × (c - a). Plain arithmetic decides wherever the result exceeds its own
 * rounding error. Otherwise the determinant is multiplied out into six products of coordinates, and summed
 * without any rounding as an expansion: doubles of rising magnitude whose bits do not overlap. The method is
 * that of Shewchuk's robust predicates. */
#include "model/turn.h"

#include <float.h>
#include <math.h>
#include <stddef.h>

/* Of the plain determinant, relative to the magnitudes of its two products. */
#define ROUNDING_BOUND (2 * DBL_EPSILON)

enum { PRODUCTS = 6 };

typedef struct {
    double parts[2 * PRODUCTS];
    size_t count;
} expansion;

/* Each part keeps the rounding error of its own addition, and the rounded sum moves on. */
static void add(expansion *total, double value) {
    for (size_t i = 0; i < total->count; i++) {
        double part = total->parts[i];
        double sum = value + part;
        double share_of_part = sum - value;
        double share_of_value = sum - share_of_part;
        total->parts[i] = (value - share_of_value) + (part - share_of_part);
        value = sum;
    }
    total->parts[total->count++] = value;
}

static void add_product(expansion *total, double a, double b) {
    double rounded = a * b;
    add(total, fma(a, b, -rounded));
    add(total, rounded);
}

static void add_cross_product(expansion *total, const double a[2], const double b[2]) {
    add_product(total, a[0], b[1]);
    add_product(total, -a[1], b[0]);
}

static int exact_turn(const double a[2], const double b[2], const double c[2]) {
    expansion total = {.count = 0};
    add_cross_product(&total, a, b);
    add_cross_product(&total, b, c);
    add_cross_product(&total, c, a);
    for (size_t i = total.count; i-- > 0;)
        if (total.parts[i] != 0)
            return total.parts[i] > 0 ? 1 : -1;
    return 0;
}

int cw_turn(const double a[2], const double b[2], const double c[2]) {
    double left = (b[0] - a[0]) * (c[1] - a[1]);
    double right = (b[1] - a[1]) * (c[0] - a[0]);
    if (fabs(left - right) > ROUNDING_BOUND * (fabs(left) + fabs(right)))
        return left > right ? 1 : -1;
    if (left == 0 && right == 0) /* a difference in each is exactly 0, as along an axis */
        return 0;
    return exact_turn(a, b, c);
}
