/* Cuts the tables of a source where the layer changes. All else finds a feature's layer by its table, and so
 * needs to know nothing of recipes. A source costs a binary search, and a step for each of its runs. */
#include "input/layer_moves.h"

#include <assert.h>

#include "base/search.h"

void cw_layer_moves_free(cw_layer_moves *moves) {
    cw_free(moves->runs.items);
    cw_arena_free(&moves->names);
    *moves = (cw_layer_moves){0};
}

bool cw_layer_moves_add(cw_layer_moves *moves, cw_layer_move move) {
    cw_layer_move *last = moves->runs.count > 0 ? &moves->runs.items[moves->runs.count - 1] : NULL;
    assert(!last || last->end <= move.first);
    if (last && last->end == move.first && cw_span_equal(last->layer, move.layer)) {
        last->end = move.end;
        return true;
    }
    CW_TRY(cw_arena_keep(&moves->names, &move.layer));
    return cw_push(&moves->runs, move);
}

typedef struct {
    const cw_layer_moves *moves;
    uint64_t feature;
} run_search;

static bool ends_before(void *context, uint64_t run) {
    const run_search *search = context;
    return search->moves->runs.items[run].end <= search->feature;
}

/* `*next` is the first run that ends after the table's start, and moves on to that of the next table. */
static void cut_table(const cw_layer_moves *moves, size_t *next, const cw_source_table *table,
                      cw_text *tables) {
    uint64_t at = table->first_feature;
    uint64_t end = at + table->feature_count;
    cw_source_table piece = *table;
    do {
        const cw_layer_move *run = *next < moves->runs.count ? &moves->runs.items[*next] : NULL;
        bool is_moved = run && run->first <= at && at < end;
        uint64_t stop = end;
        if (run)
            stop = CW_MIN(end, CW_MAX(at, is_moved ? run->end : run->first));
        piece.layer = is_moved ? run->layer : table->layer;
        piece.feature_count = stop - at;
        cw_table_encode(&piece, tables);
        piece.continues = true;
        *next += is_moved && stop == run->end;
        at = stop;
    } while (at < end);
}

bool cw_layer_moves_apply(const cw_layer_moves *moves, cw_source *source, cw_text *tables) {
    run_search search = {.moves = moves, .feature = source->first_feature};
    size_t next = cw_count_leading(moves->runs.count, ends_before, &search);
    uint64_t end = source->first_feature + source->feature_count;
    if (source->elsewhere || next == moves->runs.count || moves->runs.items[next].first >= end)
        return true;
    tables->count = 0;
    for (cw_source_table table = {0}; cw_next_table(source, &table);)
        cut_table(moves, &next, &table, tables);
    source->tables = cw_text_span(tables);
    return !tables->failed;
}
