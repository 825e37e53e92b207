/* What each two features share. One pass over the edges and one over the faces note the pairs among the uses
 * of each, and a sort brings the notes of a pair together. The edges of a border mostly follow each other, so
 * they are added up before they are sorted. */
#include "query/query.h"

#include "base/progress.h"
#include "result/complex.h"

/* The indexes that it reads are built in the rest. */
enum { SORTER_PARTS = 3 };

typedef struct {
    cw_query *query;
    cw_sorter *sorter;
    cw_words users;
    cw_neighbours last; /* waits for more of its pair */
    bool has_last;
} pair_survey;

static void free_survey(pair_survey *survey) {
    cw_sorter_close(&survey->sorter);
    cw_free(survey->users.items);
}

static bool sort_last(pair_survey *survey) {
    const cw_neighbours *last = &survey->last;
    return !survey->has_last ||
           cw_sorter_add(survey->sorter, last->a, last->b, last->shared, sizeof last->shared);
}

static bool note_pair(pair_survey *survey, uint64_t a, uint64_t b, unsigned dimension, double measure) {
    if (!survey->has_last || survey->last.a != a || survey->last.b != b) {
        CW_TRY(sort_last(survey));
        survey->last = (cw_neighbours){.a = a, .b = b};
        survey->has_last = true;
    }
    survey->last.shared[dimension - 1] += measure;
    return true;
}

/* Uses come in the order of their features, and one feature may have several. */
static bool list_users(pair_survey *survey, unsigned dimension, uint64_t cell) {
    size_t count;
    const uint64_t *uses = cw_query_relation(survey->query, CW_USES, dimension, cell, &count);
    CW_TRY(uses);
    cw_words *users = &survey->users;
    users->count = 0;
    for (size_t i = 0; i < count && uses[i] != CW_NONE; i++)
        if (i == 0 || cw_term_cell(uses[i]) != cw_term_cell(uses[i - 1]))
            CW_TRY(cw_push(users, cw_term_cell(uses[i])));
    return true;
}

static bool survey_cells(pair_survey *survey, unsigned dimension) {
    uint64_t count = cw_cell_count(cw_result(survey->query->store), dimension);
    const cw_words *users = &survey->users;
    for (uint64_t cell = 0; cell < count; cell++) {
        CW_TRY(list_users(survey, dimension, cell));
        if (users->count < 2)
            continue;
        double measure;
        CW_TRY(cw_query_measure(survey->query, dimension, cell, &measure));
        for (size_t b = 1; b < users->count; b++)
            for (size_t a = 0; a < b; a++)
                CW_TRY(note_pair(survey, users->items[a], users->items[b], dimension, measure));
        CW_TRY(cw_progress_advance(0));
    }
    return true;
}

static bool add_up_pairs(cw_sorter *sorter, cw_column *rows) {
    cw_sorted next;
    CW_TRY(cw_sorter_next(sorter, &next));
    while (next.found) {
        cw_neighbours pair = {.a = next.major, .b = next.minor};
        while (next.found && next.major == pair.a && next.minor == pair.b) {
            const double *shared = next.data;
            pair.shared[0] += shared[0];
            pair.shared[1] += shared[1];
            CW_TRY(cw_sorter_next(sorter, &next));
        }
        CW_TRY(cw_column_append(rows, 1, &pair));
    }
    return cw_column_flush(rows);
}

static bool find_pairs(cw_query *query) {
    const cw_workspace *space = cw_store_space(query->store);
    CW_SCOPED(free_survey)
    pair_survey survey = {.query = query, .sorter = cw_sorter_open(space, SORTER_PARTS)};
    CW_TRY(survey.sorter);
    CW_TRY(survey_cells(&survey, CW_LINES));
    CW_TRY(survey_cells(&survey, CW_SURFACES));
    CW_TRY(sort_last(&survey));
    cw_column_close(&query->neighbours);
    CW_TRY(cw_column_open_scratch(&query->neighbours, space,
                                  CW_INTEGERS(sizeof(cw_neighbours) / sizeof(uint64_t))));
    CW_TRY(add_up_pairs(survey.sorter, &query->neighbours));
    query->knows_neighbours = true;
    return true;
}

bool cw_query_neighbours(cw_query *query, uint64_t index, const cw_neighbours **pair) {
    if (!query->knows_neighbours)
        CW_TRY(find_pairs(query));
    *pair = NULL;
    if (index >= cw_rows(&query->neighbours))
        return true;
    *pair = cw_cached_row(&query->neighbour_cache, &query->neighbours.view, index);
    return *pair != NULL;
}
