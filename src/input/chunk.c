/* Collects cells on one thread, and appends them to the store. Only the reserving of rows happens in the
 * order of the jobs; renumbering, packing and writing happen outside the gate, so the numbers do not
 * depend on the threads and the threads seldom wait. A chunk takes a few blocks of memory. */
#include "input/chunk.h"

#include <assert.h>

#include "base/progress.h"

enum { WORDS_PER_ROW_OF_CHUNK = 4 };

static size_t cells_in(const cw_chunk *chunk, unsigned dimension) {
    if (dimension == 0)
        return chunk->points.count / 3;
    return dimension == 1 ? chunk->cells[1].items.count / 2 : chunk->cells[dimension].ends.count;
}

void cw_chunk_free(cw_chunk *chunk) {
    for (unsigned dimension = 0; dimension < CW_DIMENSIONS; dimension++)
        cw_list_batch_free(&chunk->cells[dimension]);
    cw_list_batch_free(&chunk->vertex_properties);
    cw_list_batch_free(&chunk->face_properties);
    cw_list_batch_free(&chunk->features);
    cw_list_batch_free(&chunk->corners);
    cw_free(chunk->points.items);
    cw_free(chunk->entries.items);
    cw_layer_moves_free(&chunk->layer_moves);
    cw_free(chunk->record.items);
    cw_free(chunk->used.items);
    cw_arena_free(&chunk->arena);
    *chunk = (cw_chunk){.import = chunk->import};
}

bool cw_chunk_is_full(const cw_chunk *chunk) {
    size_t words = chunk->points.count + chunk->features.items.count + chunk->corners.items.count +
                   chunk->vertex_properties.items.count + chunk->face_properties.items.count;
    for (unsigned dimension = 1; dimension < CW_DIMENSIONS; dimension++)
        words += chunk->cells[dimension].items.count + chunk->cells[dimension].ends.count;
    return words >= WORDS_PER_ROW_OF_CHUNK * cw_chunk_rows(cw_store_space(chunk->import->store));
}

bool cw_chunk_add_ring(cw_chunk *chunk, const uint64_t *corners, size_t count) {
    cw_words *edges = &chunk->cells[1].items;
    cw_words *terms = &chunk->cells[2].items;
    CW_TRY(cw_reserve(edges, edges->count + 2 * count));
    CW_TRY(cw_reserve(terms, terms->count + count));
    for (size_t i = 0, edge = edges->count / 2; i < count; i++, edge++) {
        edges->items[2 * edge] = corners[i];
        edges->items[2 * edge + 1] = corners[i + 1 < count ? i + 1 : 0];
        terms->items[terms->count + i] = cw_term(edge, false);
    }
    edges->count += 2 * count;
    terms->count += count;
    return cw_list_close(&chunk->cells[2]);
}

bool cw_chunk_add_edge(cw_chunk *chunk, uint64_t from, uint64_t to) {
    return cw_append(&chunk->cells[1].items, ((uint64_t[]){from, to}), 2);
}

bool cw_chunk_add_chain(cw_chunk *chunk, unsigned dimension, const uint64_t *terms, size_t count) {
    if (dimension >= CW_DIMENSIONS)
        return cw_fail("cells of dimension %u lie beyond the limit of %d", dimension, CW_DIMENSIONS - 1);
    chunk->has_raw_chains = true;
    CW_TRY(cw_append(&chunk->cells[dimension].items, terms, count));
    return cw_list_close(&chunk->cells[dimension]);
}

/* Gives the cells before `first_cell` their empty lists. */
static bool reserve_properties(cw_lists *table, uint64_t first_cell, size_t step, cw_list_batch *properties) {
    CW_AUTO_BATCH empty = {0};
    while (properties->ends.count && cw_list_count(table) < first_cell) {
        CW_TRY(cw_resize(&empty.ends, CW_MIN(first_cell - cw_list_count(table), step)));
        memset(empty.ends.items, 0, empty.ends.count * sizeof(uint64_t));
        CW_TRY(cw_lists_append(table, &empty));
    }
    assert(properties->ends.count == 0 || cw_list_count(table) == first_cell);
    cw_lists_reserve(table, properties);
    return true;
}

typedef struct {
    uint64_t first[CW_DIMENSIONS]; /* of the chunk's cells in the store */
    uint64_t first_feature;
} reserved_rows;

static bool hand_over_layer_moves(cw_chunk *chunk, uint64_t first_feature) {
    for (size_t i = 0; i < chunk->layer_moves.runs.count; i++) {
        cw_layer_move move = chunk->layer_moves.runs.items[i];
        move.first += first_feature;
        move.end += first_feature;
        CW_TRY(cw_layer_moves_add(&chunk->import->layer_moves, move));
    }
    cw_layer_moves_free(&chunk->layer_moves);
    return true;
}

