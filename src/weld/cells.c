/* Finds congruent cells. Each chain is sorted and turned so that its least facet is positive; equal chains
 * then meet in a bin, where the first to come is the founder. */
#include "base/progress.h"
#include "base/table.h"
#include "weld/chain.h"
#include "weld/stream.h"

/* A record is the term of the cell's key, negative if it was turned; the length of its chain, unless it is an
 * edge; and the chain. */

/* The first of each chain in the bin at hand. A thread keeps the memory for its next bin. */
typedef struct {
    cw_words founders; /* their records */
    cw_table places;   /* in `founders` */
} dictionary;

typedef struct {
    cw_labelling *labelling;
    bool edges, oriented;
    cw_bins *bins;
    size_t bin_count, likely_founders;
    cw_chain recalled;
    dictionary dictionaries[CW_MAX_WORKERS];
} cell_round;

static void close_round(cell_round *round) {
    cw_bins_close(&round->bins);
    cw_free(round->recalled.sorted.items);
    for (size_t i = 0; i < CW_LENGTH(round->dictionaries); i++) {
        cw_free(round->dictionaries[i].founders.items);
        cw_free(round->dictionaries[i].places.slots);
    }
}

CW_INLINE uint64_t hash_chain(const uint64_t *chain, size_t count, uint64_t turn) {
    uint64_t folded = count;
    for (size_t i = 1; i < count; i++)
        folded = (folded ^ folded >> 29) * 0x9fb21c651e98df25U + (chain[i] ^ turn);
    return cw_mix(chain[0] ^ turn, folded);
}

CW_INLINE bool deal_edge(const cell_round *round, cw_lane *lane, uint64_t key, const uint64_t ends[2]) {
    uint64_t ordered[2] = {CW_MIN(ends[0], ends[1]), CW_MAX(ends[0], ends[1])};
    uint64_t *record = cw_lane_add(lane, cw_hash_pick(hash_chain(ordered, 2, 0), round->bin_count), 3);
    CW_TRY(record);
    record[0] = cw_term(key, round->oriented & (ends[0] > ends[1]));
    record[1] = ordered[0];
    record[2] = ordered[1];
    return true;
}

CW_INLINE bool deal_chain(const cell_round *round, cw_lane *lane, uint64_t key, cw_words sorted) {
    uint64_t turn = cw_term_is_negative(sorted.items[0]);
    size_t bin = cw_hash_pick(hash_chain(sorted.items, sorted.count, turn), round->bin_count);
    uint64_t *record = cw_lane_add(lane, bin, 2 + sorted.count);
    CW_TRY(record);
    record[0] = cw_term(key, turn);
    record[1] = sorted.count;
    for (size_t i = 0; i < sorted.count; i++)
        record[2 + i] = sorted.items[i] ^ turn;
    return true;
}

static bool deal_recalled(void *context, uint64_t key, uint64_t *terms, size_t count) {
    cell_round *round = context;
    cw_lane *lane = cw_bins_lane(round->bins, 0);
    if (round->edges)
        return deal_edge(round, lane, key, terms);
    return cw_chain_reduce(&round->recalled, terms, count, round->oriented) &&
           (round->recalled.sorted.count == 0 || deal_chain(round, lane, key, round->recalled.sorted));
}

