/* The records of ASCII PLY and OFF. Most programs write one on each line, and may add further values to it,
 * but both formats allow line ends between any two numbers. */
#pragma once

#include "io/lines.h"

enum { CW_FIELD_VALUE = 'v', CW_FIELD_LIST = 'l' }; /* a list has its length in front */

typedef struct {
    uint64_t count;
    cw_span fields; /* one of those characters for each; at least one */
} cw_record_kind;

typedef struct {
    cw_lines *lines;
    bool is_free; /* line ends do not mark the records */
    cw_span rest; /* of the line at hand, if so */
    cw_text started, record;
} cw_text_records;

/* Looks ahead to tell how the records lie. `kinds` are those that follow, in order, and `started` is what is
 * left of the header's last line. */
bool cw_text_records_open(cw_text_records *records, cw_lines *lines, cw_span started,
                          const cw_record_kind *kinds, size_t kind_count);
void cw_text_records_close(cw_text_records *records);

/* The next record as one line; empty at the end. Valid until the next call. */
bool cw_text_records_next(cw_text_records *records, cw_span fields, cw_span *record);
