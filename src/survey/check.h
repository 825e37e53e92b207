/* Surveys the map in a store as it stands. */
#pragma once

#include "survey/survey.h"

/* A zeroed one is closed. It must not move while it is open. */
typedef struct {
    cw_map map;
    cw_survey survey;
} cw_check;

typedef enum { CW_CHECK_RESULT, CW_CHECK_INPUT } cw_check_subject;

/* The store has to be flushed, and for its result finished. In the input, repeats are overlaps like any
 * other. */
bool cw_check_open(cw_check *check, const cw_store *store, cw_check_subject subject, cw_fault_widths widths,
                   bool keeps_faults);
void cw_check_close(cw_check *check);
#define CW_AUTO_CHECK CW_SCOPED(cw_check_close) cw_check
