/* Reads rows from whichever rank owns them. Ranks open their shared views in the same order, so a view's
 * number means the same on all of them. Rows of another rank cost a question and an answer for each 256 KiB.
 */
#include "store/shared.h"

#define MOST_BYTES_ASKED (256 * CW_KIB)

/* Guards the list, and keeps a view open while it answers. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static cw_shared_view *open_views;

static bool read_shared(const cw_view *view, uint64_t first, size_t count, uint64_t *rows) {
    const cw_shared_view *shared = (const cw_shared_view *)view;
    if (!shared->team)
        return shared->own->read(shared->own, first, count, rows);
    if (first > view->rows || count > view->rows - first)
        return cw_fail_bug("a number refers to a row that no rank has");
    size_t row_bytes = view->fields * sizeof *rows;
    while (count) {
        unsigned owner = cw_owner_of(&shared->bounds, first);
        uint64_t owners_row = first - shared->bounds.items[owner];
        uint64_t owners_rest = shared->bounds.items[owner + 1] - first;
        size_t step = CW_MIN(count, owners_rest);
        step = CW_MIN(step, MOST_BYTES_ASKED / row_bytes);
        if (owner == shared->team->rank) {
            CW_TRY(shared->own->read(shared->own, owners_row, step, rows));
        } else {
            cw_question question = {.view = shared->number, .first = owners_row, .count = step};
            CW_TRY(shared->team->ask(owner, question, rows, step * row_bytes));
        }
        first += step;
        count -= step;
        rows += step * view->fields;
    }
    return true;
}

bool cw_shared_view_open(cw_shared_view *shared, const cw_team *team, const cw_view *own) {
    static uint64_t opened;
    *shared =
        (cw_shared_view){.view = {.fields = own->fields, .read = read_shared}, .team = team, .own = own};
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
