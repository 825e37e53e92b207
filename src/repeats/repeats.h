/* Which features repeat earlier ones of their layer, and which need another id. */
#pragma once

#include "input/layers.h"

/* Fills the store's empty statuses, and counts repeats and renamed features. Ids become unique in the whole
 * store. */
bool cw_find_repeats(cw_store *store);

/* Scratch columns, with a row for each feature. Zeroed ones are closed. */
typedef struct {
    cw_column statuses; /* not opened if they are those of the store */
    cw_column
        originals; /* the feature that it repeats in the store, or CW_NONE; not opened if no repeat stays */
} cw_group_statuses;

/* For a finished store that is no part of a team: the statuses that features have within their groups. */
bool cw_find_repeats_in_groups(const cw_store *store, cw_grouping groups, cw_group_statuses *statuses);
void cw_group_statuses_close(cw_group_statuses *statuses);
