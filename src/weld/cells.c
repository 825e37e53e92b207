/* Finds congruent cells. Each chain is sorted and turned so that its least facet is positive; equal chains
 * then meet in a bin, where the first to come is the first member. Dealing by hash takes the place of
 * sorting all chains: each passes through the bins once, and costs one search in a hash table. */
#include <assert.h>

#include "base/progress.h"
#include "base/table.h"
#include "weld/chain.h"
#include "weld/stream.h"

/* A record is the term of the cell's key, negative if it was turned; the length of its chain, unless it is an
 * edge; and the chain. */

enum { EDGE_HEAD_WORDS = 1, CHAIN_HEAD_WORDS = 2 };

enum {
    PARTS_OF_MEMORY = 3,
    BYTES_PER_WORD = 12,      /* of a record in a dictionary, with the slack of its array */
    OLD_FOR_EACH_PASSED = 32, /* about so many unrelated old classes let one through the filter */
};

/* The first of each chain in the bin at hand. A thread keeps the memory for its next bin. */
typedef struct {
    cw_words first_members; /* their records */
    cw_table starts;        /* in `first_members` */
} dictionary;

typedef struct {
    cw_labelling *labelling;
    bool edges, oriented;
    cw_bins *bins;
    size_t bin_count, likely_classes;
    cw_chain old_chain;
    dictionary dictionaries[CW_MAX_WORKERS];
} cell_round;

static void close_round(cell_round *round) {
    cw_bins_close(&round->bins);
    cw_chain_free(&round->old_chain);
    for (size_t i = 0; i < CW_LENGTH(round->dictionaries); i++) {
        cw_free(round->dictionaries[i].first_members.items);
        cw_free(round->dictionaries[i].starts.slots);
    }
}

/* `turn` is 1 for the chain with all signs changed. The loop only folds; cw_mix does the spreading. */
CW_INLINE uint64_t hash_chain(const uint64_t *chain, size_t count, uint64_t turn) {
    uint64_t folded = count;
    for (size_t i = 1; i < count; i++)
        folded = (folded ^ folded >> 29) * 0x9fb21c651e98df25U + (chain[i] ^ turn);
    return cw_mix(chain[0] ^ turn, folded);
}

CW_INLINE bool deal_edge(const cell_round *round, cw_lane *lane, uint64_t key, const uint64_t ends[2]) {
    uint64_t ordered[2] = {CW_MIN(ends[0], ends[1]), CW_MAX(ends[0], ends[1])};
    uint64_t *record =
        cw_lane_add(lane, cw_hash_pick(hash_chain(ordered, 2, 0), round->bin_count), EDGE_HEAD_WORDS + 2);
    CW_TRY(record);
    record[0] = cw_term(key, round->oriented & (ends[0] > ends[1]));
    record[1] = ordered[0];
    record[2] = ordered[1];
    return true;
}

CW_INLINE bool deal_chain(const cell_round *round, cw_lane *lane, uint64_t key, cw_words sorted) {
    uint64_t turn = cw_term_is_negative(sorted.items[0]);
    size_t bin = cw_hash_pick(hash_chain(sorted.items, sorted.count, turn), round->bin_count);
    uint64_t *record = cw_lane_add(lane, bin, CHAIN_HEAD_WORDS + sorted.count);
    CW_TRY(record);
    record[0] = cw_term(key, turn);
    record[1] = sorted.count;
    for (size_t i = 0; i < sorted.count; i++)
        record[CHAIN_HEAD_WORDS + i] = sorted.items[i] ^ turn;
    return true;
}

static bool deal_old(void *context, uint64_t key, uint64_t *terms, size_t count) {
    cell_round *round = context;
    cw_lane *lane = cw_bins_lane(round->bins, 0);
    if (round->edges)
        return deal_edge(round, lane, key, terms);
    CW_TRY(cw_chain_reduce(&round->old_chain, terms, count, round->oriented));
    if (round->old_chain.sorted.count == 0)
        return true;
    return deal_chain(round, lane, key, round->old_chain.sorted);
}

static bool deal_new(void *context, cw_range range, cw_list_batch *batch) {
    const cell_round *round = context;
    const cw_labelling *labelling = round->labelling;
    cw_lane *lane = cw_bins_lane(round->bins, range.lane);
    cw_lane *labels = cw_bins_lane(labelling->labels.bins, range.lane);
    CW_SCOPED(cw_chain_free) cw_chain chain = {0};
    CW_TRY(cw_merge_facets(labelling, batch));
    for (size_t i = 0; i < batch->ends.count; i++) {
        uint64_t key = cw_key_of(labelling, range.first + i);
        uint64_t *terms = cw_list_items(batch, i);
        if (!round->edges)
            CW_TRY(cw_chain_reduce(&chain, terms, cw_list_size(batch, i), round->oriented));
        bool has_collapsed = round->edges ? terms[0] == terms[1] : chain.sorted.count == 0;
        if (has_collapsed)
            CW_TRY(cw_scatter_put(&labelling->labels, labels, key - labelling->old_classes, CW_COLLAPSED));
        else if (round->edges)
            CW_TRY(deal_edge(round, lane, key, terms));
        else
            CW_TRY(deal_chain(round, lane, key, chain.sorted));
    }
    return true;
}

