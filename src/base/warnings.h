/* Warnings, counted by kind so that they take bounded memory. Each kind keeps a few examples: those
 * that come first by `order`, so that the text does not depend on threads. Safe from any thread. */
#pragma once

#include <pthread.h>

#include "base/team.h"

typedef struct cw_warning cw_warning;

typedef struct {
    pthread_mutex_t lock;
    CW_ARRAY(cw_warning) kinds;
    uint64_t calls; /* of cw_warn, ever */
    bool lost;      /* memory ran out while one was noted */
} cw_warnings;

/* `message`, a literal, is the kind. A "#" in it stands for the sum of all `count`s, and "{one|many}" for the
 * words that fit it. `example` may be empty.
 */
void cw_warn(cw_warnings *warnings, const char *message, uint64_t count, uint64_t order, cw_span example);

static inline void cw_warn_count(cw_warnings *warnings, const char *message, uint64_t count) {
    cw_warn(warnings, message, count, 0, (cw_span){0});
}

static inline void cw_warn_about(cw_warnings *warnings, const char *message, cw_span example) {
    cw_warn(warnings, message, 1, 0, example);
}

/* For warnings that describe the same things: a kind that both have keeps the greater count, and not the sum.
 */
void cw_warnings_unite(cw_warnings *warnings, const cw_warnings *others);

/* Makes them the same as the others. */
void cw_warnings_assign(cw_warnings *warnings, const cw_warnings *others);

/* Collective. Moves all ranks' warnings to the first. */
bool cw_warnings_pool(cw_warnings *warnings, const cw_team *team);

/* Appends each warning and a NUL to `out`, sorted, and forgets them. */
void cw_warnings_drain(cw_warnings *warnings, cw_text *out);
void cw_warnings_free(cw_warnings *warnings);
