#include <inttypes.h>

#include "formats/mesh/colours.h"
#include "formats/mesh/losses.h"
#include "formats/mesh/overruled.h"
#include "formats/mesh/polygons.h"
#include "formats/off/off.h"

typedef struct {
    cw_output *output;
    cw_mesh_values values;
    size_t vertex_channels, face_channels;
} off_writer;

static void release(off_writer *writer) { cw_mesh_values_close(&writer->values); }

static bool write_head(void *context, uint64_t faces) {
    const off_writer *writer = context;
    cw_extract *extract = writer->values.extract;
    CW_AUTO cw_text text = {0};
    cw_put_format(&text, "%sOFF\n%" PRIu64 " %" PRIu64 " 0\n", writer->vertex_channels ? "C" : "",
                  cw_cell_count(cw_extract_cells(extract), 0), faces);
    CW_TRY(cw_output_write(writer->output, NULL, &text));
    return cw_write_vertex_lines(&writer->values, writer->output, "", writer->vertex_channels ? 4 : 0);
}

static bool put_faces(void *context, const cw_polygons *polygons, cw_text *text) {
    const off_writer *writer = context;
    uint64_t first = cw_term_cell(polygons->terms[0]);
    uint64_t last = cw_term_cell(polygons->terms[polygons->count - 1]);
    CW_AUTO_BATCH values = {0};
    CW_AUTO cw_words members = {0};
    CW_AUTO cw_bytes is_coloured = {0};
    if (writer->face_channels) {
        CW_TRY(
            cw_first_members(cw_extract_cells(writer->values.extract), 2, first, last + 1 - first, &members));
        CW_TRY(cw_mesh_input_values(&writer->values, 2, &members, &values, &is_coloured));
    }
    const uint64_t *corner = polygons->corners;
    for (size_t i = 0; i < polygons->count; i++) {
        cw_put_integer(text, polygons->sizes[i]);
        for (const uint64_t *end = corner + polygons->sizes[i]; corner < end; corner++) {
            cw_put_char(text, ' ');
            cw_put_integer(text, (int64_t)*corner);
        }
        size_t face = cw_term_cell(polygons->terms[i]) - first;
        if (writer->face_channels && is_coloured.items[face])
            cw_put_colour(text, &writer->values.schema.of_faces, cw_list_items(&values, face),
                          writer->face_channels, cw_extract_warnings(writer->values.extract));
        cw_put_char(text, '\n');
    }
    return true;
}

bool cw_off_write(const cw_export *export) {
    cw_extract *extract = export->extract;
    CW_SCOPED(release) off_writer writer = {cw_outputs_add(export->outputs, export->path)};
    CW_TRY(writer.output);
    CW_TRY(cw_mesh_values_open(&writer.values, extract));
    const cw_mesh_schema *schema = &writer.values.schema;
    writer.vertex_channels = cw_channel_count(&schema->of_vertices);
    writer.face_channels = cw_channel_count(&schema->of_faces);
    unsigned held = (writer.vertex_channels == schema->of_vertices.count ? CW_HOLDS_VERTEX_PROPERTIES : 0U) |
                    (writer.face_channels == schema->of_faces.count ? CW_HOLDS_FACE_PROPERTIES : 0U);
    if (writer.face_channels)
        CW_TRY(cw_warn_of_overruled_faces(&writer.values));
    CW_TRY(cw_write_polygons(extract, writer.output,
                             &(cw_polygon_writer){false, write_head, put_faces, &writer}));
    CW_TRY(cw_warn_of_maximal_cells(
        extract, 1, "left out # {edge that bounds|edges that bound} no face, which OFF cannot hold"));
    return cw_warn_of_losses(extract, held, "left out what OFF cannot hold");
}