static bool deal_new(void *context, cw_range range, cw_list_batch *batch) {
    const cell_round *round = context;
    const cw_labelling *labelling = round->labelling;
    cw_lane *lane = cw_bins_lane(round->bins, range.lane),
            *labels = cw_bins_lane(labelling->labels.bins, range.lane);
    CW_SCOPED(cw_chain_free) cw_chain chain = {0};
    CW_TRY(cw_merge_facets(labelling, batch));
    for (size_t i = 0; i < batch->ends.count; i++) {
        uint64_t key = cw_key_of(labelling, range.first + i);
        uint64_t *terms = cw_list_items(batch, i);
        CW_TRY(round->edges || cw_chain_reduce(&chain, terms, cw_list_size(batch, i), round->oriented));
        if (round->edges ? terms[0] == terms[1] : chain.sorted.count == 0)
            CW_TRY(cw_scatter_put(&labelling->labels, labels, key - labelling->old_classes, CW_COLLAPSED));
        else
            CW_TRY(round->edges ? deal_edge(round, lane, key, terms)
                                : deal_chain(round, lane, key, chain.sorted));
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
    cw_pair *slot = cw_table_probe(&work->known.places, hash, NULL);
    for (; slot->value != CW_VACANT; slot = cw_table_probe(&work->known.places, hash, slot)) {
        const uint64_t *founder = work->known.founders.items + slot->value;
        const cw_labelling *labelling = work->round->labelling;
        if (same_chain(founder, record, words))
            return cw_scatter_put(&labelling->labels, work->labels,
                                  cw_term_cell(record[0]) - labelling->old_classes,
                                  founder[0] ^ cw_term_is_negative(record[0]));
    }
    cw_table_fill(&work->known.places, slot, hash, work->known.founders.count);
    CW_TRY(cw_reserve(&work->known.founders, work->known.founders.count + words));
    for (size_t i = 0; i < words; i++)
        work->known.founders.items[work->known.founders.count + i] = record[i];
    work->known.founders.count += words;
    return true;
}

/* A large table lies outside the cache, so the slots of a few records are fetched together. */
CW_INLINE bool resolve_records(bin_work *work, const uint64_t *next, const uint64_t *end, bool edges) {
    enum { TOGETHER = 32 };
    size_t lead = edges ? 1 : 2, records = 0;
    while (next < end) {
        CW_TRY(cw_table_reserve(&work->known.places, work->known.places.count + TOGETHER));
        uint64_t hashes[TOGETHER];
        const uint64_t *record = next;
        size_t count = 0;
        for (; count < TOGETHER && next < end; count++) {
            size_t length = edges ? 2 : next[1];
            hashes[count] = hash_chain(next + lead, length, 0);
            __builtin_prefetch(&work->known.places.slots[hashes[count] & work->known.places.mask]);
            next += lead + length;
        }
        for (size_t i = 0; i < count; i++) {
            size_t words = lead + (edges ? 2 : record[1]);
            CW_TRY(resolve(work, record, words, hashes[i]));
            record += words;
        }
        records += count;
    }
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
    bin_work work = {round, cw_bins_lane(round->labelling->labels.bins, bin->job->worker), *kept};
    work.known.founders.count = 0;
    cw_table_clear(&work.known.places);
    bool ok =
        cw_table_reserve(&work.known.places, round->likely_founders) && cw_bin_read(bin, resolve_page, &work);
    *kept = work.known;
    return ok;
}

bool cw_stream_label_cells(cw_labelling *labelling) {
    const cw_workspace *space = cw_store_space(labelling->store);
    const cw_lists *input = labelling->input;
    CW_SCOPED(close_round)
    cell_round round = {labelling, labelling->dimension == 1, cw_store_is_oriented(labelling->store)};
    uint64_t count = labelling->labels.rows;
    uint64_t words = cw_item_count(input) - labelling->facets.first + (round.edges ? 1 : 2) * count;
    uint64_t expected = count + CW_MIN(labelling->old_classes, count + labelling->old_classes / 32);
    cw_progress_expect(2 * count);
    round.bin_count = cw_bins_needed(space, expected, CW_TABLE_BYTES_EACH + words / (count + 1) * 12, 3);
    CW_TRY(round.bins = cw_bins_open_shared(space, &round.bin_count, words));
    round.likely_founders = count / round.bin_count * 3 / 4;
    round.bin_count *= cw_team_size(space->team);
    CW_TRY(labelling->old_classes == 0 || cw_find_old_cells(labelling, deal_recalled, &round));
    return cw_lists_in_lanes(space, input, labelling->old_inputs, deal_new, &round) &&
           cw_bins_each(round.bins, resolve_bin, &round);
}
