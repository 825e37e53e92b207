/* From input cells to the cells of a complex, through all complexes before it, and back. */
#pragma once

#include "external/ranges.h"
#include "store/complex.h"

/* What some input cells have become. Start with a zeroed one, and perhaps set `wants_firsts`. */
typedef struct {
    /* For each input cell its chain: empty if it has collapsed, and several terms if it was cut. The terms of
     * an edge are in their order along it. */
    cw_list_batch chains;
    bool wants_firsts;
    cw_bytes is_first; /* for each term: no earlier input cell has become that cell */
} cw_images;

void cw_images_free(cw_images *images);

/* Costs a gather in each complex, so the cells should lie close together. */
bool cw_map_inputs(const cw_complex *complex, unsigned dimension, const cw_words *inputs, cw_images *images);

/* The same for a run of input cells. */
bool cw_map_run(const cw_complex *complex, unsigned dimension, uint64_t first, size_t count,
                cw_images *images);

/* For each input vertex the term of its vertex, as a view that borrows the complex. */
typedef struct {
    cw_view view;
    const cw_complex *complex;
} cw_vertex_map;

cw_vertex_map cw_vertex_map_of(const cw_complex *complex);

/* How many input cells lead to this complex. */
uint64_t cw_mapped_count(const cw_complex *complex, unsigned dimension);

/* Streams the chains of all input cells of a dimension. Jobs pass gates in the input's order. */
bool cw_map_each(const cw_complex *complex, unsigned dimension, cw_batch_step step, void *context);

/* For a run of cells, the first input cell that has become each, or CW_NONE if none has. These never descend.
 */
bool cw_first_members(const cw_complex *complex, unsigned dimension, uint64_t first, size_t count,
                      cw_words *members);

/* The same as a view, which borrows the complex. */
typedef struct {
    cw_view view;
    const cw_complex *complex;
    unsigned dimension;
} cw_first_member_view;

cw_first_member_view cw_first_members_of(const cw_complex *complex, unsigned dimension);
