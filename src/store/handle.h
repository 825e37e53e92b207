/* The inside of a store. Only the files of this folder include this. */
#pragma once

#include "store/folder.h"
#include "store/root.h"

struct cw_store {
    char *folder; /* NULL for a temporary store */
    char *scratch_folder;
    cw_folder hold;
    cw_database *database;
    cw_workspace space;
    cw_warnings warnings, notes;

    bool writable;
    bool shows_published; /* it is a reader of a finished merge */
    bool has_later_work;
    double checkpoint_seconds, checkpoint_due;

    /* All that is saved. The layout gives each table and value its name. */
    cw_store_contents contents;
    cw_layout layout;
    cw_root root; /* as it was read, but for the format and the published directory, which are kept up */

    /* Known once the ranks of a team have imported, and never saved. */
    cw_share input_shares[CW_DIMENSIONS];
    uint64_t first_source;
    cw_lists all_sources, all_skipped;

    /* The source record that an import last asked for, and its table, or NULL. */
    cw_list_batch recalled;
    const cw_lists *recalled_from;
};

/* Call after any change to the states of the steps. */
void cw_store_link_complexes(cw_store *store);

void cw_store_plan_checkpoint(cw_store *store);
