#include <math.h>

#include "model/turn.h"
#include "support.h"

__extension__ typedef __int128 wide;

/* Coordinates from 0.5 to 32 are whole multiples of 2^-53. */
static wide whole(double coordinate) { return (wide)ldexp(coordinate, 53); }

static int turn_in_integers(const double a[2], const double b[2], const double c[2]) {
    wide determinant = (whole(b[0]) - whole(a[0])) * (whole(c[1]) - whole(a[1])) -
                       (whole(b[1]) - whole(a[1])) * (whole(c[0]) - whole(a[0]));
    return (determinant > 0) - (determinant < 0);
}

/* Plain arithmetic gets a large share of these wrong. */
START_TEST(neighbours_of_a_point_on_a_line) {
    const double b[2] = {12, 12};
    const double c[2] = {24, 24};
    for (int i = 0; i < 64; i++) {
        for (int k = 0; k < 64; k++) {
            const double a[2] = {0.5 + ldexp(i, -53), 0.5 + ldexp(k, -53)};
            ck_assert_int_eq(cw_turn(a, b, c), (k > i) - (k < i));
        }
    }
}
END_TEST

static double random_share(uint64_t *state) { return ldexp((double)random_below(state, 1 << 30), -30) / 1.1; }

START_TEST(rounded_points_of_random_lines) {
    uint64_t state = 1;
    for (int round = 0; round < 5000; round++) {
        double a[2];
        double b[2];
        double c[2];
        double share = random_share(&state);
        for (int axis = 0; axis < 2; axis++) {
            a[axis] = 0.5 + 31 * random_share(&state);
            b[axis] = 0.5 + 31 * random_share(&state);
            c[axis] = a[axis] + share * (b[axis] - a[axis]);
        }
        ck_assert_int_eq(cw_turn(a, b, c), turn_in_integers(a, b, c));
    }
}
END_TEST

void test_suite(TCase *tests) {
    tcase_add_test(tests, neighbours_of_a_point_on_a_line);
    tcase_add_test(tests, rounded_points_of_random_lines);
}
