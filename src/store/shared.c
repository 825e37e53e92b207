#include "store/shared.h"

#define MOST_BYTES_ASKED (256 * CW_KIB)

static pthread_mutex_t lock =
    PTHREAD_MUTEX_INITIALIZER; /* guards the list, and keeps a view open while it answers */
static cw_shared_view *open_views;

static bool read_shared(const cw_view *view, uint64_t first, size_t count, uint64_t *rows) {
    const cw_shared_view *shared = (const cw_shared_view *)view;
    if (!shared->team)
        return shared->own->read(shared->own, first, count, rows);
    size_t row_bytes = view->fields * sizeof *rows;
    while (count) {
        unsigned owner = cw_owner_of(&shared->bounds, first);
        uint64_t at = first - shared->bounds.items[owner];
        size_t step =
            CW_MIN(CW_MIN(count, MOST_BYTES_ASKED / row_bytes), shared->bounds.items[owner + 1] - first);
        CW_TRY(owner == shared->team->rank ? shared->own->read(shared->own, at, step, rows)
                                           : shared->team->ask(owner, (cw_question){shared->number, at, step},
                                                               rows, step * row_bytes));
        first += step;
        count -= step;
        rows += step * view->fields;
    }
    return true;
}

bool cw_shared_view_open(cw_shared_view *shared, const cw_team *team, const cw_view *own) {
    static uint64_t opened; /* ranks open their views in the same order */
    *shared = (cw_shared_view){{0, own->fields, read_shared}, team, own};
    if (team) {
        pthread_mutex_lock(&lock);
        shared->number = opened++;
        shared->next_open = open_views;
        open_views = shared;
        pthread_mutex_unlock(&lock);
    }
    CW_TRY(cw_team_bounds(team, own->rows, &shared->bounds));
    shared->view.rows = shared->bounds.items[cw_team_size(team)];
    return true;
}

void cw_shared_view_close(cw_shared_view *shared) {
    pthread_mutex_lock(&lock);
    for (cw_shared_view **link = &open_views; *link; link = &(*link)->next_open) {
        if (*link == shared) {
            *link = shared->next_open;
            break;
        }
    }
    pthread_mutex_unlock(&lock);
    cw_free(shared->bounds.items);
    *shared = (cw_shared_view){0};
}

bool cw_shared_view_answer(cw_question question, cw_words *rows) {
    pthread_mutex_lock(&lock);
    const cw_shared_view *shared = open_views;
    while (shared && shared->number != question.view)
        shared = shared->next_open;
    bool answered = shared ? cw_view_load(shared->own, question.first, question.count, rows)
                           : cw_fail_system("another rank asked for rows that are no longer shared");
    pthread_mutex_unlock(&lock);
    return answered;
}
