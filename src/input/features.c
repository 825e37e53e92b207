/* Turns features into vertices, cells and records. Every side of a ring becomes an edge of its own and
 * every ring's corners stay with the record, so nothing is looked up here: finding what is shared is the
 * merge's job. It takes one pass over the corners, or two where they share vertices. */
#include "external/scatter.h"
#include "input/chunk.h"
#include "model/family.h"
#include "model/revision.h"
#include "model/rings_in_chain.h"
#include "json/feature.h"

typedef struct {
    const uint32_t *size;
    const uint64_t *corners;
    const double *points;
} path_cursor;

static void next_path(path_cursor *path) {
    path->corners += *path->size;
    path->points += 3 * (size_t)*path->size;
    path->size++;
}

/* A reversed ring lists its edges backwards, so that every chain can be traced by reading it in order. */
static bool add_sides(cw_chunk *chunk, path_cursor ring, bool reversed) {
    cw_words *edges = &chunk->cells[1].items;
    cw_words *terms = &chunk->cells[2].items;
    size_t count = *ring.size;
    size_t first = edges->count / 2;
    CW_TRY(cw_reserve(edges, edges->count + 2 * count));
    CW_TRY(cw_reserve(terms, terms->count + count));
    for (size_t i = 0; i < count; i++) {
        edges->items[edges->count++] = ring.corners[i];
        edges->items[edges->count++] = ring.corners[i + 1 < count ? i + 1 : 0];
        terms->items[terms->count++] = cw_term(first + (reversed ? count - 1 - i : i), reversed);
    }
    return true;
}

static bool add_face(cw_chunk *chunk, path_cursor *ring, size_t rings, bool upward) {
    cw_face_view view = cw_view_of_face(ring->points, rings > 0 ? *ring->size : 0, rings, upward);
    for (size_t i = 0; i < rings; i++, next_path(ring))
        CW_TRY(add_sides(chunk, *ring, cw_ring_is_reversed(view, i, ring->points, *ring->size)));
    return cw_list_close(&chunk->cells[2]);
}

static bool add_geometry_cells(cw_chunk *chunk, const cw_geometry *geometry) {
    path_cursor path = {
        .size = geometry->paths.sizes, .corners = geometry->corners, .points = geometry->points};
    for (size_t line = 0; geometry->kind == CW_LINES && line < geometry->paths.count;
         line++, next_path(&path))
        for (size_t i = 1; i < *path.size; i++)
            CW_TRY(cw_chunk_add_edge(chunk, path.corners[i - 1], path.corners[i]));
    uint64_t face = chunk->cells[2].ends.count;
    for (size_t i = 0; i < geometry->faces.count; i++)
        CW_TRY(add_face(chunk, &path, geometry->faces.sizes[i], geometry->upward));
    const uint32_t *shell_size = geometry->shells.sizes;
    for (size_t solid = 0; solid < geometry->solids.count; solid++) {
        for (size_t shell = 0; shell < geometry->solids.sizes[solid]; shell++, shell_size++)
            for (size_t i = 0; i < *shell_size; i++)
                CW_TRY(cw_push(&chunk->cells[3].items, cw_term(face++, false)));
        CW_TRY(cw_list_close(&chunk->cells[3]));
    }
    return true;
}

bool cw_chunk_add_cells(cw_chunk *chunk, cw_feature *feature) {
    feature->first_cell[0] = chunk->cells[1].items.count / 2;
    feature->first_cell[1] = chunk->cells[2].ends.count;
    feature->first_cell[2] = chunk->cells[3].ends.count;
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (feature->geometries[i].role != CW_LOOSE)
            CW_TRY(add_geometry_cells(chunk, &feature->geometries[i]));
    return true;
}

bool cw_chunk_add_record(cw_chunk *chunk, const cw_feature *feature, bool continues) {
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        if (geometry->role != CW_LOOSE)
            CW_TRY(cw_append(&chunk->corners.items, geometry->corners, geometry->corner_count));
    }
    chunk->record.count = 0;
    cw_feature_encode(feature, &chunk->record);
    cw_feature_entry entry = {.key = cw_feature_key(feature),
                              .continues = continues,
                              .source = cw_source_count(chunk->import->store),
                              .place = feature->place};
    memcpy(entry.first_cell, feature->first_cell, sizeof entry.first_cell);
    CW_TRY(!chunk->record.failed);
    CW_TRY(cw_list_close(&chunk->corners));
    CW_TRY(cw_list_add_bytes(&chunk->features, cw_text_span(&chunk->record)));
    cw_layer_move move = {
        .first = chunk->entries.count, .end = chunk->entries.count + 1, .layer = feature->layer};
    if (move.layer.size > 0)
        CW_TRY(cw_layer_moves_add(&chunk->layer_moves, move));
    return cw_push(&chunk->entries, entry);
}

