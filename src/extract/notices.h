/* Warnings about what the merge has done to the features that are written. */
#pragma once

#include "result/stream.h"

typedef struct {
    const cw_store *store;
    cw_warnings *warnings;
} cw_notices;

/* A step, whose context is a cw_notices. It names the features that are renamed or have collapsed. */
bool cw_notice_changed_features(void *notices, cw_job *job, cw_feature_batch *batch);

/* For an export of a selection or of a deal, whose cells are drawn from features. */
void cw_notice_what_parts_lack(const cw_store *store, cw_warnings *warnings);

/* Counts the cells that no feature can stand for. */
void cw_notice_higher_cells(const cw_notices *notices);
