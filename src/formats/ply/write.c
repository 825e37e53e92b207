#include <inttypes.h>

#include "formats/mesh/losses.h"
#include "formats/mesh/overruled.h"
#include "formats/mesh/polygons.h"
#include "formats/mesh/rows.h"
#include "formats/ply/header.h"
#include "formats/ply/texture.h"
#include "io/path.h"
#include "result/complex.h"

typedef struct {
    const cw_export *export;
    cw_output *output;
    cw_mesh_values values;
    cw_ply_texture texture;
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

static bool is_moved_to_faces(const ply_writer *writer, size_t vertex_property) {
    const cw_ply_texture *texture = &writer->texture;
    return texture->moves_to_faces &&
           (vertex_property == texture->of_vertices[0] || vertex_property == texture->of_vertices[1]);
}

static void put_property(cw_text *text, const cw_property *property, const uint64_t *words) {
    uint64_t length = 1;
    if (property->length_type) {
        uint64_t word;
        length = *words++;
        cw_value_word(property->length_type, (double)length, &word);
        cw_put_value(text, property->length_type, word);
    }
    for (size_t i = 0; i < length; i++)
        cw_put_value(text, property->type, words[i]);
}

static void put_vertex_values(const ply_writer *writer, const uint64_t *words, cw_text *text) {
    const cw_properties *properties = &writer->values.schema.of_vertices;
    for (size_t i = 0; i < properties->count; i++) {
        if (!is_moved_to_faces(writer, i))
            put_property(text, &properties->items[i], words);
        words += cw_property_size(&properties->items[i], words);
    }
}

/* Texture coordinates fit only if there are two for each of the corners that the face has now. */
static void put_texcoord(const ply_writer *writer, const cw_property *property, const uint64_t *list,
                         size_t corners, cw_text *text) {
    static const uint64_t empty[] = {0};
    cw_warnings *warnings = cw_extract_warnings(writer->export->extract);
    if (*list != 2 * corners) {
        cw_warn_count(warnings,
                      "# {face has|faces have} gained or lost corners, and {is|are} left without texcoord",
                      1);
        list = empty;
    } else if (property->length_type == CW_UINT8 && *list > UINT8_MAX) {
        cw_warn_count(warnings,
                      "# {face has|faces have} too many corners, and {is|are} left without texcoord", 1);
        list = empty;
    }
    put_property(text, property, list);
}

/* `from_vertices` is the texcoord for a face that has none of its own, or NULL. */
static void put_face_values(const ply_writer *writer, const uint64_t *words, const uint64_t *from_vertices,
                            size_t corners, cw_text *text) {
    const cw_properties *properties = &writer->values.schema.of_faces;
    for (size_t i = 0; i < properties->count; i++) {
        const cw_property *property = &properties->items[i];
        bool is_texcoord = property->length_type && cw_span_is(property->name, "texcoord");
        if (is_texcoord && *words)
            put_texcoord(writer, property, words, corners, text);
        else if (is_texcoord && from_vertices)
            put_texcoord(writer, property, from_vertices, corners, text);
        else
            put_property(text, property, words);
        words += cw_property_size(property, words);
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
        put_vertex_values(writer, cw_list_items(&values, i % step), text);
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
    uint64_t first = cw_term_cell(polygons->terms[0]);
    uint64_t last = cw_term_cell(polygons->terms[polygons->count - 1]);
    CW_AUTO_BATCH values = {0};
    CW_TRY(properties->count == 0 ||
           cw_mesh_values_read(&writer->values, 2, first, last + 1 - first, &values));
    CW_AUTO_BATCH textured = {0};
    CW_AUTO cw_words texcoord = {0};
    if (writer->texture.moves_to_faces)
        CW_TRY(cw_ply_texture_read(&writer->texture, first, last + 1 - first, &textured));
    const uint64_t *corners = polygons->corners;
    size_t size_bytes = cw_value_size(size_type(writer));
    for (size_t i = 0; i < polygons->count; corners += polygons->sizes[i++]) {
        uint32_t size = polygons->sizes[i];
        char *room = cw_text_room(text, 4 + 4 * (size_t)size);
        CW_TRY(room);
        text->count += (size_t)(put_ring(room, corners, size, size_bytes) - room);
        if (properties->count == 0)
            continue;
        size_t face = cw_term_cell(polygons->terms[i]) - first;
        if (writer->texture.moves_to_faces)
            CW_TRY(cw_ply_texture_list(&textured, face, corners, size, &texcoord));
        put_face_values(writer, cw_list_items(&values, face), texcoord.items, size, text);
    }
    return true;
}

static bool put_edges(void *context, uint64_t first, size_t count, const uint64_t *ends, cw_text *text) {
    (void)context, (void)first;
    for (size_t i = 0; i < 2 * count; i++)
        cw_put_value(text, CW_UINT32, ends[i]);
    return true;
}

static void put_declaration(cw_text *text, cw_property property) {
    cw_put(text, "property ");
    cw_put_property_type(text, property);
    cw_put_char(text, ' ');
    cw_put_span(text, property.name);
    cw_put_char(text, '\n');
}

static bool write_head(void *context, uint64_t faces) {
    ply_writer *writer = context;
    cw_extract *extract = writer->export->extract;
    const cw_mesh_schema *schema = &writer->values.schema;
    uint64_t vertices = cw_cell_share(cw_extract_cells(extract), 0).total;
    uint64_t edges = cw_rows(&writer->free_edges);
    CW_TRY(cw_team_reduce(cw_extract_team(extract), CW_SUM, &edges, 1));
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
    for (size_t i = 0; i < schema->of_vertices.count; i++)
        if (!is_moved_to_faces(writer, i))
            put_declaration(&text, schema->of_vertices.items[i]);
    cw_put_format(&text, "element face %" PRIu64 "\nproperty list %s %s vertex_indices\n", faces,
                  cw_value_type_name(size_type(writer)), index_type);
    for (size_t i = 0; i < schema->of_faces.count; i++)
        put_declaration(&text, schema->of_faces.items[i]);
    if (edges)
        cw_put_format(&text, "element edge %" PRIu64 "\nproperty %s vertex1\nproperty %s vertex2\n", edges,
                      index_type, index_type);
    cw_put(&text, "end_header\n");
    CW_TRY(cw_output_write(writer->output, NULL, &text));
    return cw_write_rows(extract, cw_positions(cw_extract_cells(extract)), writer->output, put_vertices,
                         writer);
}

bool cw_ply_write(const cw_export *export) {
    cw_extract *extract = export->extract;
    if (cw_cell_share(cw_extract_cells(extract), 0).total > UINT32_MAX)
        return cw_fail("PLY cannot number more than %" PRIu32 " vertices; choose OBJ or a complex directory",
                       UINT32_MAX);
    CW_SCOPED(release) ply_writer writer = {export, .polygons = {false, write_head, put_faces, &writer}};
    writer.output = cw_outputs_add(export->outputs, export->path);
    CW_TRY(writer.output);
    CW_TRY(cw_mesh_values_open(&writer.values, extract));
    CW_TRY(cw_list_maximal_cells(cw_extract_cells(extract), 1, &writer.free_edges));
    CW_TRY(cw_warn_of_overruled_faces(&writer.values));
    CW_TRY(cw_ply_texture_open(&writer.texture, &writer.values));
    CW_TRY(cw_write_polygons(extract, writer.output, &writer.polygons));
    CW_TRY(cw_write_edges(extract, &writer.free_edges, writer.output, put_edges, NULL));
    return cw_warn_of_losses(extract, CW_HOLDS_VERTEX_PROPERTIES | CW_HOLDS_FACE_PROPERTIES,
                             "left out what PLY cannot hold");
}
