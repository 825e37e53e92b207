/* Writes the scratch tables of a query. Their blocks are as small as a window of the cache that reads them,
 * so a look-up at random unpacks a few hundred rows and not thousands. */
#include "query/index.h"

#include "base/progress.h"

bool cw_list_index_open(cw_list_index *index, const cw_workspace *space) {
    cw_workspace windowed = cw_windowed(space);
    cw_list_index_close(index);
    return cw_lists_open_scratch(&index->lists, &windowed);
}

void cw_list_index_close(cw_list_index *index) {
    cw_lists_close(&index->lists);
    cw_cache_free(&index->cache);
    *index = (cw_list_index){0};
}

static bool append_batch(cw_list_index *index, cw_list_batch *batch) {
    CW_TRY(cw_lists_append(&index->lists, batch));
    cw_list_batch_clear(batch);
    return cw_progress_advance(0);
}

bool cw_list_index_write(cw_list_index *index, const cw_workspace *space, cw_list_batch *batch) {
    if (batch->items.count + batch->ends.count < cw_chunk_rows(space))
        return true;
    return append_batch(index, batch);
}

bool cw_list_index_finish(cw_list_index *index, cw_list_batch *batch) {
    CW_TRY(append_batch(index, batch));
    CW_TRY(cw_lists_flush(&index->lists));
    index->built = true;
    return true;
}

bool cw_list_index_fill(cw_list_index *index, const cw_workspace *space, cw_sorter *sorter, uint64_t rows) {
    CW_TRY(cw_list_index_open(index, space));
    CW_AUTO_BATCH batch = {0};
    cw_sorted entry;
    CW_TRY(cw_sorter_next(sorter, &entry));
    for (uint64_t row = 0; row < rows; row++) {
        while (entry.found && entry.major == row) {
            CW_TRY(cw_push(&batch.items, entry.minor));
            CW_TRY(cw_sorter_next(sorter, &entry));
        }
        CW_TRY(cw_list_close(&batch));
        CW_TRY(cw_list_index_write(index, space, &batch));
    }
    return cw_list_index_finish(index, &batch);
}

bool cw_row_index_open(cw_row_index *index, const cw_workspace *space) {
    cw_workspace windowed = cw_windowed(space);
    cw_row_index_close(index);
    return cw_column_open_scratch(&index->rows, &windowed, CW_BOX_SHAPE);
}

void cw_row_index_close(cw_row_index *index) {
    cw_column_close(&index->rows);
    cw_cache_free(&index->cache);
    *index = (cw_row_index){0};
}

bool cw_row_index_finish(cw_row_index *index) {
    CW_TRY(cw_column_flush(&index->rows));
    index->built = true;
    return true;
}
