/* Evaluates a spline by the recursion of Cox and de Boor, at a cost of its degree squared for each point.
 *
 * It takes even steps of the parameter, eight for each control point, as GDAL does. That would cut off a
 * corner or step over a narrow span between two knots, so the spline is first divided into runs there. */
#include "formats/gdal/dxf/splines.h"

#include "model/geometry.h"

/* Ends that lie so close, as a share of the first step, differ only by rounding. */
#define SQUARED_ROUNDING 1e-12

enum { FIT_POINT_CODE = 11, KNOT_CODE = 40 };
enum { POINTS_PER_CONTROL = 8, FEWEST_STEPS_IN_SPAN = 2, HIGHEST_DEGREE = 25 };

typedef struct {
    size_t degree, count; /* the curve runs from the knot `degree` to the knot `count` */
    cw_reals controls, knots, weights;
} spline;

static void free_spline(spline *curve) {
    cw_free(curve->controls.items);
    cw_free(curve->knots.items);
    cw_free(curve->weights.items);
}

/* Fills in even knots and equal weights where there are none. */
static bool complete(spline *curve) {
    size_t degree = curve->degree;
    size_t count = curve->count;
    size_t knot_count = count + degree + 1;
    if (curve->knots.count == 0)
        for (size_t i = 0; i < knot_count; i++)
            CW_TRY(cw_push(&curve->knots, (double)(CW_CLAMP(i, degree, count) - degree)));
    if (curve->weights.count == 0)
        for (size_t i = 0; i < count; i++)
            CW_TRY(cw_push(&curve->weights, 1));
    if (curve->knots.count != knot_count || curve->weights.count != count)
        return cw_fail("a spline of degree %zu with %zu control points has %zu knots and %zu weights", degree,
                       count, curve->knots.count, curve->weights.count);
    const double *knots = curve->knots.items;
    bool ascends = knots[degree] < knots[count];
    for (size_t i = 1; i < knot_count; i++)
        ascends &= knots[i - 1] <= knots[i];
    return ascends || cw_fail("the knots of a spline do not ascend");
}

/* The shares of the control points from `span - degree` to `span`. */
static void find_shares(const spline *curve, size_t span, double parameter, double *shares) {
    size_t degree = curve->degree;
    const double *knots = curve->knots.items + span - degree;
    shares[degree] = 1;
    for (size_t order = 1; order <= degree; order++)
        for (size_t i = degree - order; i <= degree; i++) {
            double rising = 0, falling = 0;
            if (shares[i] != 0)
                rising = (parameter - knots[i]) * shares[i] / (knots[i + order] - knots[i]);
            if (shares[i + 1] != 0)
                falling = (knots[i + order + 1] - parameter) * shares[i + 1] /
                          (knots[i + order + 1] - knots[i + 1]);
            shares[i] = rising + falling;
        }
    double sum = 0;
    for (size_t i = 0; i <= degree; i++) {
        shares[i] *= curve->weights.items[span - degree + i];
        sum += shares[i];
    }
    for (size_t i = 0; i <= degree; i++)
        shares[i] /= sum;
}

/* At a parameter between the knots `span` and `span + 1`. A coordinate that the control points share is kept
 * exactly, so that a level spline stays level. */
static bool add_point_at(cw_dxf_shape *shape, const spline *curve, size_t span, double parameter) {
    double shares[HIGHEST_DEGREE + 2] = {0};
    find_shares(curve, span, parameter, shares);
    const double *controls = curve->controls.items + 3 * (span - curve->degree);
    double point[3] = {0};
    for (size_t axis = 0; axis < 3; axis++) {
        bool is_shared = true;
        for (size_t i = 0; i <= curve->degree; i++) {
            point[axis] += shares[i] * controls[3 * i + axis];
            is_shared &= controls[3 * i + axis] == controls[axis];
        }
        if (is_shared)
            point[axis] = controls[axis];
    }
    return cw_dxf_add_new_point(shape, point);
}

/* From the start of the span `first` to the end of the span `last`. */
static bool add_run(cw_dxf_shape *shape, const spline *curve, size_t first, size_t last) {
    const double *knots = curve->knots.items;
    size_t controls = last - first + 1 + curve->degree;
    size_t steps = curve->degree == 1 ? 1 : POINTS_PER_CONTROL * controls - 1;
    double step = (knots[last + 1] - knots[first]) / (double)steps;
    double parameter = knots[first];
    if (cw_dxf_path_size(shape) == 0)
        CW_TRY(add_point_at(shape, curve, first, parameter));
    for (size_t i = 1, span = first; i < steps; i++) {
        parameter += step;
        while (span < last && parameter >= knots[span + 1])
            span++;
        CW_TRY(add_point_at(shape, curve, span, parameter));
    }
    return add_point_at(shape, curve, last, knots[last + 1]);
}

static double width_of(const spline *curve, size_t span) {
    return curve->knots.items[span + 1] - curve->knots.items[span];
}

static bool add_runs(cw_dxf_shape *shape, const spline *curve) {
    double whole = curve->knots.items[curve->count] - curve->knots.items[curve->degree];
    double narrow = FEWEST_STEPS_IN_SPAN * whole / (double)(POINTS_PER_CONTROL * curve->count);
    size_t first = curve->degree;
    while (width_of(curve, first) == 0)
        first++;
    size_t last = first;
    for (size_t span = first + 1; span < curve->count; span++) {
        if (width_of(curve, span) == 0)
            continue;
        bool may_be_corner = span - last >= curve->degree; /* a knot is repeated that often */
        if (may_be_corner || width_of(curve, span) < narrow || width_of(curve, last) < narrow) {
            CW_TRY(add_run(shape, curve, first, last));
            first = span;
        }
        last = span;
    }
    return add_run(shape, curve, first, last);
}

static void join_ends(cw_dxf_shape *shape) {
    if (cw_dxf_path_size(shape) < 3)
        return;
    const double *first = cw_dxf_first_point(shape);
    double *last = cw_dxf_last_point(shape);
    if (cw_squared_distance(first, last) < SQUARED_ROUNDING * cw_squared_distance(first, first + 3))
        memcpy(last, first, sizeof(double[3]));
}

bool cw_dxf_add_spline(cw_dxf_shape *shape, cw_dxf_groups record, cw_dxf_spline_codes codes,
                       bool *has_only_fit_points) {
    if (!cw_dxf_find(record, CW_DXF_X)) {
        *has_only_fit_points = true;
        return cw_dxf_all_points(record, FIT_POINT_CODE, &shape->points);
    }
    CW_SCOPED(free_spline) spline curve = {0};
    CW_TRY(cw_dxf_all_points(record, CW_DXF_X, &curve.controls));
    CW_TRY(cw_dxf_all_numbers(record, KNOT_CODE, &curve.knots));
    CW_TRY(cw_dxf_all_numbers(record, codes.weight, &curve.weights));
    curve.count = curve.controls.count / 3;
    int64_t degree = cw_dxf_integer(record, codes.degree);
    if (degree < 1 || degree > HIGHEST_DEGREE || curve.count <= (size_t)degree)
        return cw_fail("a spline of degree %lld has %zu control points", (long long)degree, curve.count);
    curve.degree = (size_t)degree;
    CW_TRY(complete(&curve));
    CW_TRY(add_runs(shape, &curve));
    join_ends(shape);
    return true;
}
