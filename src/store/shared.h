/* A view of the rows of all ranks, one rank after another. Rows of another rank are fetched from it. */
#pragma once

#include "store/column.h"

/* It must not move while it is open. */
typedef struct cw_shared_view {
    cw_view view;
    const cw_team *team;
    const cw_view *own;
    cw_words bounds;
    uint64_t number;
    struct cw_shared_view *next_open;
} cw_shared_view;

/* Collective. Without a team it shows just `own`. */
bool cw_shared_view_open(cw_shared_view *shared, const cw_team *team, const cw_view *own);

/* Wait for the team first, unless the job has failed. Harmless on a zeroed one. */
void cw_shared_view_close(cw_shared_view *shared);
#define CW_AUTO_SHARED_VIEW CW_SCOPED(cw_shared_view_close) cw_shared_view

/* For the thread that serves the other ranks. */
bool cw_shared_view_answer(cw_question question, cw_words *rows);
