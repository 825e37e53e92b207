/* What the readers of meshes share. */
#pragma once

#include "formats/mesh/text_records.h"
#include "input/chunk.h"

static inline bool cw_store_if_full(cw_chunk *chunk) {
    return !cw_chunk_is_full(chunk) || cw_chunk_store(chunk, NULL);
}

void cw_error_set_cut_short(cw_span record, uint64_t complete, uint64_t stated);
#define cw_fail_cut_short(...) (cw_error_set_cut_short(__VA_ARGS__), cw_failed())

/* For an index that counts from 0. */
void cw_error_set_index(int64_t index, uint64_t vertex_count);
#define cw_fail_index(...) (cw_error_set_index(__VA_ARGS__), cw_failed())

/* For a reader that has failed on a vertex, with the place in the error. Scanners write NaN where they got no
 * point. True if the vertex is such a one, and is to be skipped. Safe from any thread. */
bool cw_skip_vertex(cw_import *import, const double point[3], uint64_t place);

/* Turns the index of a vertex in its file into that among the vertices that were kept. `skipped` ascends.
 * Fails if it is among them. */
bool cw_renumber_corner(const cw_words *skipped, uint64_t *corner);

void cw_warn_of_further_values(cw_import *import, uint64_t lines);

/* After the last record that a header states. `records` is NULL for binary data. */
bool cw_warn_of_leftovers(cw_import *import, cw_input *input, cw_text_records *records);
