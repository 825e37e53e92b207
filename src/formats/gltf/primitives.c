/* Fills one primitive at a time, in which equal vertices are one. A primitive ends at a fixed size, so it
 * takes little memory, its indices have 16 bits, and nothing depends on how the elements were batched. */
#include "formats/gltf/primitives.h"

#include <inttypes.h>

#include "base/hash.h"
#include "formats/gltf/materials.h"
#include "json/write.h"

enum { MOST_VERTICES = 32000, MOST_INDICES = 6 * MOST_VERTICES };

/* The codes of OpenGL. */
enum { UNSIGNED_SHORT = 5123, FLOAT = 5126, ARRAY_BUFFER = 34962, ELEMENT_ARRAY_BUFFER = 34963 };

typedef struct {
    cw_gltf *document;
    const cw_gltf_placement *placement;
    bool has_table;
    cw_gltf_materials materials;
    cw_text lod; /* of the node that is open */
    bool has_primitives;
    uint64_t level_count;

    cw_text encoded;
    cw_gltf_look look;
    uint64_t material;
    CW_ARRAY(float) vertices;
    CW_ARRAY(uint16_t) indices;
    cw_table numbers; /* of the vertices */
} assembler;

static void free_assembler(assembler *self) {
    cw_gltf_materials_free(&self->materials);
    cw_free(self->lod.items);
    cw_free(self->encoded.items);
    cw_free(self->vertices.items);
    cw_free(self->indices.items);
    cw_free(self->numbers.slots);
}

static void put_bounds(const assembler *self, cw_text *text) {
    cw_box box = CW_EMPTY_BOX;
    const float *vertices = self->vertices.items;
    for (size_t i = 0; i < self->vertices.count; i += cw_gltf_vertex_floats(&self->look))
        cw_box_include(&box, (double[]){vertices[i], vertices[i + 1], vertices[i + 2]}, 1);
    cw_json_put_key(text, "min");
    cw_json_put_reals(text, box.least, 3);
    cw_json_put_key(text, "max");
    cw_json_put_reals(text, box.greatest, 3);
}

/* Features come in their order, so each has one run of vertices. */
static size_t count_features(const assembler *self) {
    size_t floats = cw_gltf_vertex_floats(&self->look);
    size_t count = 1;
    for (size_t i = floats + 3; i < self->vertices.count; i += floats)
        count += self->vertices.items[i] != self->vertices.items[i - floats];
    return count;
}

static bool put_attributes(assembler *self, cw_text *primitive) {
    const cw_gltf_look *look = &self->look;
    const struct {
        bool is_there;
        const char *name, *type;
        size_t floats;
    } attributes[] = {
        {true, "POSITION", "VEC3", 3},
        {look->style.has_feature, "_FEATURE_ID_0", "SCALAR", 1},
        {look->image.size > 0, "TEXCOORD_0", "VEC2", 2},
        {look->style.has_normal, "NORMAL", "VEC3", 3},
    };
    cw_span bytes = {(const char *)self->vertices.items, self->vertices.count * sizeof(float)};
    cw_gltf_view layout = {
        .size = bytes.size, .stride = cw_gltf_vertex_floats(look) * sizeof(float), .target = ARRAY_BUFFER};
    uint64_t view;
    CW_TRY(cw_gltf_add_view(self->document, layout, &view));
    CW_TRY(cw_gltf_append(self->document, bytes));

    cw_put(primitive, "\"attributes\":{");
    for (size_t i = 0, offset = 0; i < CW_LENGTH(attributes); i++) {
        if (!attributes[i].is_there)
            continue;
        uint64_t accessor;
        cw_text *text = cw_gltf_add(self->document, CW_GLTF_ACCESSORS, &accessor);
        CW_TRY(text);
        cw_put_format(text, "{\"bufferView\":%" PRIu64 ",\"byteOffset\":%zu,\"componentType\":%d", view,
                      offset, FLOAT);
        cw_put_format(text, ",\"count\":%zu,\"type\":\"%s\"", self->numbers.count, attributes[i].type);
        if (offset == 0)
            put_bounds(self, text);
        cw_put_char(text, '}');
        cw_json_put_key(primitive, attributes[i].name);
        cw_put_integer(primitive, (int64_t)accessor);
        offset += attributes[i].floats * sizeof(float);
    }
    cw_put_char(primitive, '}');
    return true;
}

static bool put_indices(assembler *self, cw_text *primitive) {
    cw_span bytes = {(const char *)self->indices.items, self->indices.count * sizeof(uint16_t)};
    uint64_t view;
    CW_TRY(cw_gltf_add_view(self->document,
                            (cw_gltf_view){.size = bytes.size, .target = ELEMENT_ARRAY_BUFFER}, &view));
    CW_TRY(cw_gltf_append(self->document, bytes));
    uint64_t accessor;
    cw_text *text = cw_gltf_add(self->document, CW_GLTF_ACCESSORS, &accessor);
    CW_TRY(text);
    cw_put_format(text, "{\"bufferView\":%" PRIu64 ",\"componentType\":%d,\"count\":%zu,\"type\":\"SCALAR\"}",
                  view, UNSIGNED_SHORT, self->indices.count);
    cw_put_format(primitive, ",\"indices\":%" PRIu64, accessor);
    return true;
}

