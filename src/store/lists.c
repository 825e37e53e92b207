/* Reads and writes lists a batch at a time. The ends say where a batch's items lie, so a batch costs one
 * range of each column. Ends that count up evenly pack into nothing, and so cost almost no disk. */
#include "store/lists.h"

#include <assert.h>

enum { PAIR = 2 };

/* In a scratch database, whose table 0 is the items. */
enum { ENDS_TABLE = 1 };

bool cw_list_add_bytes(cw_list_batch *batch, cw_span bytes) {
    size_t start = batch->items.count;
    size_t words = 1 + CW_DIVIDE_UP(bytes.size, sizeof(uint64_t));
    CW_TRY(cw_resize(&batch->items, start + words));
    uint64_t *list = batch->items.items + start;
    list[words - 1] = 0; /* the padding */
    list[0] = bytes.size;
    if (bytes.size)
        memcpy(list + 1, bytes.data, bytes.size);
    return cw_list_close(batch);
}

cw_span cw_list_bytes(const cw_list_batch *batch, size_t list) {
    const uint64_t *words = cw_list_items(batch, list);
    size_t size = cw_list_size(batch, list);
    if (size == 0 || words[0] > (size - 1) * sizeof *words)
        return (cw_span){0};
    return (cw_span){.data = (const char *)(words + 1), .size = words[0]};
}

void cw_list_batch_free(cw_list_batch *batch) {
    cw_free(batch->items.items);
    cw_free(batch->ends.items);
    *batch = (cw_list_batch){0};
}

static bool open_scratch(cw_lists *lists, const cw_workspace *space, cw_row_shape item_shape) {
    CW_TRY(cw_column_open_scratch(&lists->items, space, item_shape));
    cw_column_init(&lists->ends, lists->items.database, ENDS_TABLE, CW_INTEGERS(1), space->block_shift);
    return true;
}

bool cw_lists_open_scratch(cw_lists *lists, const cw_workspace *space) {
    return open_scratch(lists, space, CW_INTEGERS(1));
}

bool cw_lists_open_scratch_pairs(cw_lists *lists, const cw_workspace *space) {
    return open_scratch(lists, space, CW_INTEGERS(PAIR));
}

void cw_lists_close(cw_lists *lists) {
    cw_column_close(&lists->ends);
    cw_column_close(&lists->items);
}

bool cw_lists_locate(const cw_lists *lists, uint64_t list, uint64_t *item) {
    if (list > 0 && !cw_lists_are_pairs(lists))
        return cw_column_read(&lists->ends, list - 1, 1, item);
    *item = PAIR * list;
    return true;
}

/* The first item of each of `count` lists, and the end of the last. */
static bool read_bounds(const cw_lists *lists, uint64_t first, size_t count, uint64_t *bounds) {
    if (first > 0)
        return cw_column_read(&lists->ends, first - 1, count + 1, bounds);
    bounds[0] = 0;
    return cw_column_read(&lists->ends, 0, count, bounds + 1);
}

bool cw_lists_measure_exactly(const cw_lists *lists, uint64_t first, size_t count, cw_list_batch *batch) {
    batch->first = first;
    CW_TRY(cw_resize(&batch->ends, count + 1));
    batch->ends.count = count;
    uint64_t *ends = batch->ends.items;
    if (cw_lists_are_pairs(lists)) {
        batch->first_item = PAIR * first;
        for (size_t i = 0; i < count; i++)
            ends[i] = PAIR * (i + 1);
        return true;
    }

    CW_TRY(read_bounds(lists, first, count, ends));
    uint64_t first_item = ends[0];
    bool is_ordered = ends[count] <= cw_item_count(lists);
    for (size_t i = 0; i < count; i++) {
        is_ordered &= ends[i + 1] >= ends[i];
        ends[i] = ends[i + 1] - first_item;
    }
    batch->first_item = first_item;
    return is_ordered || cw_fail_bug("a list ends before it starts");
}

bool cw_lists_measure(const cw_lists *lists, uint64_t first, uint64_t end, size_t most_items,
                      cw_list_batch *batch) {
    /* Stopping at a block's end spares the next batch from reading that block again. */
    size_t block = (size_t)1 << lists->items.block_shift;
    CW_TRY(cw_lists_measure_exactly(lists, first, CW_MIN(end - first, block - first % block), batch));
    size_t fitting = cw_lower_bound(batch->ends.items, batch->ends.count, most_items + 1);
    batch->ends.count = CW_MIN(batch->ends.count, CW_MAX(fitting, 1));
    return true;
}

bool cw_lists_fill(const cw_lists *lists, cw_list_batch *batch) {
    size_t fields = lists->items.shape.fields;
    size_t items = cw_list_start(batch, batch->ends.count);
    return cw_view_load(&lists->items.view, batch->first_item / fields, items / fields, &batch->items);
}

bool cw_lists_read(const cw_lists *lists, uint64_t first, size_t count, cw_list_batch *batch) {
    CW_TRY(cw_lists_measure_exactly(lists, first, count, batch));
    return cw_lists_fill(lists, batch);
}

void cw_lists_reserve(cw_lists *lists, cw_list_batch *batch) {
    size_t fields = lists->items.shape.fields;
    assert(batch->items.count % fields == 0);
    batch->first = cw_list_count(lists);
    batch->first_item = fields * cw_column_reserve(&lists->items, batch->items.count / fields);
    if (!cw_lists_are_pairs(lists))
        cw_column_reserve(&lists->ends, batch->ends.count);
}

bool cw_lists_write(cw_lists *lists, const cw_list_batch *batch) {
    size_t fields = lists->items.shape.fields;
    size_t count = batch->ends.count;
    CW_TRY(cw_column_write(&lists->items, batch->first_item / fields, batch->items.count / fields,
                           batch->items.items));
    if (cw_lists_are_pairs(lists) || count == 0)
        return true;
    CW_AUTO uint64_t *ends = cw_allocate(count * sizeof *ends);
    CW_TRY(ends);
    for (size_t i = 0; i < count; i++)
        ends[i] = batch->first_item + batch->ends.items[i];
    return cw_column_write(&lists->ends, batch->first, count, ends);
}

bool cw_lists_append(cw_lists *lists, cw_list_batch *batch) {
    cw_lists_reserve(lists, batch);
    return cw_lists_write(lists, batch);
}

bool cw_lists_flush(cw_lists *lists) {
    CW_TRY(cw_column_flush(&lists->ends));
    return cw_column_flush(&lists->items);
}
