/* Saves a store, and takes it back to an earlier moment.
 *
 * Tables only grow, so the counts of their rows say what a store held at any moment, and going back is
 * setting those counts. A checkpoint writes the counts after the blocks that they count. The few blocks that
 * a later merge replaces go to a new version, which readers of the last finished merge do not see. */
#include "base/progress.h"
#include "store/handle.h"

void cw_store_mark(const cw_store *store, cw_mark *mark) {
    const cw_layout *layout = &store->layout;
    *mark = (cw_mark){0};
    for (size_t i = 0; i < layout->value_count; i++)
        mark->values[i] = *layout->values[i].word;
    for (size_t i = 0; i < layout->table_count; i++)
        mark->rows[i] = cw_rows(layout->tables[i].column);
}

/* Work after a finished merge goes to the next version, out of its readers' sight. */
static void choose_version(cw_store *store) {
    uint32_t version = (uint32_t)store->contents.generation + (store->shows_published ? 0 : 1);
    for (size_t i = 0; i < store->layout.table_count; i++)
        store->layout.tables[i].column->version = version;
}

void cw_store_roll_back(cw_store *store, const cw_mark *mark) {
    store->recalled_from = NULL;
    const cw_layout *layout = &store->layout;
    for (size_t i = 0; i < layout->value_count; i++)
        *layout->values[i].word = mark->values[i];
    for (size_t i = 0; i < layout->table_count; i++)
        cw_column_truncate(layout->tables[i].column, mark->rows[i]);
    choose_version(store);
    cw_store_link_complexes(store);
}

bool cw_store_flush(cw_store *store) {
    for (size_t i = 0; i < store->layout.table_count; i++)
        CW_TRY(cw_column_flush(store->layout.tables[i].column));
    return true;
}

static bool is_saved(const cw_store *store) { return store->folder && store->writable; }

static void describe(const cw_store *store, cw_directory *directory) {
    cw_store_mark(store, &directory->mark);
    for (size_t i = 0; i < store->layout.table_count; i++)
        directory->numbers[i] = store->layout.tables[i].column->table;
}

void cw_store_plan_checkpoint(cw_store *store) {
    store->checkpoint_due = cw_clock() + store->checkpoint_seconds;
}

static bool has_old_format(const cw_store *store) { return store->root.format == 1; }

static void note_format(cw_store *store) {
    if (has_old_format(store))
        cw_warn_count(&store->notes, "the store now has today's format, which release 1.0.0 does not open",
                      1);
    store->root.format = CW_STORE_FORMAT;
}

/* The first checkpoint that changes a store of format 1 migrates it, and so has to rewrite the other
 * directory too. */
static bool write_checkpoint(cw_store *store, const cw_directory *directory) {
    cw_root *root = &store->root;
    if (has_old_format(store) &&
        memcmp(&directory->mark, &root->checkpoint.mark, sizeof directory->mark) == 0)
        return true;
    bool migrates = has_old_format(store) && root->has_published;
    CW_TRY(cw_root_write(store->database, &store->layout, directory, migrates ? &root->published : NULL));
    note_format(store);
    return true;
}

bool cw_store_checkpoint(cw_store *store) {
    CW_TRY(cw_store_flush(store));
    if (!is_saved(store))
        return true;
    cw_directory directory;
    describe(store, &directory);
    CW_TRY(write_checkpoint(store, &directory));
    cw_store_plan_checkpoint(store);
    return true;
}

bool cw_store_checkpoint_if_due(cw_store *store) {
    if (!store->folder || cw_clock() < store->checkpoint_due)
        return true;
    return cw_store_checkpoint(store);
}

static bool is_block_in_use(void *context, uint32_t table, uint64_t index) {
    const cw_layout *layout = context;
    for (size_t i = 0; i < layout->table_count; i++) {
        const cw_column *column = layout->tables[i].column;
        if (column->table == table)
            return index < cw_block_count(column);
    }
    return table == CW_ROOT_TABLE;
}

bool cw_store_publish(cw_store *store) {
    CW_TRY(cw_store_flush(store));
    if (!is_saved(store))
        return true;
    cw_root *root = &store->root;
    cw_directory directory;
    describe(store, &directory);
    if (root->has_published && memcmp(&directory.mark, &root->published.mark, sizeof directory.mark) == 0)
        return true;

    store->contents.generation++;
    choose_version(store);
    describe(store, &directory);
    CW_TRY(cw_root_write(store->database, &store->layout, &directory, &directory));
    note_format(store);
    root->has_published = true;
    root->published = directory;
    if (store->contents.generation == 1)
        return true; /* no block has an older version */
    return cw_database_prune(store->database, is_block_in_use, &store->layout);
}

bool cw_store_read_all_blocks(const cw_store *store) {
    CW_AUTO cw_bytes bytes = {0};
    for (size_t i = 0; i < store->layout.table_count; i++) {
        const cw_column *column = store->layout.tables[i].column;
        cw_progress_expect(cw_block_count(column));
        for (uint64_t index = 0; index < cw_block_count(column); index++) {
            cw_block block;
            CW_TRY(cw_column_block(column, index, &bytes, &block));
            CW_TRY(cw_progress_advance(1));
        }
    }
    return true;
}
