#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>

#include "catalogue/measures.h"
#include "formats/mesh/losses.h"
#include "formats/mesh/polygons.h"
#include "formats/mesh/rows.h"
#include "formats/stl/stl.h"
#include "model/geometry.h"

/* Rounding counts as a loss when it moves a coordinate by more than this, or by more than ε. */
#define HARMLESS_ROUNDING 1e-6

typedef struct {
    cw_output *output;
    _Atomic uint64_t worst_rounding; /* the bits of a double that is not negative order as it does */
} binary_writer;

static void unit_normal(const double *points, double normal[3]) {
    cw_ring_normal(points, 3, normal);
    double length = sqrt(cw_dot(normal, normal));
    for (size_t axis = 0; axis < 3; axis++)
        normal[axis] = length > 0 && isfinite(length) ? normal[axis] / length + 0.0 : 0;
}

static bool write_head(void *context, uint64_t count) {
    if (count > UINT32_MAX)
        return cw_fail_advising(CW_ADVICE_TO,
                                "binary STL cannot count more than %" PRIu32 " triangles; use --to stl-ascii",
                                UINT32_MAX);
    char title[CW_STL_TITLE_SIZE] = "Binary STL from cellweld";
    CW_AUTO cw_text text = {0};
    cw_put_bytes(&text, title, sizeof title);
    cw_put_bytes(&text, &(uint32_t){(uint32_t)count}, sizeof(uint32_t));
    return cw_output_write(((binary_writer *)context)->output, NULL, &text);
}

static bool put_records(void *context, const cw_polygons *triangles, cw_text *text) {
    binary_writer *writer = context;
    double worst = 0;
    for (const double *points = triangles->points; points < triangles->points + 9 * triangles->count;
         points += 9) {
        double normal[3];
        unit_normal(points, normal);
        cw_stl_record record = {{(float)normal[0], (float)normal[1], (float)normal[2]}};
        for (size_t i = 0; i < 9; i++) {
            record.corners[i] = (float)points[i];
            worst = CW_MAX(worst, fabs(record.corners[i] - points[i]));
        }
        cw_put_bytes(text, &record, CW_STL_RECORD_SIZE);
    }
    for (uint64_t seen = 0; seen < cw_bits(worst);)
        if (atomic_compare_exchange_weak(&writer->worst_rounding, &seen, cw_bits(worst)))
            break;
    return isfinite(worst) ||
           cw_fail_advising(CW_ADVICE_TO, "a coordinate is too large for a 32-bit float; use --to stl-ascii");
}

static bool warn_of_all_losses(cw_extract *extract) {
    CW_TRY(cw_warn_of_maximal_cells(
        extract, 0, "left out # {vertex that lies|vertices that lie} on no edge, which STL cannot hold"));
    CW_TRY(cw_warn_of_maximal_cells(
        extract, 1, "left out # {edge that bounds|edges that bound} no face, which STL cannot hold"));
    return cw_warn_of_losses(extract, 0, "left out what STL cannot hold");
}

static bool write_binary(const cw_export *export) {
    cw_extract *extract = export->extract;
    binary_writer writer = {cw_outputs_add(export->outputs, export->path)};
    CW_TRY(writer.output);
    CW_TRY(cw_write_polygons(extract, writer.output,
                             &(cw_polygon_writer){true, write_head, put_records, &writer}));
    double worst = cw_real(writer.worst_rounding);
    cw_frame frame = *cw_extract_frame(extract);
    if (worst > (frame.geographic
                     ? 0
                     : CW_MIN(cw_store_settings(cw_extract_store(extract))->epsilon, HARMLESS_ROUNDING))) {
        const char *unit = cw_frame_unit(&frame);
        char amount[CW_NUMBER_SIZE + 32];
        snprintf(amount, sizeof amount, "they move by up to %.2g%s%s", worst,
                 *unit && !frame.geographic ? " " : "", unit);
        cw_warn_about(
            cw_extract_warnings(extract),
            "the 32-bit floats of binary STL cannot hold the coordinates (PLY and --to stl-ascii can)",
            cw_span_of(amount));
    }
    return warn_of_all_losses(extract);
}

static bool put_facets(void *context, const cw_polygons *triangles, cw_text *text) {
    (void)context;
    for (const double *points = triangles->points; points < triangles->points + 9 * triangles->count;
         points += 9) {
        double normal[3];
        unit_normal(points, normal);
        cw_put(text, "facet normal");
        cw_put_coordinates(text, normal, 3);
        cw_put(text, "\n outer loop");
        for (size_t corner = 0; corner < 3; corner++) {
            cw_put(text, "\n  vertex");
            cw_put_coordinates(text, points + 3 * corner, 3);
        }
        cw_put(text, "\n endloop\nendfacet\n");
    }
    return true;
}

static bool write_ascii(const cw_export *export) {
    cw_output *output = cw_outputs_add(export->outputs, export->path);
    CW_AUTO cw_text text = {0};
    cw_put(&text, "solid cellweld\n");
    CW_TRY(output);
    CW_TRY(cw_output_write(output, NULL, &text));
    CW_TRY(cw_write_polygons(export->extract, output, &(cw_polygon_writer){true, NULL, put_facets}));
    cw_put(&text, "endsolid cellweld\n");
    return cw_output_write(output, NULL, &text) && warn_of_all_losses(export->extract);
}

const cw_format cw_format_stl = {
    "stl", ".stl", cw_stl_recognise, cw_stl_read, .write = write_binary, .numbers = CW_NUMBERS_CELLS};
const cw_format cw_format_stl_ascii = {
    "stl-ascii", "", NULL, cw_stl_read, .write = write_ascii, .numbers = CW_NUMBERS_CELLS};
