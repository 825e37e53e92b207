/* What the readers of meshes share. */
#pragma once

#include "import/chunk.h"
#include "io/lines.h"

static inline bool cw_store_if_full(cw_chunk *chunk) {
    return !cw_chunk_is_full(chunk) || cw_chunk_store(chunk, NULL);
}

void cw_error_set_cut_short(cw_span record, uint64_t complete, uint64_t stated);
#define cw_fail_cut_short(...) (cw_error_set_cut_short(__VA_ARGS__), cw_failed())

/* For an index that counts from 0. */
void cw_error_set_index(int64_t index, uint64_t vertex_count);
#define cw_fail_index(...) (cw_error_set_index(__VA_ARGS__), cw_failed())

/* After the last record that a header states. `lines` is NULL for binary data. */
bool cw_warn_of_leftovers(cw_import *import, cw_input *input, cw_lines *lines);
