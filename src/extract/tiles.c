/* Sorts families by tile. The features of a tile may lie all over the store, where reading each would cost a
 * block, so they travel whole through the sort. A tile's families then wait in scratch lists, since its
 * writers walk them more than once. */
#include "extract/tiles.h"

#include <math.h>

#include "external/ranges.h"
#include "external/sorter.h"
#include "extract/packing.h"
#include "result/complex.h"

#define FARTHEST_TILE 0x1p62
#define KEY_OF_TILE_0 ((uint64_t)1 << 63)

/* The writers of a tile need the rest while the sort holds the tiles that follow. */
enum { SORTER_PARTS = 4 };

struct cw_tiles {
    const cw_workspace *space;
    const cw_selection *selection;
    double size;
    cw_box extent;

    cw_sorter *sorter;
    cw_sorted next;

    cw_lists families; /* of the tile at hand, packed */
    uint64_t featureless_start;
};

/* A family without geometry goes to the tile at the least corner of the whole. */
static bool tile_key(const cw_tiles *tiles, const cw_box *box, int axis, uint64_t *key) {
    bool has_place = box->least[0] <= box->greatest[0];
    double centre = has_place ? box->least[axis] / 2 + box->greatest[axis] / 2 : tiles->extent.least[axis];
    double tile = isfinite(centre) ? floor(centre / tiles->size) : 0;
    if (fabs(tile) > FARTHEST_TILE)
        return cw_fail("tiles of size %g cannot be counted as far as %g; choose larger ones", tiles->size,
                       centre);
    *key = (uint64_t)(int64_t)tile + KEY_OF_TILE_0;
    return true;
}

static bool deal_batch(void *context, cw_job *job, cw_feature_batch *batch) {
    cw_tiles *tiles = context;
    cw_box *boxes = cw_arena_array(&batch->arena, cw_box, batch->families.count);
    CW_TRY(boxes);
    CW_TRY(cw_selection_apply(tiles->selection, batch, boxes));
    CW_AUTO_BATCH packed = {0};
    for (size_t i = 0; i < batch->families.count; i++)
        CW_TRY(cw_pack_family(batch->families.items[i], &packed));

    CW_TRY(cw_gate_enter(job, 0)); /* equal keys keep the order of adding */
    for (size_t i = 0; i < batch->families.count; i++) {
        uint64_t x;
        uint64_t y;
        CW_TRY(tile_key(tiles, &boxes[i], 0, &x));
        CW_TRY(tile_key(tiles, &boxes[i], 1, &y));
        size_t bytes = cw_list_size(&packed, i) * sizeof(uint64_t);
        CW_TRY(cw_sorter_add(tiles->sorter, x, y, cw_list_items(&packed, i), bytes));
    }
    cw_gate_leave(job, 0);
    return true;
}

static bool deal_all(cw_tiles *tiles, cw_store *store) {
    double max_shift;
    CW_TRY(cw_complex_extent(cw_result(store), &tiles->extent, &max_shift));
    cw_feature_request request = {
        .terms = CW_FACE_TERMS, .with_featureless_cells = true, .warnings = cw_store_warnings(store)};
    CW_AUTO_FEATURES *features = cw_result_features(store, request);
    CW_TRY(features);
    tiles->sorter = cw_sorter_open(tiles->space, SORTER_PARTS);
    CW_TRY(tiles->sorter);
    CW_TRY(cw_features_each(features, tiles->space->threads, deal_batch, tiles));
    return cw_sorter_next(tiles->sorter, &tiles->next);
}

cw_tiles *cw_tiles_open(cw_store *store, const cw_selection *selection, double size) {
    cw_tiles *tiles = cw_allocate(sizeof *tiles);
    CW_TRY(tiles);
    *tiles = (cw_tiles){.space = cw_store_space(store), .selection = selection, .size = size};
    if (!deal_all(tiles, store))
        cw_tiles_close(&tiles);
    return tiles;
}

void cw_tiles_close(cw_tiles **tiles) {
    if (!*tiles)
        return;
    cw_sorter_close(&(*tiles)->sorter);
    cw_lists_close(&(*tiles)->families);
    cw_free(*tiles);
    *tiles = NULL;
}

bool cw_tiles_next(cw_tiles *tiles, cw_tile *tile) {
    cw_sorted *next = &tiles->next;
    const uint64_t x = next->major;
    const uint64_t y = next->minor;
    *tile =
        (cw_tile){.found = next->found, .x = (int64_t)(x - KEY_OF_TILE_0), .y = (int64_t)(y - KEY_OF_TILE_0)};
    cw_lists_close(&tiles->families);
    CW_TRY(cw_lists_open_scratch(&tiles->families, tiles->space));
    tiles->featureless_start = 0;

    CW_AUTO_BATCH batch = {0};
    while (next->found && next->major == x && next->minor == y) {
        tiles->featureless_start += !cw_packed_family_is_featureless(next->data);
        CW_TRY(cw_append(&batch.items, next->data, next->size / sizeof(uint64_t)));
        CW_TRY(cw_list_close(&batch));
        if (batch.items.count >= cw_batch_items(tiles->space)) {
            CW_TRY(cw_lists_append(&tiles->families, &batch));
            cw_list_batch_clear(&batch);
        }
        CW_TRY(cw_sorter_next(tiles->sorter, next));
    }
    CW_TRY(cw_lists_append(&tiles->families, &batch));
    return cw_lists_flush(&tiles->families);
}

/* Its cursor counts families. */
typedef struct {
    cw_feature_stream stream;
    const cw_tiles *tiles;
} tile_origin;

static bool measure(const cw_feature_stream *stream, uint64_t *cursor, cw_feature_batch *batch) {
    const cw_tiles *tiles = ((const tile_origin *)stream)->tiles;
    uint64_t end = stream->section_ends[*cursor < stream->section_ends[0] ? 0 : 1];
    CW_TRY(cw_lists_measure(&tiles->families, *cursor, end, cw_batch_items(tiles->space), &batch->records));
    *cursor += batch->records.ends.count;
    return true;
}

static bool fill(const cw_feature_stream *stream, cw_feature_batch *batch) {
    const cw_tiles *tiles = ((const tile_origin *)stream)->tiles;
    cw_arena_clear(&batch->arena);
    CW_TRY(cw_lists_fill(&tiles->families, &batch->records));
    CW_TRY(cw_resize(&batch->families, batch->records.ends.count));
    for (size_t i = 0; i < batch->families.count; i++)
        CW_TRY(cw_unpack_family(cw_list_items(&batch->records, i), &batch->arena, &batch->families.items[i]));
    return true;
}

cw_feature_stream *cw_tile_features(const cw_tiles *tiles, bool with_featureless_cells) {
    tile_origin *origin = cw_allocate(sizeof *origin);
    CW_TRY(origin);
    *origin = (tile_origin){.stream = {.measure = measure, .fill = fill}, .tiles = tiles};
    uint64_t end = with_featureless_cells ? cw_list_count(&tiles->families) : tiles->featureless_start;
    origin->stream.section_ends[0] = tiles->featureless_start;
    for (unsigned section = 1; section < CW_FEATURE_SECTIONS; section++)
        origin->stream.section_ends[section] = end;
    return &origin->stream;
}
