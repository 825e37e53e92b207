/* Sorts families by tile and group. The features of a part may lie all over the store, where reading each
 * would cost a block, so they travel whole through the sort. A part's families then wait in scratch lists,
 * since its writers walk them more than once. Some words for each tile and each table stay in memory. */
#include "extract/deal.h"

#include <assert.h>
#include <math.h>

#include "base/hash.h"
#include "base/table.h"
#include "external/ranges.h"
#include "external/sorter.h"
#include "extract/packing.h"
#include "repeats/repeats.h"
#include "result/complex.h"

#define FARTHEST_TILE 0x1p62

/* The writers of a part need the rest while the sort holds the parts that follow. */
enum { SORTER_PARTS = 4 };

typedef struct {
    int64_t x, y;
} tile;

struct cw_deal {
    const cw_store *store;
    const cw_workspace *space;
    const cw_selection *selection;
    cw_division division;
    cw_box extent;
    cw_group_statuses statuses;

    CW_ARRAY(tile) tiles;  /* in the order of their first features */
    cw_table tile_numbers; /* by their hash */

    /* Without tiles: a group and a source for each table, sorted, and those of the part at hand. */
    CW_ARRAY(cw_triple) members;
    size_t first_member, end_member;

    cw_sorter *sorter; /* by the number of the tile, and the group */
    cw_sorted next;

    cw_part part;
    cw_lists families; /* packed */
    uint64_t featureless_start;
};

static bool has_tiles(const cw_deal *deal) { return deal->division.tile_size > 0; }

/* A family without geometry goes to the tile at the least corner of the whole. */
static bool place_on_axis(const cw_deal *deal, const cw_box *box, int axis, int64_t *place) {
    double size = deal->division.tile_size;
    bool has_place = box->least[0] <= box->greatest[0];
    double centre = has_place ? box->least[axis] / 2 + box->greatest[axis] / 2 : deal->extent.least[axis];
    double index = isfinite(centre) ? floor(centre / size) : 0;
    if (fabs(index) > FARTHEST_TILE)
        return cw_fail("tiles of size %g cannot be counted as far as %g; choose larger ones", size, centre);
    *place = (int64_t)index;
    return true;
}

static bool is_same_tile(tile a, tile b) { return a.x == b.x && a.y == b.y; }

static bool number_tile(cw_deal *deal, const cw_box *box, uint64_t *number) {
    tile place;
    CW_TRY(place_on_axis(deal, box, 0, &place.x));
    CW_TRY(place_on_axis(deal, box, 1, &place.y));
    CW_TRY(cw_table_reserve(&deal->tile_numbers, deal->tiles.count + 1));
    uint64_t hash = cw_hash(&place, sizeof place, 0);
    cw_pair *slot = cw_table_probe(&deal->tile_numbers, hash, NULL);
    while (slot->value != CW_VACANT && !is_same_tile(deal->tiles.items[slot->value], place))
        slot = cw_table_probe(&deal->tile_numbers, hash, slot);
    if (slot->value == CW_VACANT) {
        CW_TRY(cw_push(&deal->tiles, place));
        cw_table_fill(&deal->tile_numbers, slot, hash, deal->tiles.count - 1);
    }
    *number = slot->value;
    return true;
}

static const cw_view *view_if_open(const cw_column *column) {
    return column->database ? &column->view : NULL;
}

static bool deal_batch(void *context, cw_job *job, cw_feature_batch *batch) {
    cw_deal *deal = context;
    cw_box *boxes = NULL;
    if (has_tiles(deal)) {
        boxes = cw_arena_array(&batch->arena, cw_box, batch->families.count);
        CW_TRY(boxes);
    }
    if (deal->selection)
        CW_TRY(cw_selection_apply(deal->selection, view_if_open(&deal->statuses.originals), batch, boxes));
    CW_AUTO_BATCH packed = {0};
    for (size_t i = 0; i < batch->families.count; i++)
        CW_TRY(cw_pack_family(batch->families.items[i], &packed));

    CW_TRY(cw_gate_enter(job, 0)); /* equal keys keep the order of adding */
    for (size_t i = 0; i < batch->families.count; i++) {
        uint64_t tile_number = 0;
        if (boxes)
            CW_TRY(number_tile(deal, &boxes[i], &tile_number));
        uint64_t group = cw_group_of_feature(deal->division.groups, batch->families.items[i].features);
        size_t bytes = cw_list_size(&packed, i) * sizeof(uint64_t);
        CW_TRY(cw_sorter_add(deal->sorter, tile_number, group, cw_list_items(&packed, i), bytes));
    }
    cw_gate_leave(job, 0);
    return true;
}