static bool reserve_rows(cw_chunk *chunk, reserved_rows *reserved) {
    cw_store *store = chunk->import->store;
    cw_input_tables *input = chunk->import->input;
    if (!chunk->import->orientation && cells_in(chunk, 1))
        CW_TRY(cw_import_orient(chunk->import, CW_ORIENTED));
    input->facts.has_raw_chains |= chunk->has_raw_chains;
    reserved->first[0] = cw_column_reserve(&input->points, cells_in(chunk, 0));
    for (unsigned dimension = 1; dimension < CW_DIMENSIONS; dimension++) {
        cw_lists_reserve(&input->cells[dimension], &chunk->cells[dimension]);
        reserved->first[dimension] = chunk->cells[dimension].first;
    }
    reserved->first_feature = cw_column_reserve(&input->feature_index, chunk->entries.count);
    CW_TRY(hand_over_layer_moves(chunk, reserved->first_feature));
    cw_lists_reserve(&input->features, &chunk->features);
    cw_lists_reserve(&input->corners, &chunk->corners);
    size_t step = cw_chunk_rows(cw_store_space(store));
    CW_TRY(
        reserve_properties(&input->vertex_properties, reserved->first[0], step, &chunk->vertex_properties));
    return reserve_properties(&input->face_properties, reserved->first[2], step, &chunk->face_properties);
}

static void add_to_all(cw_words words, uint64_t amount) {
    for (size_t i = 0; i < words.count; i++)
        words.items[i] += amount;
}

static void renumber(cw_chunk *chunk, const reserved_rows *reserved) {
    const uint64_t *in_source = chunk->import->source.first;
    const uint64_t *of_features = cells_in(chunk, 0) ? reserved->first : in_source;
    for (unsigned facets = 0; facets + 1 < CW_DIMENSIONS; facets++) {
        uint64_t base = cells_in(chunk, facets) ? reserved->first[facets] : in_source[facets];
        add_to_all(chunk->cells[facets + 1].items, facets ? cw_term(base, false) : base);
    }
    add_to_all(chunk->corners.items, of_features[0]);
    for (size_t i = 0; i < chunk->entries.count; i++)
        for (unsigned dimension = 1; dimension <= 3; dimension++)
            chunk->entries.items[i].first_cell[dimension - 1] += of_features[dimension];
}

static bool write_and_clear(cw_lists *table, cw_list_batch *batch) {
    CW_TRY(cw_lists_write(table, batch));
    cw_list_batch_clear(batch);
    return true;
}

/* A mesh without a reference system is spared the cost. */
static cw_box measure_extent(const cw_chunk *chunk) {
    const cw_import *import = chunk->import;
    cw_box extent = CW_EMPTY_BOX;
    if (!import->source.featureless || import->source.crs.size || import->options->crs)
        cw_box_include(&extent, chunk->points.items, cells_in(chunk, 0));
    return extent;
}

bool cw_chunk_store(cw_chunk *chunk, cw_job *job) {
    cw_input_tables *input = chunk->import->input;
    reserved_rows reserved;
    cw_box extent = measure_extent(chunk);
    CW_TRY(cw_progress_advance(0));
    if (job)
        CW_TRY(cw_gate_enter(job, 0));
    CW_TRY(reserve_rows(chunk, &reserved));
    cw_box_join(&chunk->import->extent, &extent);
    if (job)
        cw_gate_leave(job, 0);
    cw_chunk_mirror_faces(chunk);
    renumber(chunk, &reserved);
    CW_TRY(cw_column_write(&input->points, reserved.first[0], cells_in(chunk, 0), chunk->points.items));
    for (unsigned dimension = 1; dimension < CW_DIMENSIONS; dimension++)
        CW_TRY(write_and_clear(&input->cells[dimension], &chunk->cells[dimension]));
    CW_TRY(cw_column_write(&input->feature_index, reserved.first_feature, chunk->entries.count,
                           chunk->entries.items));
    chunk->points.count = 0;
    chunk->entries.count = 0;
    cw_arena_clear(&chunk->arena);
    CW_TRY(write_and_clear(&input->features, &chunk->features));
    CW_TRY(write_and_clear(&input->corners, &chunk->corners));
    CW_TRY(write_and_clear(&input->vertex_properties, &chunk->vertex_properties));
    return write_and_clear(&input->face_properties, &chunk->face_properties);
}