static bool end_primitive(assembler *self) {
    if (self->indices.count == 0)
        return true;
    cw_spill *meshes = &self->document->lists[CW_GLTF_MESHES];
    cw_text *text = &meshes->tail;
    cw_put(text, self->has_primitives ? ",{" : "{");
    self->has_primitives = true;
    CW_TRY(put_attributes(self, text));
    CW_TRY(put_indices(self, text));
    cw_put_format(text, ",\"mode\":%u,\"material\":%" PRIu64, self->look.style.mode, self->material);
    if (self->look.style.has_feature)
        cw_put_format(text,
                      ",\"extensions\":{\"EXT_mesh_features\":{\"featureIds\":[{\"featureCount\":%zu,"
                      "\"attribute\":0%s}]}}",
                      count_features(self), self->has_table ? ",\"propertyTable\":0" : "");
    cw_put_char(text, '}');

    /* Clearing a table costs as much as it is large, and the next primitive may be tiny. */
    cw_free(self->numbers.slots);
    self->numbers = (cw_table){0};
    self->vertices.count = 0;
    self->indices.count = 0;
    return cw_spill_settle(meshes);
}

static void end_node(assembler *self) {
    if (self->has_primitives)
        cw_put(&self->document->lists[CW_GLTF_MESHES].tail, "]}");
    self->has_primitives = false;
}

static bool start_node(assembler *self) {
    cw_span lod = self->look.lod;
    self->lod.count = 0;
    cw_put_span(&self->lod, lod);
    self->level_count += lod.size > 0;
    CW_AUTO cw_text name = {0};
    cw_put(&name, lod.size ? "LoD " : "model");
    cw_put_span(&name, lod);
    CW_TRY(!name.failed && !self->lod.failed);

    uint64_t index;
    cw_text *mesh = cw_gltf_add(self->document, CW_GLTF_MESHES, &index);
    CW_TRY(mesh);
    cw_put(mesh, "{\"name\":");
    cw_json_put_string(mesh, cw_text_span(&name));
    cw_put(mesh, ",\"primitives\":[");
    cw_text *node = cw_gltf_add(self->document, CW_GLTF_NODES, &index);
    CW_TRY(node);
    cw_put_format(node, "{\"mesh\":%" PRIu64 ",\"name\":", index);
    cw_json_put_string(node, cw_text_span(&name));
    const double *translation = self->placement->translation;
    if (cw_dot(translation, translation) > 0) {
        cw_json_put_key(node, "translation");
        cw_json_put_reals(node, translation, 3);
    }
    cw_put_char(node, '}');
    return true;
}

/* A look comes into the file with its first element, since a primitive cannot be empty. */
static bool start_look(assembler *self) {
    CW_TRY(!self->encoded.failed);
    self->look = cw_gltf_look_decode(cw_text_span(&self->encoded));
    if (!self->has_primitives || !cw_span_equal(self->look.lod, cw_text_span(&self->lod))) {
        end_node(self);
        CW_TRY(start_node(self));
    }
    return cw_gltf_material_of(&self->materials, &self->look, &self->material);
}

static bool add_vertex(assembler *self, const float *vertex, size_t floats) {
    size_t size = floats * sizeof(float);
    uint64_t hash = cw_hash(vertex, size, 0);
    CW_TRY(cw_table_reserve(&self->numbers, self->numbers.count + 1));
    cw_pair *slot = cw_table_probe(&self->numbers, hash, NULL);
    while (slot->value != CW_VACANT && memcmp(self->vertices.items + slot->value * floats, vertex, size) != 0)
        slot = cw_table_probe(&self->numbers, hash, slot);
    if (slot->value == CW_VACANT) {
        cw_table_fill(&self->numbers, slot, hash, self->numbers.count);
        CW_TRY(cw_append(&self->vertices, vertex, floats));
    }
    return cw_push(&self->indices, (uint16_t)slot->value);
}

static bool add_elements(assembler *self, const float *vertex, size_t size) {
    const float *end = vertex + size / sizeof(float);
    size_t floats = cw_gltf_vertex_floats(&self->look);
    size_t corners = cw_gltf_corners_each(&self->look);
    while (vertex < end) {
        if (self->numbers.count + corners > MOST_VERTICES || self->indices.count >= MOST_INDICES)
            CW_TRY(end_primitive(self));
        for (size_t i = 0; i < corners; i++, vertex += floats)
            CW_TRY(add_vertex(self, vertex, floats));
    }
    return true;
}

bool cw_gltf_add_nodes(cw_gltf *document, cw_sorter *elements, const cw_gltf_placement *placement,
                       bool has_table, cw_warnings *notes) {
    CW_SCOPED(free_assembler)
    assembler self = {
        .document = document, .placement = placement, .has_table = has_table, .materials.document = document};
    uint64_t key = CW_NONE;
    for (;;) {
        cw_sorted record;
        CW_TRY(cw_sorter_next(elements, &record));
        if (!record.found)
            break;
        if (record.major != key) {
            CW_TRY(end_primitive(&self));
            key = record.major;
            self.encoded.count = 0;
            cw_put_bytes(&self.encoded, record.data, record.size);
        } else if (!cw_gltf_record_is_look(&record)) {
            CW_TRY(self.indices.count > 0 || start_look(&self));
            CW_TRY(add_elements(&self, record.data, record.size));
        }
    }
    CW_TRY(end_primitive(&self));
    end_node(&self);
    cw_warn_count(
        notes,
        "several levels of detail lie in one place, each as a node of its own; hide the others in the "
        "viewer, or read just one with --lod",
        self.level_count > 1);
    return true;
}
