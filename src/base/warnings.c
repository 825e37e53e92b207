/* Counts warnings by their message, and keeps the first few examples of each. A run may warn of millions
 * of features but has only dozens of messages, so they are searched in a list, under one lock. Each
 * message takes about 3 KB. */
#include "base/warnings.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

enum { EXAMPLES = 10, EXAMPLE_SIZE = 200, MESSAGE_SIZE = 400 };

/* Above every order within one rank, so that the examples of a team come rank by rank. */
#define ORDERS_PER_RANK ((uint64_t)1 << 48)

typedef struct {
    uint64_t order;
    char text[EXAMPLE_SIZE];
} ordered_example;

struct cw_warning {
    char message[MESSAGE_SIZE]; /* a copy, so that a warning can be sent as it is */
    uint64_t count;
    ordered_example examples[EXAMPLES + 1]; /* a full list means that there are more than are shown */
    size_t example_count;
};

static bool comes_before(const ordered_example *a, const ordered_example *b) {
    return a->order != b->order ? a->order < b->order : strcmp(a->text, b->text) < 0;
}

static void add_example(cw_warning *kind, uint64_t order, cw_span text) {
    ordered_example added = {.order = order};
    size_t size = CW_MIN(text.size, EXAMPLE_SIZE - 1);
    while (size < text.size && size > 0 && cw_continues_character(text.data[size]))
        size--;
    memcpy(added.text, text.data, size);
    for (size_t i = 0; i < kind->example_count; i++)
        if (strcmp(kind->examples[i].text, added.text) == 0)
            return;
    if (kind->example_count <= EXAMPLES)
        kind->example_count++;
    else if (!comes_before(&added, &kind->examples[EXAMPLES]))
        return;
    size_t at = kind->example_count - 1;
    for (; at > 0 && comes_before(&added, &kind->examples[at - 1]); at--)
        kind->examples[at] = kind->examples[at - 1];
    kind->examples[at] = added;
}

/* NULL if memory runs out. */
static cw_warning *find_kind(cw_warnings *warnings, const char *message) {
    for (size_t i = 0; i < warnings->kinds.count; i++)
        if (strncmp(warnings->kinds.items[i].message, message, MESSAGE_SIZE - 1) == 0)
            return &warnings->kinds.items[i];
    if (!cw_push(&warnings->kinds, (cw_warning){.count = 0})) {
        warnings->lost = true;
        return NULL;
    }
    cw_warning *kind = &warnings->kinds.items[warnings->kinds.count - 1];
    snprintf(kind->message, MESSAGE_SIZE, "%s", message);
    return kind;
}

void cw_warn(cw_warnings *warnings, const char *message, uint64_t count, uint64_t order, cw_span example) {
    if (count == 0)
        return;
    pthread_mutex_lock(&warnings->lock);
    warnings->calls++;
    cw_warning *kind = find_kind(warnings, message);
    if (kind)
        kind->count += count;
    if (kind && example.size)
        add_example(kind, order, example);
    pthread_mutex_unlock(&warnings->lock);
}

void cw_warnings_unite(cw_warnings *warnings, const cw_warnings *others) {
    pthread_mutex_lock(&warnings->lock);
    warnings->calls += others->calls;
    warnings->lost |= others->lost;
    for (size_t i = 0; i < others->kinds.count; i++) {
        const cw_warning *other = &others->kinds.items[i];
        cw_warning *kind = find_kind(warnings, other->message);
        if (!kind)
            break;
        kind->count = CW_MAX(kind->count, other->count);
        for (size_t k = 0; k < other->example_count; k++)
            add_example(kind, other->examples[k].order, cw_span_of(other->examples[k].text));
    }
    pthread_mutex_unlock(&warnings->lock);
}

void cw_warnings_assign(cw_warnings *warnings, const cw_warnings *others) {
    warnings->kinds.count = 0;
    warnings->calls = 0;
    cw_warnings_unite(warnings, others);
}

bool cw_warnings_pool(cw_warnings *warnings, const cw_team *team) {
    if (cw_team_rank(team) > 0) {
        cw_span kinds = {.data = (const char *)warnings->kinds.items,
                         .size = warnings->kinds.count * sizeof(cw_warning)};
        warnings->kinds.count = 0;
        return cw_team_send(team, 0, kinds);
    }
    CW_AUTO cw_bytes received = {0};
    for (unsigned from = 1; from < cw_team_size(team); from++) {
        CW_TRY(cw_team_receive(team, from, &received));
        assert(received.count % sizeof(cw_warning) == 0);
        for (size_t i = 0; i < received.count / sizeof(cw_warning); i++) {
            const cw_warning *kind = (const cw_warning *)received.items + i;
            size_t examples = kind->example_count;
            cw_warn_count(warnings, kind->message, kind->count - examples);
            for (size_t k = 0; k < examples; k++)
                cw_warn(warnings, kind->message, 1, from * ORDERS_PER_RANK | kind->examples[k].order,
                        cw_span_of(kind->examples[k].text));
        }
    }
    return true;
}

static void put_message(cw_text *out, const cw_warning *kind) {
    enum { ALWAYS, FOR_ONE, FOR_MANY } words = ALWAYS;
    for (const char *at = kind->message; *at; at++) {
        if (*at == '{')
            words = FOR_ONE;
        else if (*at == '|' && words != ALWAYS)
            words = FOR_MANY;
        else if (*at == '}' && words != ALWAYS)
            words = ALWAYS;
        else if (*at == '#')
            cw_put_integer(out, (int64_t)kind->count);
        else if (words == ALWAYS || words == (kind->count == 1 ? FOR_ONE : FOR_MANY))
            cw_put_char(out, *at);
    }
}

static void put_warning(cw_text *out, const cw_warning *kind) {
    put_message(out, kind);
    for (size_t i = 0; i < kind->example_count; i++) {
        cw_put(out, i ? ", " : ": ");
        cw_put(out, i < EXAMPLES ? kind->examples[i].text : "…");
    }
    cw_put_char(out, '\0');
}

static int by_message(const void *a, const void *b) {
    return strcmp(((const cw_warning *)a)->message, ((const cw_warning *)b)->message);
}

void cw_warnings_drain(cw_warnings *warnings, cw_text *out) {
    if (warnings->kinds.count)
        qsort(warnings->kinds.items, warnings->kinds.count, sizeof(cw_warning), by_message);
    for (size_t i = 0; i < warnings->kinds.count; i++)
        put_warning(out, &warnings->kinds.items[i]);
    if (warnings->lost)
        put_warning(out, &(cw_warning){.message = "memory ran out, and some warnings were lost"});
    warnings->kinds.count = 0;
    warnings->lost = false;
}

void cw_warnings_free(cw_warnings *warnings) { cw_free(warnings->kinds.items); }