typedef struct {
    const cell_round *round;
    cw_lane *labels;
    dictionary known;
} bin_work;

CW_INLINE bool same_chain(const uint64_t *a, const uint64_t *b, size_t words) {
    size_t at = 1; /* differing lengths end it before either record does */
    while (at < words && a[at] == b[at])
        at++;
    return at == words;
}

CW_INLINE bool resolve(bin_work *work, const uint64_t *record, size_t words, uint64_t hash) {
    cw_pair *slot = cw_table_probe(&work->known.starts, hash, NULL);
    for (; slot->value != CW_VACANT; slot = cw_table_probe(&work->known.starts, hash, slot)) {
        const uint64_t *first_member = work->known.first_members.items + slot->value;
        const cw_labelling *labelling = work->round->labelling;
        if (same_chain(first_member, record, words))
            return cw_scatter_put(&labelling->labels, work->labels,
                                  cw_term_cell(record[0]) - labelling->old_classes,
                                  cw_term_negated_if(first_member[0], cw_term_is_negative(record[0])));
    }
    cw_table_fill(&work->known.starts, slot, hash, work->known.first_members.count);
    CW_TRY(cw_reserve(&work->known.first_members, work->known.first_members.count + words));
    for (size_t i = 0; i < words; i++)
        work->known.first_members.items[work->known.first_members.count + i] = record[i];
    work->known.first_members.count += words;
    return true;
}

/* A large table lies outside the cache, so the slots of a few records are fetched together. */
CW_INLINE bool resolve_records(bin_work *work, const uint64_t *next, const uint64_t *end, bool edges) {
    enum { TOGETHER = 32 };
    size_t lead = edges ? EDGE_HEAD_WORDS : CHAIN_HEAD_WORDS;
    size_t records = 0;
    while (next < end) {
        CW_TRY(cw_table_reserve(&work->known.starts, work->known.starts.count + TOGETHER));
        uint64_t hashes[TOGETHER];
        const uint64_t *record = next;
        size_t count = 0;
        for (; count < TOGETHER && next < end; count++) {
            size_t length = edges ? 2 : next[1];
            hashes[count] = hash_chain(next + lead, length, 0);
            __builtin_prefetch(&work->known.starts.slots[hashes[count] & work->known.starts.mask]);
            next += lead + length;
        }
        for (size_t i = 0; i < count; i++) {
            size_t words = lead + (edges ? 2 : record[1]);
            CW_TRY(resolve(work, record, words, hashes[i]));
            record += words;
        }
        records += count;
    }
    assert(next == end);
    return cw_progress_advance(records);
}

static bool resolve_page(void *context, const uint64_t *words, size_t count) {
    bin_work *work = context;
    return work->round->edges ? resolve_records(work, words, words + count, true)
                              : resolve_records(work, words, words + count, false);
}

static bool resolve_bin(void *context, const cw_bin *bin) {
    cell_round *round = context;
    dictionary *kept = &round->dictionaries[bin->job->worker];
    bin_work work = {.round = round,
                     .labels = cw_bins_lane(round->labelling->labels.bins, bin->job->worker),
                     .known = *kept};
    work.known.first_members.count = 0;
    cw_table_clear(&work.known.starts);
    bool ok =
        cw_table_reserve(&work.known.starts, round->likely_classes) && cw_bin_read(bin, resolve_page, &work);
    *kept = work.known;
    return ok;
}

bool cw_stream_label_cells(cw_labelling *labelling) {
    const cw_workspace *space = labelling->complex->space;
    const cw_lists *input = labelling->input;
    CW_SCOPED(close_round)
    cell_round round = {.labelling = labelling,
                        .edges = labelling->dimension == 1,
                        .oriented = cw_is_oriented(labelling->complex)};
    uint64_t count = labelling->labels.rows;
    uint64_t head_words = round.edges ? EDGE_HEAD_WORDS : CHAIN_HEAD_WORDS;
    uint64_t words = cw_item_count(input) - labelling->facets.first + head_words * count;
    uint64_t expected =
        count + CW_MIN(labelling->old_classes, count + labelling->old_classes / OLD_FOR_EACH_PASSED);
    cw_progress_expect(2 * count);
    size_t bytes_each = CW_TABLE_BYTES_EACH + words / (count + 1) * BYTES_PER_WORD;
    round.bin_count = cw_bins_needed(space, expected, bytes_each, PARTS_OF_MEMORY);
    round.bins = cw_bins_open_shared(space, &round.bin_count, words);
    CW_TRY(round.bins);
    round.likely_classes = count / round.bin_count * 3 / 4;
    round.bin_count *= cw_team_size(space->team);
    if (labelling->old_classes > 0)
        CW_TRY(cw_find_old_cells(labelling, deal_old, &round));
    CW_TRY(cw_lists_in_lanes(space, input, labelling->old_inputs, deal_new, &round));
    return cw_bins_each(round.bins, resolve_bin, &round);
}
