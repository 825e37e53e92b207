/* Labels the vertices that the rounds have left open, in runs that fit in memory. Each run first meets the
 * seeds of earlier runs, of which only the blocks near it are read, and then itself. Unlike a round, this
 * always finishes. But it takes one thread, and with scattered vertices each run reads all earlier seeds. */
#include "base/progress.h"
#include "catalogue/measures.h"
#include "model/geometry.h"
#include "weld/seeds.h"
#include "weld/stream.h"

enum { PARTS_OF_MEMORY = 2 };

typedef struct {
    cw_labelling *labelling;
    size_t most;
    cw_seeds seeds;
    cw_column earlier; /* the seeds of the runs so far */
    CW_ARRAY(cw_open_vertex) run;
} sweep;

static void close_sweep(sweep *state) {
    cw_seeds_close(&state->seeds);
    cw_column_close(&state->earlier);
    cw_free(state->run.items);
}

static bool meet_loaded_seeds(sweep *state) {
    for (size_t i = 0; state->seeds.seeds.count && i < state->run.count; i++) {
        cw_open_vertex *vertex = &state->run.items[i];
        uint64_t seed = cw_seeds_search(&state->seeds, vertex->point).certain;
        vertex->fallback = CW_MIN(vertex->fallback, seed);
    }
    cw_seeds_clear(&state->seeds);
    return cw_progress_advance(0);
}

static bool meet_earlier_seeds(sweep *state) {
    cw_box near = CW_EMPTY_BOX;
    for (size_t i = 0; i < state->run.count; i++)
        cw_box_include(&near, state->run.items[i].point, 1);
    cw_box_widen(&near, state->seeds.grid.reach);
    CW_AUTO cw_bytes bytes = {0};
    uint64_t blocks = CW_DIVIDE_UP(cw_rows(&state->earlier), (uint64_t)1 << state->earlier.block_shift);
    for (uint64_t index = 0; index < blocks; index++) {
        cw_block block;
        CW_TRY(cw_column_block(&state->earlier, index, &bytes, &block));
        cw_box box = cw_block_box(&block);
        if (!cw_boxes_meet(&box, &near))
            continue;
        for (size_t row = 0; row < block.rows; row++) {
            cw_open_vertex seed;
            cw_block_unpack(&block, row, 1, (uint64_t *)&seed);
            if (cw_box_holds(&near, seed.point))
                CW_TRY(cw_seeds_add(&state->seeds, seed.point, seed.key, true));
            if (state->seeds.seeds.count >= state->most)
                CW_TRY(meet_loaded_seeds(state));
        }
    }
    return meet_loaded_seeds(state);
}

static bool label_run(sweep *state) {
    cw_lane *labels = cw_bins_lane(state->labelling->labels.bins, 0);
    size_t seeds = 0;
    for (size_t i = 0; i < state->run.count; i++) {
        cw_open_vertex vertex = state->run.items[i];
        uint64_t seed = cw_seeds_search(&state->seeds, vertex.point).certain;
        seed = CW_MIN(seed, vertex.fallback);
        if (seed == CW_NONE) {
            state->run.items[seeds++] = vertex;
            CW_TRY(cw_seeds_add(&state->seeds, vertex.point, vertex.key, true));
        } else {
            CW_TRY(cw_label_vertex(state->labelling, labels, vertex.key, seed));
        }
    }
    cw_seeds_clear(&state->seeds);
    CW_TRY(cw_column_append(&state->earlier, seeds, state->run.items));
    return cw_column_flush(&state->earlier);
}

bool cw_sweep_vertices(cw_labelling *labelling, const cw_metric *metric, const cw_view *open) {
    const cw_workspace *space = labelling->complex->space;
    CW_SCOPED(close_sweep) sweep state = {.labelling = labelling};
    state.most = CW_MIN(cw_items_that_fit(space, CW_SEED_BYTES + sizeof(cw_open_vertex), PARTS_OF_MEMORY),
                        CW_MOST_SEEDS);
    CW_TRY(cw_seeds_open(&state.seeds, metric));
    CW_TRY(cw_column_open_scratch(&state.earlier, space, CW_OPEN_VERTEX_SHAPE));
    cw_progress_expect(open->rows);
    for (uint64_t first = 0; first < open->rows; first += state.run.count) {
        CW_TRY(cw_resize(&state.run, CW_MIN(state.most, open->rows - first)));
        CW_TRY(open->read(open, first, state.run.count, (uint64_t *)state.run.items));
        CW_TRY(meet_earlier_seeds(&state));
        CW_TRY(label_run(&state));
        CW_TRY(cw_progress_advance(state.run.count));
    }
    return true;
}