static bool list_members(void *context, uint64_t number, const cw_source *source) {
    cw_deal *deal = context;
    cw_grouping groups = deal->division.groups;
    for (cw_source_table table = {0}; cw_next_table(source, &table);) {
        uint64_t group = cw_group_of(groups, number, cw_layer_of_table(groups.layers, source, &table));
        CW_TRY(cw_push(&deal->members, (cw_triple){.first = group, .second = number}));
    }
    return true;
}

static bool deal_all(cw_deal *deal, cw_warnings *warnings) {
    const cw_store *store = deal->store;
    const cw_grouping *groups = &deal->division.groups;
    if (has_tiles(deal)) {
        assert(deal->selection);
        double max_shift;
        CW_TRY(cw_complex_extent(cw_result(store), &deal->extent, &max_shift));
    } else {
        CW_TRY(cw_layers_scan_sources(groups->layers, store, 0, cw_source_count(store), list_members, deal));
        cw_sort_triples(deal->members.items, deal->members.count);
    }
    CW_TRY(cw_find_repeats_in_groups(store, *groups, &deal->statuses));

    cw_feature_request request = {.terms = CW_FACE_TERMS,
                                  .with_featureless_cells = true,
                                  .warnings = warnings,
                                  .statuses = view_if_open(&deal->statuses.statuses),
                                  .groups = cw_has_several_groups(*groups) ? groups : NULL};
    CW_AUTO_FEATURES *features = cw_result_features(store, request);
    CW_TRY(features);
    deal->sorter = cw_sorter_open(deal->space, SORTER_PARTS);
    CW_TRY(deal->sorter);
    CW_TRY(cw_features_each(features, deal->space->threads, deal_batch, deal));
    return cw_sorter_next(deal->sorter, &deal->next);
}

cw_deal *cw_deal_open(const cw_store *store, const cw_selection *selection, cw_division division,
                      cw_warnings *warnings) {
    cw_deal *deal = cw_allocate(sizeof *deal);
    CW_TRY(deal);
    *deal = (cw_deal){
        .store = store, .space = cw_store_space(store), .selection = selection, .division = division};
    if (!deal_all(deal, warnings))
        cw_deal_close(&deal);
    return deal;
}

void cw_deal_close(cw_deal **deal) {
    if (!*deal)
        return;
    cw_group_statuses_close(&(*deal)->statuses);
    cw_free((*deal)->tiles.items);
    cw_free((*deal)->tile_numbers.slots);
    cw_free((*deal)->members.items);
    cw_sorter_close(&(*deal)->sorter);
    cw_lists_close(&(*deal)->families);
    cw_free(*deal);
    *deal = NULL;
}

/* False after the last part. */
static bool find_next_keys(const cw_deal *deal, uint64_t *tile_number, uint64_t *group) {
    bool found = has_tiles(deal) ? deal->next.found : deal->end_member < deal->members.count;
    if (!found)
        return false;
    *tile_number = has_tiles(deal) ? deal->next.major : 0;
    *group = has_tiles(deal) ? deal->next.minor : deal->members.items[deal->end_member].first;
    return true;
}

cw_part cw_deal_peek(const cw_deal *deal) {
    uint64_t tile_number;
    uint64_t group;
    if (!find_next_keys(deal, &tile_number, &group))
        return (cw_part){.found = false};
    tile place = has_tiles(deal) ? deal->tiles.items[tile_number] : (tile){0};
    return (cw_part){.found = true,
                     .x = place.x,
                     .y = place.y,
                     .source = cw_source_of_group(deal->division.groups, group),
                     .layer = cw_layer_of_group(deal->division.groups, group)};
}

