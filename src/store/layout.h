/* The names of a store's tables and values. A new table or value is a member of the contents and a line in
 * layout.c, and needs no new format: a store that lacks it has it empty, or 0. */
#pragma once

#include "store/membership.h"

typedef struct {
    cw_settings settings;
    uint64_t block_shift;
    uint64_t generation; /* how many merges have finished */
    cw_rank_part part;

    cw_input_tables input;
    uint64_t step_states[CW_STEPS];
    cw_complex complexes[CW_STEPS];
    cw_repeats repeats;
    cw_cleaned_map cleaned;
} cw_store_contents;

#define CW_CLEANED_GROUP "cleaned"

/* Spelt GROUP/NAME, or GROUP/DIMENSION/NAME. */
typedef struct {
    const char *group, *name;
    int dimension; /* or CW_NO_DIMENSION */
} cw_entry_name;

typedef struct {
    cw_entry_name name;
    cw_column *column;
    cw_row_shape shape;
} cw_named_table;

typedef struct {
    cw_entry_name name;
    uint64_t *word;
    bool is_real; /* the word holds a double */
} cw_named_value;

typedef struct {
    cw_named_table tables[CW_MOST_TABLES];
    cw_named_value values[CW_MOST_VALUES];
    size_t table_count, value_count;
} cw_layout;

/* The layout points into the contents. */
void cw_layout_make(cw_layout *layout, cw_store_contents *contents);

void cw_put_entry_name(cw_text *text, cw_entry_name name);