static bool add_own_vertices(cw_chunk *chunk, cw_geometry *geometry) {
    geometry->corners = cw_arena_array(&chunk->arena, uint64_t, geometry->corner_count);
    CW_TRY(geometry->corners);
    for (size_t i = 0; i < geometry->corner_count; i++)
        geometry->corners[i] = chunk->points.count / 3 + i;
    return cw_append(&chunk->points, geometry->points, 3 * geometry->corner_count);
}

bool cw_chunk_add_own_vertices(cw_chunk *chunk, cw_feature *feature) {
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (feature->geometries[i].role != CW_LOOSE)
            CW_TRY(add_own_vertices(chunk, &feature->geometries[i]));
    return true;
}

static bool has_shared_corners(const cw_geometry *geometry) {
    return geometry->role != CW_LOOSE && geometry->corners;
}

static bool mark_shared_corners(cw_words *used, const cw_geometry *geometry) {
    for (size_t i = 0; i < geometry->corner_count; i++) {
        uint64_t corner = geometry->corners[i];
        while (used->count <= corner)
            CW_TRY(cw_push(used, CW_NONE));
        used->items[corner] = 0;
    }
    return true;
}

/* By now `used` has the vertex of the chunk for each one of the shared list. */
static void copy_shared_points(cw_chunk *chunk, cw_geometry *geometry) {
    for (size_t i = 0; i < geometry->corner_count; i++) {
        uint64_t vertex = chunk->used.items[geometry->corners[i]];
        geometry->corners[i] = vertex;
        memcpy(chunk->points.items + 3 * vertex, geometry->points + 3 * i, 3 * sizeof(double));
    }
}

/* Shared vertices come in the order of their list, without those that no corner uses. */
static bool add_vertices(cw_chunk *chunk, cw_family family) {
    chunk->used.count = 0;
    for (cw_feature *feature = family.features; feature < family.features + family.count; feature++)
        for (size_t i = 0; i < feature->geometry_count; i++)
            if (has_shared_corners(&feature->geometries[i]))
                CW_TRY(mark_shared_corners(&chunk->used, &feature->geometries[i]));
    uint64_t next = chunk->points.count / 3;
    for (size_t i = 0; i < chunk->used.count; i++)
        if (chunk->used.items[i] != CW_NONE)
            chunk->used.items[i] = next++;
    CW_TRY(cw_resize(&chunk->points, 3 * next));
    for (cw_feature *feature = family.features; feature < family.features + family.count; feature++) {
        for (size_t i = 0; i < feature->geometry_count; i++) {
            cw_geometry *geometry = &feature->geometries[i];
            if (has_shared_corners(geometry))
                copy_shared_points(chunk, geometry);
            else if (geometry->role != CW_LOOSE)
                CW_TRY(add_own_vertices(chunk, geometry));
        }
    }
    return true;
}

static bool select_family(cw_chunk *chunk, cw_family *family) {
    bool *keep = cw_arena_array(&chunk->arena, bool, family->count);
    bool all = true;
    CW_TRY(keep);
    for (size_t i = 0; i < family->count; i++) {
        CW_TRY(cw_chunk_select(chunk, &family->features[i], &keep[i]));
        all &= keep[i];
    }
    if (!all)
        CW_TRY(cw_family_prune(family, keep, &chunk->arena));
    const cw_box *wanted = chunk->import->options->box;
    for (size_t i = 0; wanted && i < family->count; i++) {
        cw_box box = cw_feature_box(&family->features[i]);
        if (!cw_box_is_empty(&box) && cw_boxes_meet(&box, wanted))
            return true;
    }
    if (wanted)
        family->count = 0;
    return true;
}

static bool add_selected(cw_chunk *chunk, cw_family family) {
    CW_TRY(cw_json_drop_revised_extents(family, &chunk->arena));
    CW_TRY(cw_family_revise_ids(family, &chunk->arena));
    CW_TRY(add_vertices(chunk, family));
    for (size_t i = 0; i < family.count; i++)
        CW_TRY(cw_chunk_add_cells(chunk, &family.features[i]) &&
               cw_chunk_add_record(chunk, &family.features[i], i > 0));
    return true;
}

bool cw_chunk_add_family(cw_chunk *chunk, cw_family family) {
    CW_TRY(select_family(chunk, &family));
    return add_selected(chunk, family);
}

bool cw_chunk_copy_family(cw_chunk *chunk, cw_family family) {
    size_t first = chunk->entries.count;
    CW_TRY(add_selected(chunk, family));
    for (size_t i = 0; i < family.count; i++)
        chunk->entries.items[first + i].source = family.features[i].source;
    return true;
}
