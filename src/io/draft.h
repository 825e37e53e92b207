/* A file or a folder that is being made, and takes its place in one step.
 *
 * Where the file system allows it a draft has no name, so that a kill leaves nothing behind. Otherwise it has
 * a hidden name that follows from its final one, and the next run clears it away. Failures set errno. */
#pragma once

#include <stdbool.h>

typedef struct cw_draft {
    const char *path;        /* absolute, and borrowed */
    struct cw_draft *folder; /* if that is a draft too */
    bool is_folder, is_named, is_placed;
    int descriptor; /* -1 unless the file is open */
} cw_draft;

bool cw_draft_create(cw_draft *draft);

/* Gives it the hidden name, so that its descriptor can be closed. */
bool cw_draft_park(cw_draft *draft);

/* A folder's files go first. */
bool cw_draft_place(cw_draft *draft, bool replace);

/* Closes it, and removes it unless it is placed. A folder's files go first. */
void cw_draft_close(cw_draft *draft);
