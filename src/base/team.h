/* The processes that share one merge. A process that works alone has no team, and the functions here then do
 * nothing. They are collective: every rank calls them, in the same order, on its main thread. A rank that
 * fails just ends, and so ends the job. */
#pragma once

#include "base/text.h"

enum { CW_NOBODY = -1 };

/* For rows of a view that another rank shares. */
typedef struct {
    uint64_t view, first, count;
} cw_question;

typedef struct {
    unsigned rank, size;
    /* `all` gets the bytes of each rank in turn. */
    bool (*gather)(const void *mine, size_t bytes, void *all);
    /* Sends and receives at once, between just these ranks. Either may be CW_NOBODY. */
    bool (*swap)(int to, cw_span sent, int from, cw_bytes *received);
    /* Not collective, and safe from any thread. */
    bool (*ask)(unsigned rank, cw_question question, void *answer, size_t bytes);
} cw_team;

/* That of this process, or NULL. */
extern const cw_team *cw_process_team;

static inline unsigned cw_team_rank(const cw_team *team) { return team ? team->rank : 0; }
static inline unsigned cw_team_size(const cw_team *team) { return team ? team->size : 1; }

/* `all` gets `count` words of each rank in turn. */
bool cw_team_gather(const cw_team *team, const uint64_t *mine, size_t count, cw_words *all);

/* Replaces each value by that of the whole team. */
typedef enum { CW_SUM, CW_GREATEST, CW_LEAST, CW_UNION /* of bits */ } cw_reduction;
bool cw_team_reduce(const cw_team *team, cw_reduction reduction, uint64_t *values, size_t count);

/* Where this rank's rows lie among those of all. */
typedef struct {
    uint64_t first, total;
} cw_share;
bool cw_team_share(const cw_team *team, uint64_t rows, cw_share *share);

/* The same for every rank: `bounds` gets the first row of each, and the total. */
bool cw_team_bounds(const cw_team *team, uint64_t rows, cw_words *bounds);

static inline unsigned cw_owner_of(const cw_words *bounds, uint64_t row) {
    return (unsigned)cw_lower_bound(bounds->items + 1, bounds->count - 2, row + 1);
}

/* Not collective: a message from one rank to another, which has to expect it. */
static inline bool cw_team_send(const cw_team *team, unsigned to, cw_span message) {
    return team->swap((int)to, message, CW_NOBODY, NULL);
}

static inline bool cw_team_receive(const cw_team *team, unsigned from, cw_bytes *message) {
    return team->swap(CW_NOBODY, (cw_span){0}, (int)from, message);
}

bool cw_team_wait(const cw_team *team);
