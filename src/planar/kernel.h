/* The planar kernel, for what fits in memory: paths with labels go in, and edges that meet only at their ends
 * come out, with the regions between them and the labels that cover each. The folder `strips` does the same
 * for a map of any size, with the same parts.
 *
 *     cw_sketch_clear(&kernel.sketch);
 *     cw_sketch_add_ring(&kernel.sketch, label, corners, count);
 *     cw_kernel_arrange(&kernel, 0);
 *     cw_kernel_outline(&kernel, cw_is_covered, NULL, &shape);
 *
 * Coordinates have to be in the range for which model/turn.h is exact. */
#pragma once

#include "planar/contacts.h"
#include "planar/near_edges.h"
#include "planar/plain.h"
#include "planar/trace.h"

/* A zeroed kernel is empty. Using it again reuses its memory. It must not move while its graph is in use. */
typedef struct {
    cw_sketch sketch;
    cw_graph graph;
    cw_contacts contacts;
    cw_sweep sweep;

    cw_edge_search search;
    cw_edits edits;
    cw_sketch edited;
    cw_bytes is_chosen;
    cw_tracer tracer;
    cw_prover prover;
} cw_kernel;

void cw_kernel_free(cw_kernel *kernel);
#define CW_AUTO_KERNEL CW_SCOPED(cw_kernel_free) cw_kernel

/* About the most that a kernel takes for each point of its sketch. */
enum { CW_KERNEL_BYTES_PER_POINT = 200 };

/* Builds the graph of the sketch and finds its contacts, but changes nothing. */
bool cw_kernel_find_contacts(cw_kernel *kernel, double radius);

/* Edits the sketch by those contacts. The graph is then out of date. */
bool cw_kernel_settle_contacts(cw_kernel *kernel);

/* Does both until no contact is left, and sweeps. Paths keep their numbers and labels. The radius is raised
 * to what rounding needs. */
bool cw_kernel_arrange(cw_kernel *kernel, double radius);

/* For a graph without contacts. */
bool cw_kernel_sweep(cw_kernel *kernel);

/* After the sweep: replaces the shape by the valid polygons of the regions that pass a test. The test is not
 * asked about the outside. */
typedef bool (*cw_region_test)(const void *context, uint32_t region, cw_windings windings);
bool cw_kernel_outline(cw_kernel *kernel, cw_region_test test, const void *context, cw_shape *shape);

/* The test for the union of all labels. */
bool cw_is_covered(const void *context, uint32_t region, cw_windings windings);
