#include "query/index.h"

#include "base/progress.h"

enum { RUN_SHIFT = 5, RUN = 1 << RUN_SHIFT, BOXES_AT_A_TIME = 256 * RUN };

void cw_list_index_close(cw_list_index *index) {
    cw_lists_close(&index->lists);
    cw_cache_free(&index->cache);
    *index = (cw_list_index){0};
}

bool cw_list_index_open(cw_list_index *index, const cw_workspace *space) {
    cw_workspace windowed = cw_windowed(space);
    cw_list_index_close(index);
    return cw_lists_open_scratch(&index->lists, &windowed);
}

bool cw_list_index_write(cw_list_index *index, const cw_workspace *space, cw_list_batch *batch, bool last) {
    if (!last && batch->items.count + batch->ends.count < cw_chunk_rows(space))
        return true;
    CW_TRY(cw_lists_append(&index->lists, batch) && cw_progress_advance(0));
    cw_list_batch_clear(batch);
    CW_TRY(!last || cw_lists_flush(&index->lists));
    index->built = last;
    return true;
}

bool cw_list_index_fill(cw_list_index *index, const cw_workspace *space, cw_sorter *sorter, uint64_t rows) {
    CW_AUTO_BATCH batch = {0};
    cw_sorted entry;
    CW_TRY(cw_list_index_open(index, space) && cw_sorter_next(sorter, &entry));
    for (uint64_t row = 0; row < rows; row++) {
        while (entry.found && entry.major == row)
            CW_TRY(cw_push(&batch.items, entry.minor) && cw_sorter_next(sorter, &entry));
        CW_TRY(cw_list_close(&batch) && cw_list_index_write(index, space, &batch, false));
    }
    return cw_list_index_write(index, space, &batch, true);
}

void cw_shape_index_close(cw_shape_index *index) {
    cw_column_close(&index->rows);
    cw_cache_free(&index->cache);
    *index = (cw_shape_index){0};
}

bool cw_shape_index_open(cw_shape_index *index, const cw_workspace *space) {
    cw_workspace windowed = cw_windowed(space);
    cw_shape_index_close(index);
    return cw_column_open_scratch(&index->rows, &windowed, CW_REALS(6));
}

void cw_box_index_close(cw_box_index *index) {
    for (unsigned level = 0; level < CW_BOX_LEVELS; level++)
        cw_shape_index_close(&index->levels[level]);
}

static bool build_level(cw_shape_index *level, cw_shape_index *below, const cw_workspace *space) {
    CW_AUTO cw_words loaded = {0};
    uint64_t rows = cw_rows(&below->rows);
    CW_TRY(cw_shape_index_open(level, space));
    for (uint64_t first = 0; first < rows; first += BOXES_AT_A_TIME) {
        size_t count = CW_MIN(rows - first, BOXES_AT_A_TIME);
        CW_TRY(cw_view_load(&below->rows.view, first, count, &loaded) && cw_progress_advance(0));
        cw_box *boxes = (cw_box *)loaded.items;
        for (size_t i = 0; i < count; i++) {
            if (i % RUN == 0)
                boxes[i / RUN] = boxes[i];
            else
                cw_box_join(&boxes[i / RUN], &boxes[i]);
        }
        CW_TRY(cw_column_append(&level->rows, CW_DIVIDE_UP(count, RUN), boxes));
    }
    return level->built = cw_column_flush(&level->rows);
}

bool cw_box_index_find(cw_box_index *index, const cw_workspace *space, const cw_box *box, uint64_t *row) {
    cw_shape_index *levels = index->levels;
    for (unsigned level = 1; level < CW_BOX_LEVELS; level++)
        CW_TRY(levels[level].built || build_level(&levels[level], &levels[level - 1], space));
    uint64_t rows = cw_rows(&levels[0].rows);
    for (unsigned level = CW_BOX_LEVELS - 1; *row < rows;) {
        uint64_t run = *row >> (RUN_SHIFT * level);
        const cw_box *around =
            (const cw_box *)cw_cached_row(&levels[level].cache, &levels[level].rows.view, run);
        CW_TRY(around);
        if (around->least[0] > around->greatest[0] || !cw_boxes_meet(around, box)) {
            *row = (run + 1) << (RUN_SHIFT * level);
            level += (run + 1) % RUN == 0 && level + 1 < CW_BOX_LEVELS;
        } else if (level-- == 0) {
            return true;
        }
    }
    *row = rows;
    return true;
}
