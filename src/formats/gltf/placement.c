/* glTF has 32-bit floats, which hold a millimetre only within some kilometres of 0. So the origin lies in the
 * middle of the whole store, which makes tiles line up, and each tile's nodes move on to its own middle.
 * Degrees go to the plane that touches the earth at the origin, and the ground curves away from that. */
#include "formats/gltf/placement.h"

#include "model/evidence.h"
#include "result/complex.h"

#define NEAR_ZERO 1000.0        /* an axis whose middle is nearer to 0 than this keeps its values */
#define STEPS_PER_DEGREE 1000.0 /* the origin is a round number */
#define RADIANS_PER_DEGREE (M_PI / 180)

static double middle_of(const cw_box *box, size_t axis) {
    return cw_box_is_empty(box) ? 0 : box->least[axis] / 2 + box->greatest[axis] / 2;
}

static double round_unless_near_zero(double value) { return fabs(value) < NEAR_ZERO ? 0 : round(value); }

/* Easting first. The first file of an output finds it for the others. Where a recipe moves the points, only
 * the box of that file is known. */
static bool find_box_of_store(const cw_export *export, const cw_frame *frame, cw_box *box) {
    if (export->memo->count) {
        memcpy(box, export->memo->items, sizeof *box);
        return true;
    }
    double max_shift;
    if (cw_extract_has_moved(export->extract))
        CW_TRY(cw_extract_box(export->extract, box));
    else
        CW_TRY(cw_complex_extent(cw_result(cw_extract_store(export->extract)), box, &max_shift));
    *box = cw_box_easting_first(frame, *box);
    return cw_append(export->memo, (const uint8_t *)box, sizeof *box);
}

static void set_origin(cw_gltf_placement *placement, const cw_box *box) {
    for (size_t axis = 0; axis < 3; axis++) {
        double middle = middle_of(box, axis);
        bool is_angle = placement->metric.on_ground && axis < 2;
        placement->origin[axis] =
            is_angle ? round(middle * STEPS_PER_DEGREE) / STEPS_PER_DEGREE : round_unless_near_zero(middle);
    }
}

static double metres_per_unit(const cw_frame *frame) {
    return frame->metres_per_unit > 0 ? frame->metres_per_unit : 1;
}

static void set_axes(cw_gltf_placement *placement) {
    if (!placement->metric.on_ground) {
        double metres = metres_per_unit(&placement->frame);
        const double axes[3][3] = {{metres, 0, 0}, {0, 0, metres}, {0, -metres, 0}};
        memcpy(placement->axes, axes, sizeof axes);
        return;
    }
    double longitude = placement->origin[0] * RADIANS_PER_DEGREE;
    double latitude = placement->origin[1] * RADIANS_PER_DEGREE;
    const double axes[3][3] = {
        {-sin(longitude), cos(longitude), 0},
        {cos(latitude) * cos(longitude), cos(latitude) * sin(longitude), sin(latitude)},
        {sin(latitude) * cos(longitude), sin(latitude) * sin(longitude), -cos(latitude)},
    };
    memcpy(placement->axes, axes, sizeof axes);
}

static bool find_translation(cw_extract *extract, cw_gltf_placement *placement) {
    cw_box box;
    CW_TRY(cw_extract_box(extract, &box));
    if (cw_box_is_empty(&box))
        return true;
    box = cw_box_easting_first(&placement->frame, box);
    double middle[3] = {middle_of(&box, 0), middle_of(&box, 1), middle_of(&box, 2)};
    cw_gltf_place(placement, middle, 1);
    for (size_t axis = 0; axis < 3; axis++)
        placement->translation[axis] = round_unless_near_zero(middle[axis]);
    return true;
}

/* Not the metric of the store, in which heights may not count. */
static cw_metric metric_of_frame(const cw_frame *frame) {
    cw_metric metric = {.on_ground = frame->geographic, .height_scale = 1};
    if (frame->metres_per_height > 0)
        metric.height_scale = frame->metres_per_height / metres_per_unit(frame);
    return metric;
}

bool cw_gltf_placement_choose(const cw_export *export, cw_gltf_placement *placement) {
    *placement = (cw_gltf_placement){.frame = *cw_extract_frame(export->extract)};
    placement->metric = metric_of_frame(&placement->frame);
    cw_box box;
    CW_TRY(find_box_of_store(export, &placement->frame, &box));
    if (!cw_box_is_empty(&box) && !(cw_is_latitude(box.least[1]) && cw_is_latitude(box.greatest[1])))
        placement->metric.on_ground = false;
    set_origin(placement, &box);
    memcpy(placement->embedded_origin, placement->origin, sizeof placement->origin);
    cw_metric_embed(&placement->metric, placement->embedded_origin, 1, 3);
    set_axes(placement);
    return cw_extract_is_whole(export->extract) || find_translation(export->extract, placement);
}

void cw_gltf_place(const cw_gltf_placement *placement, double *points, size_t count) {
    const double *origin = placement->embedded_origin;
    cw_metric_embed(&placement->metric, points, count, 3);
    for (double *point = points; point < points + 3 * count; point += 3) {
        double offset[3] = {point[0] - origin[0], point[1] - origin[1], point[2] - origin[2]};
        for (size_t axis = 0; axis < 3; axis++)
            point[axis] = cw_dot(placement->axes[axis], offset) - placement->translation[axis];
    }
}

bool cw_gltf_turn(const double direction[3], float turned[3]) {
    double length = sqrt(cw_dot(direction, direction));
    if (!(length > 0 && isfinite(length)))
        return false;
    turned[0] = (float)(direction[0] / length);
    turned[1] = (float)(direction[2] / length);
    turned[2] = (float)(-direction[1] / length);
    return true;
}
