#include "formats/mesh/polygons.h"

#include <stdatomic.h>

#include "external/ranges.h"
#include "formats/mesh/triangulate.h"
#include "result/faces.h"

enum { FEWEST_SIDES_OF_TWO_RINGS = 6 };

typedef struct {
    cw_text text;
    cw_triangulator triangulator;
    cw_counts sizes;
    cw_words corners, terms;
    cw_reals points;
} lane;

typedef struct {
    cw_extract *extract;
    cw_output *output;
    cw_polygon_writer *writer;
    bool is_deferred;
    cw_lists deferred;
    _Atomic uint64_t count;
    lane lanes[CW_MAX_WORKERS];
} polygon_export;

static void release(polygon_export *export) {
    cw_lists_close(&export->deferred);
    for (lane *own = export->lanes; own < export->lanes + cw_extract_space(export->extract)->threads; own++) {
        cw_triangulator_free(&own->triangulator);
        cw_free(own->text.items);
        cw_free(own->sizes.items);
        cw_free(own->corners.items);
        cw_free(own->terms.items);
        cw_free(own->points.items);
    }
}

/* Without `picks`, the corners follow each other from `start`. */
static bool add_polygon(lane *own, const cw_geometry *faces, size_t face, size_t start, const uint32_t *picks,
                        uint32_t size) {
    for (size_t i = 0; i < size; i++) {
        size_t corner = start + (picks ? picks[i] : i);
        CW_TRY(cw_push(&own->corners, faces->corners[corner]));
        if (faces->points)
            CW_TRY(cw_append(&own->points, faces->points + 3 * corner, 3));
    }
    return cw_push(&own->sizes, size) && cw_push(&own->terms, faces->face_terms[face]);
}

static bool cut_up(polygon_export *export, lane *own, const cw_geometry *faces, cw_polygons *polygons) {
    cw_triangulator *triangles = &own->triangulator;
    triangles->warnings = cw_extract_warnings(export->extract);
    own->sizes.count = 0;
    own->corners.count = 0;
    own->terms.count = 0;
    own->points.count = 0;
    const uint32_t *sizes = faces->paths.sizes;
    for (size_t face = 0, start = 0; face < faces->faces.count; face++) {
        size_t rings = faces->faces.sizes[face];
        if (rings == 1 && !export->writer->triangles_only) {
            CW_TRY(add_polygon(own, faces, face, start, NULL, *sizes));
        } else {
            CW_TRY(cw_triangulate(triangles, faces->points + 3 * start, sizes, rings));
            for (size_t i = 0; i < triangles->corners.count; i += 3)
                CW_TRY(add_polygon(own, faces, face, start, triangles->corners.items + i, 3));
        }
        if (rings > 1 && !export->writer->triangles_only)
            cw_warn_count(triangles->warnings,
                          "# {face with holes was|faces with holes were} cut into triangles", 1);
        while (rings--)
            start += *sizes++;
    }
    *polygons = (cw_polygons){own->sizes.count, own->sizes.items, own->corners.items, own->points.items,
                              own->terms.items};
    return true;
}

static bool defer(polygon_export *export, cw_job *job, cw_text *text) {
    CW_AUTO_BATCH batch = {0};
    CW_TRY(!text->failed);
    CW_TRY(cw_list_add_bytes(&batch, cw_text_span(text)));
    CW_TRY(cw_gate_enter(job, 0));
    cw_lists_reserve(&export->deferred, &batch);
    cw_gate_leave(job, 0);
    text->count = 0;
    return cw_lists_write(&export->deferred, &batch);
}

static bool write_faces(void *context, cw_job *job, const cw_geometry *faces, cw_arena *arena) {
    (void)arena;
    polygon_export *export = context;
    const cw_polygon_writer *writer = export->writer;
    lane *own = &export->lanes[job->worker];
    cw_polygons polygons = {faces->faces.count, faces->paths.sizes, faces->corners, faces->points,
                            faces->face_terms};
    if (faces->paths.count > faces->faces.count ||
        (writer->triangles_only && faces->corner_count > 3 * polygons.count))
        CW_TRY(cut_up(export, own, faces, &polygons));
    export->count += polygons.count;
    CW_TRY(polygons.count == 0 || writer->put_polygons(writer->context, &polygons, &own->text));
    return export->is_deferred ? defer(export, job, &own->text)
                               : cw_output_write(export->output, job, &own->text);
}

static bool write_deferred(void *context, cw_range range, cw_list_batch *batch) {
    polygon_export *export = context;
    cw_text *text = &export->lanes[range.lane].text;
    for (size_t i = 0; i < batch->ends.count; i++)
        cw_put_span(text, cw_list_bytes(batch, i));
    return cw_output_write(export->output, range.job, text);
}

typedef struct {
    uint64_t end, longest;
} chain_sizes;

static bool measure_chains(void *context, uint64_t first, size_t count, uint64_t *ends) {
    (void)first;
    chain_sizes sizes = *(chain_sizes *)context;
    for (size_t i = 0; i < count; i++)
        sizes = (chain_sizes){ends[i], CW_MAX(sizes.longest, ends[i] - sizes.end)};
    *(chain_sizes *)context = sizes;
    return true;
}

bool cw_write_polygons(cw_extract *extract, cw_output *output, cw_polygon_writer *writer) {
    CW_SCOPED(release) polygon_export export = {extract, output, writer};
    uint64_t faces = cw_cell_count(cw_extract_cells(extract), 2);
    chain_sizes sizes = {0};
    CW_TRY(cw_view_scan(&cw_extract_cells(extract)->cells[2].chains.ends.view, cw_extract_space(extract), 0,
                        faces, measure_chains, &sizes));
    uint64_t open = cw_extract_cells(extract)->cells[2].tally.open;
    CW_TRY(cw_team_reduce(cw_extract_team(extract), CW_GREATEST, &sizes.longest, 1));
    CW_TRY(cw_team_reduce(cw_extract_team(extract), CW_SUM, &open, 1));
    writer->most_corners = sizes.longest;
    cw_face_detail detail = writer->triangles_only ? CW_FACE_POINTS : CW_FACE_CORNERS;
    if (!writer->write_head)
        return cw_faces_each(cw_extract_cells(extract), detail, cw_extract_warnings(extract), write_faces,
                             &export);
    export.is_deferred = open || sizes.longest >= (writer->triangles_only ? 4 : FEWEST_SIDES_OF_TWO_RINGS);
    CW_TRY(export.is_deferred
               ? cw_lists_open_scratch(&export.deferred, cw_extract_space(extract))
               : writer->write_head(writer->context, cw_cell_share(cw_extract_cells(extract), 2).total));
    CW_TRY(
        cw_faces_each(cw_extract_cells(extract), detail, cw_extract_warnings(extract), write_faces, &export));
    if (!export.is_deferred)
        return export.count == faces ? cw_output_collect(output, 0)
                                     : cw_fail_bug("a closed face is not one ring");
    uint64_t polygons = export.count;
    CW_TRY(cw_lists_flush(&export.deferred));
    CW_TRY(cw_team_reduce(cw_extract_team(extract), CW_SUM, &polygons, 1));
    CW_TRY(writer->write_head(writer->context, polygons));
    CW_TRY(cw_lists_in_chunks(cw_extract_space(extract), &export.deferred, 0, write_deferred, &export));
    return cw_output_collect(output, 0);
}
