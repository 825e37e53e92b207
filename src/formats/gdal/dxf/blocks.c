/* Files each entity as its struct, followed by what that points to. A drawing may have all its geometry in
 * blocks, so only their base points and places stay in memory. */
#include "formats/gdal/dxf/blocks.h"

#include <errno.h>

#include "io/path.h"

bool cw_dxf_blocks_open(cw_dxf_blocks *blocks, const char *scratch_folder) {
    CW_TRY(cw_scratch_folder_open(&blocks->folder, scratch_folder));
    blocks->path = cw_path_join(blocks->folder.path, "blocks");
    CW_TRY(blocks->path);
    blocks->file = fopen(blocks->path, "w+be");
    return blocks->file || cw_fail_errno(blocks->path, "create", errno);
}

void cw_dxf_blocks_close(cw_dxf_blocks *blocks) {
    if (blocks->file)
        fclose(blocks->file);
    cw_free(blocks->path);
    cw_scratch_folder_close(&blocks->folder);
    cw_free(blocks->list.items);
    cw_free(blocks->by_key.slots);
}

bool cw_dxf_blocks_define(cw_dxf_blocks *blocks, uint64_t key, const double base[3]) {
    cw_dxf_block block = {.base = {base[0], base[1], base[2]}, .start = blocks->size, .end = blocks->size};
    CW_TRY(cw_push(&blocks->list, block));
    CW_TRY(cw_table_reserve(&blocks->by_key, blocks->list.count));
    cw_pair *slot = cw_table_probe(&blocks->by_key, key, NULL);
    if (slot->value == CW_VACANT)
        cw_table_fill(&blocks->by_key, slot, key, blocks->list.count - 1);
    return true;
}

const cw_dxf_block *cw_dxf_blocks_find(const cw_dxf_blocks *blocks, uint64_t key) {
    uint64_t index = blocks->by_key.count > 0 ? cw_table_probe(&blocks->by_key, key, NULL)->value : CW_VACANT;
    return index == CW_VACANT ? NULL : &blocks->list.items[index];
}

static bool put(cw_dxf_blocks *blocks, const void *data, size_t bytes) {
    blocks->size += bytes;
    return bytes == 0 || fwrite(data, bytes, 1, blocks->file) == 1 ||
           cw_fail_errno(blocks->path, "write", errno);
}

bool cw_dxf_blocks_add(cw_dxf_blocks *blocks, const cw_dxf_entity *entity) {
    const cw_geometry *geometry = &entity->geometry;
    const cw_span texts[] = {entity->layer, entity->linetype, entity->handle, entity->members, entity->name};
    CW_TRY(put(blocks, entity, sizeof *entity));
    for (size_t i = 0; i < CW_LENGTH(texts); i++)
        CW_TRY(put(blocks, texts[i].data, texts[i].size));
    CW_TRY(put(blocks, geometry->points, geometry->corner_count * sizeof(double[3])));
    CW_TRY(put(blocks, geometry->paths.sizes, geometry->paths.count * sizeof(uint32_t)));
    CW_TRY(put(blocks, geometry->faces.sizes, geometry->faces.count * sizeof(uint32_t)));
    blocks->list.items[blocks->list.count - 1].end = blocks->size;
    return true;
}

/* NULL if it fails. */
static void *take(cw_dxf_blocks *blocks, uint64_t *position, cw_arena *arena, size_t bytes) {
    void *data = cw_arena_allocate(arena, bytes);
    *position += bytes;
    if (!data || bytes == 0 || fread(data, bytes, 1, blocks->file) == 1)
        return data;
    cw_error_set_errno(blocks->path, "read", ferror(blocks->file) ? errno : EIO);
    return NULL;
}

bool cw_dxf_blocks_read(cw_dxf_blocks *blocks, uint64_t *position, cw_arena *arena, cw_dxf_entity *entity) {
    /* The first seek writes what is still buffered. */
    if (fseeko(blocks->file, (off_t)*position, SEEK_SET) != 0)
        return cw_fail_errno(blocks->path, "write", errno);
    const cw_dxf_entity *stored = take(blocks, position, arena, sizeof *stored);
    CW_TRY(stored);
    *entity = *stored;
    cw_span *texts[] = {&entity->layer, &entity->linetype, &entity->handle, &entity->members, &entity->name};
    for (size_t i = 0; i < CW_LENGTH(texts); i++) {
        texts[i]->data = take(blocks, position, arena, texts[i]->size);
        CW_TRY(texts[i]->data);
    }
    cw_geometry *geometry = &entity->geometry;
    geometry->points = take(blocks, position, arena, geometry->corner_count * sizeof(double[3]));
    CW_TRY(geometry->points);
    geometry->paths.sizes = take(blocks, position, arena, geometry->paths.count * sizeof(uint32_t));
    CW_TRY(geometry->paths.sizes);
    geometry->faces.sizes = take(blocks, position, arena, geometry->faces.count * sizeof(uint32_t));
    return geometry->faces.sizes;
}