static bool put_families_aside(cw_deal *deal, uint64_t tile_number, uint64_t group) {
    cw_lists_close(&deal->families);
    CW_TRY(cw_lists_open_scratch(&deal->families, deal->space));
    deal->featureless_start = 0;

    CW_AUTO_BATCH batch = {0};
    cw_sorted *next = &deal->next;
    while (next->found && next->major == tile_number && next->minor == group) {
        deal->featureless_start += !cw_packed_family_is_featureless(next->data);
        CW_TRY(cw_append(&batch.items, next->data, next->size / sizeof(uint64_t)));
        CW_TRY(cw_list_close(&batch));
        if (batch.items.count >= cw_batch_items(deal->space)) {
            CW_TRY(cw_lists_append(&deal->families, &batch));
            cw_list_batch_clear(&batch);
        }
        CW_TRY(cw_sorter_next(deal->sorter, next));
    }
    CW_TRY(cw_lists_append(&deal->families, &batch));
    return cw_lists_flush(&deal->families);
}

bool cw_deal_advance(cw_deal *deal) {
    uint64_t tile_number;
    uint64_t group;
    if (!find_next_keys(deal, &tile_number, &group))
        return cw_fail_bug("a part is asked for after the last");
    deal->part = cw_deal_peek(deal);
    deal->first_member = deal->end_member;
    while (deal->end_member < deal->members.count && deal->members.items[deal->end_member].first == group)
        deal->end_member++;
    return put_families_aside(deal, tile_number, group);
}

bool cw_deal_sources(const cw_deal *deal, cw_source_visitor visit, void *context) {
    assert(!has_tiles(deal));
    const cw_triple *members = deal->members.items;
    for (size_t next = deal->first_member; next < deal->end_member;) {
        uint64_t first = members[next].second;
        uint64_t end = first + 1;
        for (; next < deal->end_member && members[next].second <= end; next++)
            end = members[next].second + 1;
        CW_TRY(cw_layers_scan_sources(deal->division.groups.layers, deal->store, first, end, visit, context));
    }
    return true;
}

bool cw_deal_has_table(const cw_deal *deal, const cw_source *source, const cw_source_table *table) {
    cw_grouping groups = deal->division.groups;
    return !groups.by_layer || cw_layer_of_table(groups.layers, source, table) == deal->part.layer;
}

cw_division cw_deal_division(const cw_deal *deal) { return deal->division; }

/* Its cursor counts families. */
typedef struct {
    cw_feature_stream stream;
    const cw_deal *deal;
} part_origin;

static bool measure(const cw_feature_stream *stream, uint64_t *cursor, cw_feature_batch *batch) {
    const cw_deal *deal = ((const part_origin *)stream)->deal;
    uint64_t end = stream->section_ends[*cursor < stream->section_ends[0] ? 0 : 1];
    CW_TRY(cw_lists_measure(&deal->families, *cursor, end, cw_batch_items(deal->space), &batch->records));
    *cursor += batch->records.ends.count;
    return true;
}

static bool fill(const cw_feature_stream *stream, cw_feature_batch *batch) {
    const cw_deal *deal = ((const part_origin *)stream)->deal;
    cw_arena_clear(&batch->arena);
    CW_TRY(cw_lists_fill(&deal->families, &batch->records));
    CW_TRY(cw_resize(&batch->families, batch->records.ends.count));
    for (size_t i = 0; i < batch->families.count; i++)
        CW_TRY(cw_unpack_family(cw_list_items(&batch->records, i), &batch->arena, &batch->families.items[i]));
    return true;
}

cw_feature_stream *cw_deal_features(const cw_deal *deal, bool with_featureless_cells) {
    part_origin *origin = cw_allocate(sizeof *origin);
    CW_TRY(origin);
    *origin = (part_origin){.stream = {.measure = measure, .fill = fill}, .deal = deal};
    uint64_t end = with_featureless_cells ? cw_list_count(&deal->families) : deal->featureless_start;
    origin->stream.section_ends[0] = deal->featureless_start;
    for (unsigned section = 1; section < CW_FEATURE_SECTIONS; section++)
        origin->stream.section_ends[section] = end;
    return &origin->stream;
}
