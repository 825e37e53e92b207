#include "base/warnings.h"

#include <stdio.h>
#include <stdlib.h>

enum { EXAMPLES = 10, EXAMPLE_SIZE = 200, MESSAGE_SIZE = 400 };

typedef struct {
    uint64_t rank;
    char text[EXAMPLE_SIZE];
} ranked_example;

struct cw_warning {
    char message[MESSAGE_SIZE]; /* a copy, so that a warning can be sent as it is */
    uint64_t count;
    ranked_example examples[EXAMPLES + 1]; /* a full list means that there are more than are shown */
    size_t example_count;
};

static bool comes_before(const ranked_example *a, const ranked_example *b) {
    return a->rank != b->rank ? a->rank < b->rank : strcmp(a->text, b->text) < 0;
}

static void add_example(cw_warning *kind, uint64_t rank, cw_span text) {
    ranked_example added = {.rank = rank};
    size_t size = CW_MIN(text.size, EXAMPLE_SIZE - 1);
    while (size < text.size && size > 0 && (text.data[size] & 0xC0) == 0x80)
        size--; /* cut between characters */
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

void cw_warn(cw_warnings *warnings, const char *message, uint64_t count, uint64_t rank, cw_span example) {
    if (count == 0)
        return;
    pthread_mutex_lock(&warnings->lock);
    warnings->calls++;
    cw_warning *kind = find_kind(warnings, message);
    if (kind)
        kind->count += count;
    if (kind && example.size)
        add_example(kind, rank, example);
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
            add_example(kind, other->examples[k].rank, cw_span_of(other->examples[k].text));
    }
    pthread_mutex_unlock(&warnings->lock);
}

bool cw_warnings_pool(cw_warnings *warnings, const cw_team *team) {
    if (cw_team_rank(team) > 0) {
        cw_span kinds = {(const char *)warnings->kinds.items, warnings->kinds.count * sizeof(cw_warning)};
        warnings->kinds.count = 0;
        return team->swap(0, kinds, CW_NOBODY, NULL);
    }
    CW_AUTO cw_bytes received = {0};
    for (unsigned from = 1; from < cw_team_size(team); from++) {
        CW_TRY(team->swap(CW_NOBODY, (cw_span){0}, (int)from, &received));
        for (size_t i = 0; i < received.count / sizeof(cw_warning); i++) {
            const cw_warning *kind = (const cw_warning *)received.items + i;
            size_t examples = kind->example_count;
            cw_warn_count(warnings, kind->message, kind->count - examples);
            for (size_t k = 0; k < examples; k++)
                cw_warn(warnings, kind->message, 1, (uint64_t)from << 48 | kind->examples[k].rank,
                        cw_span_of(kind->examples[k].text));
        }
    }
    return true;
}

static void put_warning(cw_text *out, const cw_warning *kind) {
    bool choosing = false, shown = true;
    for (const char *at = kind->message; *at; at++) {
        if (*at == '{' || (choosing && (*at == '|' || *at == '}'))) {
            choosing = *at != '}';
            shown = !choosing || (*at == '{') == (kind->count == 1);
        } else if (*at == '#') {
            cw_put_integer(out, (int64_t)kind->count);
        } else if (shown) {
            cw_put_char(out, *at);
        }
    }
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
