/* The maps of a subcomplex have a row for each use, in the order of the stream. So a batch needs only the
 * count of the uses before it, which it learns at a gate, and then reads one run of each map. */
#include "extract/renumber.h"

#include "model/geometry.h"
#include "result/map.h"

/* The new numbers of one batch's uses, and how many of them the geometries so far have taken. */
typedef struct {
    cw_images of[CW_SOLIDS + 1];
    cw_use_counts taken;
    uint64_t first_feature;
} batch_numbers;

static void free_numbers(batch_numbers *numbers) {
    for (unsigned dimension = 0; dimension <= CW_SOLIDS; dimension++)
        cw_images_free(&numbers->of[dimension]);
}

static void count_uses(const cw_geometry *geometry, cw_use_counts *counts) {
    counts->uses[0] += geometry->corner_count;
    cw_geometry_cells(geometry, counts->uses + 1);
}

static bool load_numbers(cw_renumbering *renumbering, cw_job *job, const cw_feature_batch *batch,
                         batch_numbers *numbers) {
    cw_use_counts own = {0};
    CW_EACH_FEATURE (feature, batch) {
        own.features++;
        for (size_t i = 0; i < feature->geometry_count; i++)
            if (feature->geometries[i].role != CW_LOOSE)
                count_uses(&feature->geometries[i], &own);
    }

    CW_TRY(cw_gate_enter(job, CW_STEP_GATE));
    if (batch->first == 0) /* another walk begins */
        renumbering->passed = (cw_use_counts){0};
    cw_use_counts before = renumbering->passed;
    renumbering->passed.features += own.features;
    for (unsigned dimension = 0; dimension <= CW_SOLIDS; dimension++)
        renumbering->passed.uses[dimension] += own.uses[dimension];
    cw_gate_leave(job, CW_STEP_GATE);

    numbers->first_feature = before.features;
    for (unsigned dimension = 0; dimension <= renumbering->top; dimension++)
        CW_TRY(cw_map_run(renumbering->complex, dimension, before.uses[dimension], own.uses[dimension],
                          &numbers->of[dimension]));
    return true;
}

static uint64_t *next_terms(const batch_numbers *numbers, unsigned dimension) {
    return numbers->of[dimension].chains.items.items + numbers->taken.uses[dimension];
}

static bool give_edge_terms(const uint64_t *terms, cw_geometry *geometry, cw_arena *arena) {
    geometry->edge_terms = cw_arena_array(arena, uint64_t, geometry->corner_count);
    CW_TRY(geometry->edge_terms);
    uint64_t *next = geometry->edge_terms;
    for (size_t path = 0; path < geometry->paths.count; path++)
        for (size_t i = 0; i < geometry->paths.sizes[path]; i++)
            *next++ = cw_corner_has_side(geometry, i, geometry->paths.sizes[path]) ? *terms++ : CW_NONE;
    return true;
}

static bool renumber_geometry(const batch_numbers *numbers, unsigned top, cw_geometry *geometry,
                              cw_arena *arena) {
    const uint64_t *vertices = next_terms(numbers, 0);
    for (size_t i = 0; i < geometry->corner_count; i++)
        geometry->corners[i] = cw_term_cell(vertices[i]);
    if (top == 0 || geometry->kind == CW_POINTS)
        return true;

    geometry->face_is_first = cw_arena_array(arena, bool, geometry->faces.count);
    CW_TRY(geometry->face_is_first);
    for (size_t i = 0; i < geometry->faces.count; i++) {
        geometry->face_terms[i] = next_terms(numbers, CW_SURFACES)[i];
        geometry->face_is_first[i] =
            numbers->of[CW_SURFACES].is_first.items[numbers->taken.uses[CW_SURFACES] + i];
    }
    for (size_t i = 0; i < geometry->solids.count; i++)
        geometry->solid_terms[i] = next_terms(numbers, CW_SOLIDS)[i];
    return give_edge_terms(next_terms(numbers, CW_LINES), geometry, arena);
}

bool cw_renumber(void *context, cw_job *job, cw_feature_batch *batch) {
    cw_renumbering *renumbering = context;
    CW_SCOPED(free_numbers) batch_numbers numbers = {.of[CW_SURFACES].wants_firsts = true};
    CW_TRY(load_numbers(renumbering, job, batch, &numbers));
    uint64_t number = numbers.first_feature;
    CW_EACH_FEATURE (feature, batch) {
        if (feature->number != CW_NONE)
            feature->number = number++;
        for (size_t i = 0; i < feature->geometry_count; i++) {
            cw_geometry *geometry = &feature->geometries[i];
            if (geometry->role == CW_LOOSE)
                continue;
            CW_TRY(renumber_geometry(&numbers, renumbering->top, geometry, &batch->arena));
            count_uses(geometry, &numbers.taken);
        }
    }
    return true;
}
