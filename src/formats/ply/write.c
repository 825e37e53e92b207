#include <inttypes.h>

#include "formats/mesh/losses.h"
#include "formats/mesh/polygons.h"
#include "formats/mesh/rows.h"
#include "formats/ply/header.h"
#include "io/path.h"
#include "result/complex.h"

typedef struct {
    const cw_export *export;
    cw_output *output;
    cw_mesh_values values;
    cw_column free_edges;
    cw_polygon_writer polygons;
} ply_writer;

static void release(ply_writer *writer) {
    cw_mesh_values_close(&writer->values);
    cw_column_close(&writer->free_edges);
}

static cw_value_type size_type(const ply_writer *writer) {
    return writer->polygons.most_corners <= UINT8_MAX ? CW_UINT8 : CW_UINT32;
}

/* `corners` is what a face has now. Texture coordinates fit only if it has as many as before. */
static void put_values(cw_store *store, const cw_properties *properties, const uint64_t *words,
                       size_t corners, cw_text *text) {
    for (size_t i = 0; i < properties->count; i++) {
        const cw_property *property = &properties->items[i];
        uint64_t length = property->length_type ? *words++ : 1, written = length, word;
        if (property->length_type) {
            if (corners && length && length != 2 * corners && cw_span_is(property->name, "texcoord")) {
                cw_warn_count(
                    &store->warnings,
                    "# {face has|faces have} gained or lost corners, and {is|are} left without texcoord", 1);
                written = 0;
            }
            cw_value_word(property->length_type, (double)written, &word);
            cw_put_value(text, property->length_type, word);
        }
        for (size_t k = 0; k < written; k++)
            cw_put_value(text, property->type, words[k]);
        words += length;
    }
}

static bool put_vertices(void *context, uint64_t first, size_t count, const uint64_t *rows, cw_text *text) {
    const ply_writer *writer = context;
    const cw_position *positions = (const cw_position *)rows;
    const cw_properties *properties = &writer->values.schema.of_vertices;
    const size_t size = sizeof positions->point;
    if (properties->count == 0) {
        char *room = cw_text_room(text, count * size);
        CW_TRY(room);
        for (size_t i = 0; i < count; i++)
            memcpy(room + i * size, positions[i].point, size);
        text->count += count * size;
        return true;
    }
    CW_AUTO_BATCH values = {0};
    size_t step = CW_MAX(count / properties->count, 1);
    for (size_t i = 0; i < count; i++) {
        CW_TRY(i % step ||
               cw_mesh_values_read(&writer->values, 0, first + i, CW_MIN(step, count - i), &values));
        cw_put_bytes(text, positions[i].point, size);
        put_values(writer->export->store, properties, cw_list_items(&values, i % step), 0, text);
    }
    return true;
}

static char *put_ring(char *room, const uint64_t *corners, uint32_t size, size_t size_bytes) {
    memcpy(room, &size, sizeof size);
    room += size_bytes;
    for (size_t i = 0; i < size; i++)
        memcpy(room + 4 * i, &corners[i], 4);
    return room + 4 * (size_t)size;
}

static bool put_faces(void *context, const cw_polygons *polygons, cw_text *text) {
    const ply_writer *writer = context;
    const cw_properties *properties = &writer->values.schema.of_faces;
    uint64_t first = cw_term_cell(polygons->terms[0]),
             last = cw_term_cell(polygons->terms[polygons->count - 1]);
    CW_AUTO_BATCH values = {0};
    CW_TRY(properties->count == 0 ||
           cw_mesh_values_read(&writer->values, 2, first, last + 1 - first, &values));
    const uint64_t *corners = polygons->corners;
    size_t size_bytes = cw_value_size(size_type(writer));
    for (size_t i = 0; i < polygons->count; corners += polygons->sizes[i++]) {
        uint32_t size = polygons->sizes[i];
        char *room = cw_text_room(text, 4 + 4 * (size_t)size);
        CW_TRY(room);
        text->count += (size_t)(put_ring(room, corners, size, size_bytes) - room);
        if (properties->count)
            put_values(writer->export->store, properties,
                       cw_list_items(&values, cw_term_cell(polygons->terms[i]) - first), size, text);
    }
    return true;
}

static bool put_edges(void *context, uint64_t first, size_t count, const uint64_t *ends, cw_text *text) {
    (void)context, (void)first;
    for (size_t i = 0; i < 2 * count; i++)
        cw_put_value(text, CW_UINT32, ends[i]);
    return true;
}

static void put_declarations(cw_text *text, const cw_properties *properties) {
    for (size_t i = 0; i < properties->count; i++) {
        cw_put(text, "property ");
        cw_put_property_type(text, properties->items[i]);
        cw_put_char(text, ' ');
        cw_put_span(text, properties->items[i].name);
        cw_put_char(text, '\n');
    }
}

static bool write_head(void *context, uint64_t faces) {
    ply_writer *writer = context;
    const cw_store *store = writer->export->store;
    const cw_mesh_schema *schema = &writer->values.schema;
    uint64_t vertices = cw_result_share(store, 0).total, edges = cw_rows(&writer->free_edges);
    CW_TRY(cw_team_reduce(store->space.team, CW_SUM, &edges, 1));
    const char *index_type = vertices <= INT32_MAX ? "int" : "uint";
    CW_AUTO cw_text text = {0};
    cw_put(&text, "ply\nformat binary_little_endian 1.0\n");
    for (size_t i = 0; i < schema->images.count; i++) {
        cw_put(&text, "comment TextureFile ");
        cw_put_path_relative(&text, writer->export->location, schema->images.items[i]);
        cw_put_char(&text, '\n');
    }
    cw_put_format(&text,
                  "element vertex %" PRIu64 "\nproperty double x\nproperty double y\nproperty double z\n",
                  vertices);
    put_declarations(&text, &schema->of_vertices);
    cw_put_format(&text, "element face %" PRIu64 "\nproperty list %s %s vertex_indices\n", faces,
                  cw_value_type_name(size_type(writer)), index_type);
    put_declarations(&text, &schema->of_faces);
    if (edges)
        cw_put_format(&text, "element edge %" PRIu64 "\nproperty %s vertex1\nproperty %s vertex2\n", edges,
                      index_type, index_type);
    cw_put(&text, "end_header\n");
    return cw_output_write(writer->output, NULL, &text) &&
           cw_write_rows(store, &store->positions, writer->output, put_vertices, writer);
}

bool cw_ply_write(const cw_export *export) {
    cw_store *store = export->store;
    if (cw_result_share(store, 0).total > UINT32_MAX)
        return cw_fail("PLY cannot number more than %" PRIu32 " vertices; choose OBJ or a complex directory",
                       UINT32_MAX);
    CW_SCOPED(release) ply_writer writer = {export, .polygons = {false, write_head, put_faces, &writer}};
    CW_TRY((writer.output = cw_outputs_add(export->outputs, export->path)) &&
           cw_mesh_values_open(&writer.values, store) && cw_free_cells(store, 1, &writer.free_edges));
    return cw_write_polygons(store, writer.output, &writer.polygons) &&
           cw_write_edges(store, &writer.free_edges, writer.output, put_edges, NULL) &&
           cw_warn_of_losses(store, CW_HOLDS_VERTEX_PROPERTIES | CW_HOLDS_FACE_PROPERTIES,
                             "left out what PLY cannot hold");
}
