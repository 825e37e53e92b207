/* A table from keys of two words to numbers. A zeroed one is empty. */
#pragma once

#include "base/table.h"
#include "base/text.h"

typedef struct {
    cw_table table;
    CW_ARRAY(cw_triple) entries; /* a key and its number */
} cw_numbering;

void cw_numbering_free(cw_numbering *numbering);

/* Costs no more than filling it did. */
void cw_numbering_forget(cw_numbering *numbering);

/* Gives the key the number `*number` if it is new, and else sets `*number` to the one that it has. */
bool cw_numbering_find(cw_numbering *numbering, cw_pair key, uint64_t *number);

/* A key that stands for a text. */
cw_pair cw_numbering_key(cw_span text);
