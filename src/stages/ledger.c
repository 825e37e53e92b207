/* Remembers which files a store holds, so that running a command again takes in only what is new. Files
 * are known by size and hash rather than by name, since they may be moved or given twice. It keeps some
 * hundred bytes for each source in sorted arrays, and a question costs a binary search. */
#include "stages/ledger.h"

#include <assert.h>

#include "base/hash.h"
#include "base/search.h"
#include "catalogue/sources.h"

typedef CW_ARRAY(cw_triple) triples;

struct cw_ledger {
    triples contents; /* size, hash, options; sorted */
    triples paths;    /* hash of the path, size, hash; sorted */
    triples warned;   /* those of `contents` that gave warnings; sorted */
    triples numbers;  /* hash of a row of `contents`, number of its source, 0; sorted */
    cw_bytes claimed; /* for each content; of equal ones, those that are claimed come first */
};

static uint64_t hash_of(cw_span path) { return cw_hash(path.data, path.size, 0); }

static uint64_t hash_of_row(cw_triple row) { return cw_hash(&row, sizeof row, 0); }

static bool enter(void *context, uint64_t number, const cw_source *source) {
    cw_ledger *ledger = context;
    if (source->size == 0 && source->path.size == 0)
        return true; /* a recipe made it */
    cw_triple content = {source->size, source->hash, source->options_hash};
    CW_TRY(cw_push(&ledger->numbers, (cw_triple){.first = hash_of_row(content), .second = number}));
    CW_TRY(cw_push(&ledger->contents, content));
    CW_TRY(cw_push(&ledger->claimed, false));
    if (source->warned)
        CW_TRY(cw_push(&ledger->warned, content));
    if (source->path.size > 0)
        CW_TRY(cw_push(&ledger->paths, (cw_triple){hash_of(source->path), source->size, source->hash}));
    return true;
}

cw_ledger *cw_ledger_open(cw_store *store) {
    cw_ledger *ledger = cw_allocate_zeroed(sizeof *ledger);
    CW_TRY(ledger);
    if (cw_store_folder(store) &&
        !(cw_store_flush(store) && cw_sources_scan(store, 0, cw_source_count(store), enter, ledger))) {
        cw_ledger_close(ledger);
        return NULL;
    }
    cw_sort_triples(ledger->contents.items, ledger->contents.count);
    cw_sort_triples(ledger->paths.items, ledger->paths.count);
    cw_sort_triples(ledger->warned.items, ledger->warned.count);
    cw_sort_triples(ledger->numbers.items, ledger->numbers.count);
    return ledger;
}

void cw_ledger_close(cw_ledger *ledger) {
    if (!ledger)
        return;
    cw_free(ledger->contents.items);
    cw_free(ledger->paths.items);
    cw_free(ledger->warned.items);
    cw_free(ledger->numbers.items);
    cw_free(ledger->claimed.items);
    cw_free(ledger);
}

static int compare(cw_triple a, cw_triple b) {
    if (a.first != b.first)
        return a.first < b.first ? -1 : 1;
    if (a.second != b.second)
        return a.second < b.second ? -1 : 1;
    return a.third < b.third ? -1 : a.third > b.third;
}

typedef struct {
    const triples *rows;
    const uint8_t *claimed;
    cw_triple key;
} row_search;

static bool is_passed_over(void *context, uint64_t row) {
    const row_search *search = context;
    int order = compare(search->rows->items[row], search->key);
    return order < 0 || (order == 0 && search->claimed && search->claimed[row]);
}

/* The first row that is neither below the key, nor equal to it and claimed. */
static size_t find(const triples *rows, const uint8_t *claimed, cw_triple key) {
    row_search search = {.rows = rows, .claimed = claimed, .key = key};
    return cw_count_leading(rows->count, is_passed_over, &search);
}

static bool has_first(const triples *rows, uint64_t first) {
    size_t at = find(rows, NULL, (cw_triple){first});
    return at < rows->count && rows->items[at].first == first;
}

static bool is_at(const triples *rows, size_t at, cw_triple key) {
    return at < rows->count && compare(rows->items[at], key) == 0;
}

bool cw_ledger_has_size(const cw_ledger *ledger, uint64_t size) { return has_first(&ledger->contents, size); }

static bool awaits_other_options(const cw_ledger *ledger, cw_content content) {
    const triples *rows = &ledger->contents;
    size_t at = find(rows, NULL, (cw_triple){content.size, content.hash});
    while (at < rows->count && rows->items[at].first == content.size &&
           rows->items[at].second == content.hash) {
        if (!ledger->claimed.items[at])
            return true;
        at = find(rows, ledger->claimed.items, rows->items[at]);
    }
    return false;
}

bool cw_ledger_claim(cw_ledger *ledger, cw_span path, cw_content content, uint64_t options_hash,
                     bool *known) {
    cw_triple named = {hash_of(path), content.size, content.hash};
    if (has_first(&ledger->paths, named.first) &&
        !is_at(&ledger->paths, find(&ledger->paths, NULL, named), named))
        return cw_fail("it has changed since the store took it in; merge all inputs into a new store, or "
                       "rename the file to add it beside its old content");
    cw_triple key = {content.size, content.hash, options_hash};
    size_t at = find(&ledger->contents, ledger->claimed.items, key);
    *known = is_at(&ledger->contents, at, key);
    if (*known)
        ledger->claimed.items[at] = true;
    else if (!is_at(&ledger->contents, at - 1, key) && awaits_other_options(ledger, content))
        return cw_fail("the store took it in with other import options (such as --lod, --fixed, --encoding, "
                       "a transform or a "
                       "filter); give the same ones, or merge into a new store");
    return true;
}

uint64_t cw_ledger_claimed_source(const cw_ledger *ledger, cw_content content, uint64_t options_hash) {
    cw_triple key = {content.size, content.hash, options_hash};
    size_t claims = find(&ledger->contents, ledger->claimed.items, key) - find(&ledger->contents, NULL, key);
    size_t first = find(&ledger->numbers, NULL, (cw_triple){.first = hash_of_row(key)});
    assert(claims > 0 && first + claims <= ledger->numbers.count);
    return ledger->numbers.items[first + claims - 1].second;
}

bool cw_ledger_has_warned(const cw_ledger *ledger, cw_content content, uint64_t options_hash) {
    cw_triple key = {content.size, content.hash, options_hash};
    return is_at(&ledger->warned, find(&ledger->warned, NULL, key), key);
}
