/* Runs the parts of the kernel in their order. A sketch without contacts takes one round, one with crossings
 * two, and one whose crossings lie within rounding of each other a few more. */
#include "planar/kernel.h"

void cw_kernel_free(cw_kernel *kernel) {
    cw_sketch_free(&kernel->sketch);
    cw_graph_free(&kernel->graph);
    cw_contacts_free(&kernel->contacts);
    cw_sweep_free(&kernel->sweep);
    cw_edge_search_free(&kernel->search);
    cw_edits_free(&kernel->edits);
    cw_sketch_free(&kernel->edited);
    cw_free(kernel->is_chosen.items);
    cw_tracer_free(&kernel->tracer);
    cw_prover_free(&kernel->prover);
}

static bool test_pair(void *context, uint32_t first, uint32_t second) {
    cw_kernel *kernel = context;
    size_t sides = kernel->graph.uses.count;
    if (kernel->contacts.cuts.count / 2 > cw_most_crossings(sides))
        return cw_fail_crossings(sides);
    return cw_contacts_test(&kernel->contacts, first, second);
}

bool cw_kernel_find_contacts(cw_kernel *kernel, double radius) {
    CW_TRY(cw_graph_build(&kernel->graph, &kernel->sketch));
    cw_contacts_start(&kernel->contacts, &kernel->graph, radius);
    CW_TRY(
        cw_each_near_edge_pair(&kernel->search, &kernel->graph, cw_contact_reach(radius), test_pair, kernel));
    return cw_contacts_finish(&kernel->contacts);
}

bool cw_kernel_settle_contacts(cw_kernel *kernel) {
    kernel->edits.count = 0;
    CW_TRY(cw_contacts_edits(&kernel->contacts, &CW_WHOLE_PLANE, &kernel->edits));
    CW_TRY(cw_sketch_edit(&kernel->sketch, &kernel->edits, &kernel->edited));
    cw_sketch unedited = kernel->sketch;
    kernel->sketch = kernel->edited;
    kernel->edited = unedited;
    return true;
}

bool cw_kernel_sweep(cw_kernel *kernel) {
    size_t sides = kernel->graph.uses.count;
    CW_TRY(cw_sweep_run(&kernel->sweep, &kernel->graph, &CW_WHOLE_PLANE, cw_most_stacking(sides)));
    if (kernel->sweep.stacking > cw_most_stacking(sides))
        return cw_fail_stacking(sides);
    if (kernel->sweep.is_tangled)
        return cw_fail_bug("edges cross that were found not to");
    return true;
}

static double magnitude_of(const cw_xys *points) {
    double magnitude = 0;
    for (size_t i = 0; i < points->count; i++) {
        magnitude = CW_MAX(magnitude, fabs(points->items[i].x));
        magnitude = CW_MAX(magnitude, fabs(points->items[i].y));
    }
    return magnitude;
}

bool cw_kernel_arrange(cw_kernel *kernel, double radius) {
    radius = fmax(radius, cw_least_radius(magnitude_of(&kernel->sketch.points)));
    for (unsigned round = 0; round < CW_MOST_ROUNDS; round++) {
        CW_TRY(cw_kernel_find_contacts(kernel, cw_radius_in_round(radius, round)));
        if (!cw_contacts_found(&kernel->contacts))
            return cw_kernel_sweep(kernel);
        CW_TRY(cw_kernel_settle_contacts(kernel));
    }
    return cw_fail_rounds(kernel->edits.items[0].at);
}

bool cw_kernel_outline(cw_kernel *kernel, cw_region_test test, const void *context, cw_shape *shape) {
    const cw_sweep *sweep = &kernel->sweep;
    CW_TRY(cw_resize(&kernel->is_chosen, sweep->regions.count));
    for (uint32_t region = 0; region < sweep->regions.count; region++) {
        bool is_enclosed = region != CW_OUTSIDE && sweep->regions.items[region].same_as == region;
        kernel->is_chosen.items[region] = is_enclosed && test(context, region, cw_windings_of(sweep, region));
    }
    return cw_trace(&kernel->tracer, &kernel->graph, sweep, kernel->is_chosen.items, shape);
}

bool cw_is_covered(const void *context, uint32_t region, cw_windings windings) {
    (void)context;
    (void)region;
    return cw_cover_count(windings) > 0;
}
