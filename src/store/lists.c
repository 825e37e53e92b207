#include "store/lists.h"

bool cw_list_add_bytes(cw_list_batch *batch, cw_span bytes) {
    size_t start = batch->items.count, words = 1 + CW_DIVIDE_UP(bytes.size, sizeof(uint64_t));
    CW_TRY(cw_resize(&batch->items, start + words));
    uint64_t *list = batch->items.items + start;
    list[words - 1] = 0;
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
    return (cw_span){(const char *)(words + 1), words[0]};
}

void cw_list_batch_free(cw_list_batch *batch) {
    cw_free(batch->items.items);
    cw_free(batch->ends.items);
    *batch = (cw_list_batch){0};
}

bool cw_lists_open_scratch(cw_lists *lists, const cw_workspace *space) {
    CW_TRY(cw_column_open_scratch(&lists->items, space, CW_INTEGERS(1)));
    cw_column_init(&lists->ends, lists->items.database, 1, CW_INTEGERS(1), space->block_shift);
    return true;
}

bool cw_lists_open_scratch_pairs(cw_lists *lists, const cw_workspace *space) {
    CW_TRY(cw_column_open_scratch(&lists->items, space, CW_INTEGERS(2)));
    cw_column_init(&lists->ends, lists->items.database, 1, CW_INTEGERS(1), space->block_shift);
    return true;
}

void cw_lists_close(cw_lists *lists) {
    cw_column_close(&lists->ends);
    cw_column_close(&lists->items);
}

bool cw_lists_locate(const cw_lists *lists, uint64_t list, uint64_t *item) {
    *item = 2 * list;
    return list == 0 || cw_lists_are_pairs(lists) || cw_column_read(&lists->ends, list - 1, 1, item);
}

bool cw_lists_measure_exactly(const cw_lists *lists, uint64_t first, size_t count, cw_list_batch *batch) {
    batch->first = first;
    CW_TRY(cw_resize(&batch->ends, count + 1));
    batch->ends.count = count;
    uint64_t *ends = batch->ends.items;
    if (cw_lists_are_pairs(lists)) {
        batch->first_item = 2 * first;
        for (size_t i = 0; i < count; i++)
            ends[i] = 2 * (i + 1);
        return true;
    }
    ends[0] = 0;
    CW_TRY(first ? cw_column_read(&lists->ends, first - 1, count + 1, ends)
                 : cw_column_read(&lists->ends, 0, count, ends + 1));
    uint64_t base = batch->first_item = ends[0];
    bool ordered = ends[count] <= cw_item_count(lists);
    for (size_t i = 0; i < count; i++) {
        ordered &= ends[i + 1] >= ends[i];
        ends[i] = ends[i + 1] - base;
    }
    return ordered || cw_fail_bug("a list ends before it starts");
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
    size_t fields = lists->items.shape.fields, items = cw_list_start(batch, batch->ends.count);
    return cw_view_load(&lists->items.view, batch->first_item / fields, items / fields, &batch->items);
}

bool cw_lists_read(const cw_lists *lists, uint64_t first, size_t count, cw_list_batch *batch) {
    return cw_lists_measure_exactly(lists, first, count, batch) && cw_lists_fill(lists, batch);
}

void cw_lists_reserve(cw_lists *lists, cw_list_batch *batch) {
    size_t fields = lists->items.shape.fields;
    batch->first = cw_list_count(lists);
    batch->first_item = fields * cw_column_reserve(&lists->items, batch->items.count / fields);
    if (!cw_lists_are_pairs(lists))
        cw_column_reserve(&lists->ends, batch->ends.count);
}

bool cw_lists_write(cw_lists *lists, const cw_list_batch *batch) {
    size_t fields = lists->items.shape.fields, count = batch->ends.count;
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
    return cw_column_flush(&lists->ends) && cw_column_flush(&lists->items);
}
