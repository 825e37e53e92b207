/* Lays out a .glb file: a header, a chunk of JSON and a chunk of bytes. Their sizes come first, so the lists
 * and the buffer wait in spills, and are copied once. */
#include "formats/gltf/document.h"

#include <inttypes.h>

enum {
    VERSION = 2,
    FILE_HEADER_BYTES = 12,
    CHUNK_HEADER_BYTES = 8,
    ALIGNMENT = 8, /* which the tables of EXT_structural_metadata ask for */
};

static const char *const list_names[CW_GLTF_LISTS] = {"nodes",  "meshes",   "materials", "textures",
                                                      "images", "samplers", "accessors", "bufferViews"};

void cw_gltf_open(cw_gltf *document, const cw_workspace *space) {
    for (size_t i = 0; i < CW_GLTF_LISTS; i++)
        document->lists[i].space = space;
    document->buffer.space = space;
}

void cw_gltf_close(cw_gltf *document) {
    for (size_t i = 0; i < CW_GLTF_LISTS; i++)
        cw_spill_close(&document->lists[i]);
    cw_spill_close(&document->buffer);
}

cw_text *cw_gltf_add(cw_gltf *document, cw_gltf_list list, uint64_t *index) {
    cw_spill *items = &document->lists[list];
    CW_TRY(cw_spill_settle(items));
    *index = document->counts[list]++;
    if (*index == 0)
        cw_put_format(&items->tail, ",\"%s\":[", list_names[list]);
    else
        cw_put_char(&items->tail, ',');
    return &items->tail;
}

static bool require_room(uint64_t size) {
    return size <= UINT32_MAX ||
           cw_fail("a glTF binary file cannot be larger than 4 GiB; " CW_GLTF_TILES_ADVICE);
}

static void align_buffer(cw_gltf *document) {
    static const char zeros[ALIGNMENT] = {0};
    cw_put_bytes(&document->buffer.tail, zeros, -cw_spill_size(&document->buffer) % ALIGNMENT);
}

bool cw_gltf_add_view(cw_gltf *document, cw_gltf_view view, uint64_t *index) {
    align_buffer(document);
    uint64_t offset = cw_spill_size(&document->buffer);
    CW_TRY(require_room(offset + view.size));
    cw_text *text = cw_gltf_add(document, CW_GLTF_VIEWS, index);
    CW_TRY(text);
    cw_put_format(text, "{\"buffer\":0,\"byteOffset\":%" PRIu64 ",\"byteLength\":%" PRIu64, offset,
                  view.size);
    if (view.stride)
        cw_put_format(text, ",\"byteStride\":%zu", view.stride);
    if (view.target)
        cw_put_format(text, ",\"target\":%u", view.target);
    cw_put_char(text, '}');
    return true;
}

bool cw_gltf_append(void *document, cw_span bytes) {
    cw_spill *buffer = &((cw_gltf *)document)->buffer;
    cw_put_span(&buffer->tail, bytes);
    return cw_spill_settle(buffer);
}

static bool write_piece(void *output, cw_span piece) {
    CW_AUTO cw_text text = {0};
    cw_put_span(&text, piece);
    return cw_output_write(output, NULL, &text);
}

static void put_size(cw_text *text, uint64_t size) {
    cw_put_bytes(text, &(uint32_t){(uint32_t)size}, sizeof(uint32_t));
}

bool cw_gltf_write(cw_gltf *document, cw_span members, cw_output *output) {
    align_buffer(document);
    uint64_t buffer_size = cw_spill_size(&document->buffer);
    CW_AUTO cw_text end = {0};
    if (buffer_size)
        cw_put_format(&end, ",\"buffers\":[{\"byteLength\":%" PRIu64 "}]", buffer_size);
    cw_put_char(&end, '}');

    uint64_t json_size = strlen("{") + members.size + end.count;
    for (size_t i = 0; i < CW_GLTF_LISTS; i++) {
        if (document->counts[i])
            cw_put_char(&document->lists[i].tail, ']');
        json_size += cw_spill_size(&document->lists[i]);
    }
    for (; (FILE_HEADER_BYTES + json_size) % ALIGNMENT; json_size++)
        cw_put_char(&end, ' ');
    uint64_t file_size = FILE_HEADER_BYTES + CHUNK_HEADER_BYTES + json_size;
    if (buffer_size) {
        put_size(&end, buffer_size);
        cw_put_bytes(&end, "BIN", sizeof "BIN");
        file_size += CHUNK_HEADER_BYTES + buffer_size;
    }
    CW_TRY(require_room(file_size));

    CW_AUTO cw_text start = {0};
    cw_put(&start, "glTF");
    put_size(&start, VERSION);
    put_size(&start, file_size);
    put_size(&start, json_size);
    cw_put(&start, "JSON{");
    cw_put_span(&start, members);
    CW_TRY(cw_output_write(output, NULL, &start));
    for (size_t i = 0; i < CW_GLTF_LISTS; i++)
        CW_TRY(cw_spill_scan(&document->lists[i], write_piece, output));
    CW_TRY(cw_output_write(output, NULL, &end));
    return cw_spill_scan(&document->buffer, write_piece, output);
}
