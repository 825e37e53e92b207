/* Finds the features that repeat an earlier one, and gives a suffix to those that only share its id. Most
 * features have a key of their own, which one pass of the keys through bins shows. Only the others, the
 * suspects, are read, and sorted by fingerprint and by id. A family repeats an earlier one only as a
 * whole. */
#include "repeats/repeats.h"

#include <stdatomic.h>

#include "base/hash.h"
#include "base/table.h"
#include "external/scatter.h"
#include "repeats/fingerprints.h"

enum {
    KEY_TABLE_PARTS = 3, /* the bins of the keys and of the suspects take the rest */
    SORTER_PARTS = 4,    /* two sorters are open at a time, beside the statuses and a batch of features */
};

enum { FIRST_SUFFIX = 2 };

typedef struct {
    const cw_store *store;
    cw_bins *bins; /* of key and feature */
    size_t bin_count;
    cw_scatter suspects;
    atomic_bool any;
} key_search;

static void close_key_search(key_search *search) {
    cw_bins_close(&search->bins);
    cw_scatter_close(&search->suspects);
}

static bool deal_keys(void *context, cw_range range) {
    const key_search *search = context;
    const cw_column *entries = &cw_store_input(search->store)->feature_index;
    CW_AUTO cw_bytes bytes = {0};
    CW_AUTO cw_words keys = {0};
    for (uint64_t first = range.first; first < range.end; first += keys.count) {
        cw_block block;
        CW_TRY(cw_column_block(entries, first >> entries->block_shift, &bytes, &block));
        CW_TRY(cw_resize(&keys, block.rows));
        block.shape = CW_INTEGERS(1); /* just the first field */
        cw_block_unpack(&block, 0, block.rows, keys.items);
        for (size_t i = 0; i < keys.count; i++) {
            uint64_t hash = cw_mix(keys.items[i], 0);
            uint64_t *record =
                cw_lane_add(cw_bins_lane(search->bins, range.lane), cw_hash_pick(hash, search->bin_count), 2);
            CW_TRY(record);
            record[0] = hash;
            record[1] = search->suspects.first + first + i;
        }
    }
    return true;
}

typedef struct {
    cw_table firsts; /* the first feature with each key, until it is known as a suspect */
    key_search *search;
    cw_lane *lane;
} key_bin;

static void free_key_bin(key_bin *bin) { cw_free(bin->firsts.slots); }

static bool find_shared_keys(void *context, const uint64_t *words, size_t count) {
    key_bin *bin = context;
    const uint64_t reported = CW_VACANT - 1;
    for (const uint64_t *record = words; record < words + count; record += 2) {
        CW_TRY(cw_table_reserve(&bin->firsts, bin->firsts.count + 1));
        cw_pair *slot = cw_table_probe(&bin->firsts, record[0], NULL);
        if (slot->value == CW_VACANT) {
            cw_table_fill(&bin->firsts, slot, record[0], record[1]);
            continue;
        }
        bin->search->any = true;
        CW_TRY(cw_scatter_put(&bin->search->suspects, bin->lane, record[1], 0));
        if (slot->value != reported)
            CW_TRY(cw_scatter_put(&bin->search->suspects, bin->lane, slot->value, 0));
        slot->value = reported;
    }
    return true;
}

static bool search_bin(void *context, const cw_bin *bin) {
    key_search *search = context;
    CW_SCOPED(free_key_bin)
    key_bin work = {.search = search, .lane = cw_bins_lane(search->suspects.bins, bin->job->worker)};
    CW_TRY(cw_table_reserve(&work.firsts, search->suspects.rows / search->bin_count));
    return cw_bin_read(bin, find_shared_keys, &work);
}

/* Opens the column only if there are any. The rows of the others are CW_NONE. */
static bool find_suspects(const cw_store *store, cw_column *suspects) {
    const cw_workspace *space = cw_store_space(store);
    uint64_t count = cw_feature_count(store);
    CW_SCOPED(close_key_search) key_search search = {.store = store};
    search.bin_count = cw_bins_needed(space, count, CW_TABLE_BYTES_EACH, KEY_TABLE_PARTS);
    search.bins = cw_bins_open_shared(space, &search.bin_count, 2 * count);
    CW_TRY(search.bins);
    search.bin_count *= cw_team_size(space->team);
    CW_TRY(cw_scatter_open_shared(&search.suspects, space, count, 1, 0));
    CW_TRY(cw_in_lanes(space, 0, count, deal_keys, &search));
    CW_TRY(cw_bins_each(search.bins, search_bin, &search));
    cw_bins_close(&search.bins);

    uint64_t any = search.any;
    CW_TRY(cw_team_reduce(space->team, CW_GREATEST, &any, 1));
    if (!any)
        return true;
    CW_TRY(cw_column_open_scratch(suspects, space, CW_INTEGERS(1)));
    return cw_scatter_into(&search.suspects, suspects);
}

static bool share_by_hash(const cw_store *store, cw_sorter **sorter) {
    return cw_sorter_share(sorter, UINT64_MAX / cw_team_size(cw_store_team(store)));
}

static bool pass_status(cw_scatter *statuses, uint64_t feature, uint64_t status) {
    return cw_scatter_put(statuses, cw_bins_lane(statuses->bins, 0), feature, status);
}

typedef struct {
    const cw_store *store;
    cw_grouping groups;
    cw_scatter statuses;
    cw_scatter originals; /* open only if they are wanted */
    uint64_t repeats, renamed;
} verdict;

static void close_verdict(verdict *found) {
    cw_scatter_close(&found->statuses);
    cw_scatter_close(&found->originals);
}

static size_t size_of_family(size_t bytes) { return (bytes - sizeof(cw_printed_family)) / sizeof(uint64_t); }

/* The members of a family may come in another order than those of its original. */
static bool pass_originals(verdict *found, const cw_printed_family *family, size_t count,
                           const cw_printed_family *original, size_t original_count) {
    for (size_t i = 0; i < count; i++) {
        size_t match = i % original_count;
        for (size_t tried = 1; tried < original_count && original->id_hashes[match] != family->id_hashes[i];
             tried++)
            match = (match + 1) % original_count;
        CW_TRY(pass_status(&found->originals, family->first_feature + i, original->first_feature + match));
    }
    return true;
}

static bool pass_family(verdict *found, const cw_printed_family *family, size_t count, bool repeats,
                        cw_sorter *by_id) {
    found->repeats += repeats ? count : 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t feature = family->first_feature + i;
        if (repeats)
            CW_TRY(pass_status(&found->statuses, feature, CW_FEATURE_REPEAT));
        else if (family->id_hashes[i])
            CW_TRY(
                cw_sorter_add(by_id, cw_id_in_group(family->id_hashes[i], family->group), feature, NULL, 0));
    }
    return true;
}

/* The features that stay go to `by_id`. Equal families lie in one layer and come in their order, so those of
 * one group follow each other. */
static bool find_repeats(verdict *found, const cw_column *suspects, cw_sorter *by_id) {
    const cw_store *store = found->store;
    CW_AUTO_SORTER *fingerprints = cw_sorter_open(cw_store_space(store), SORTER_PARTS);
    CW_TRY(fingerprints);
    CW_TRY(cw_fingerprint_families(store, found->groups, suspects, found->statuses.first, fingerprints));
    CW_TRY(share_by_hash(store, &fingerprints));

    CW_AUTO cw_bytes original = {0};
    uint64_t last_group = 0;
    for (cw_sorted next, last = {0};; last = next) {
        CW_TRY(cw_sorter_next(fingerprints, &next));
        if (!next.found)
            return true;
        const cw_printed_family *family = next.data;
        size_t count = size_of_family(next.size);
        bool is_known = last.found && next.major == last.major && next.minor == last.minor;
        CW_TRY(pass_family(found, family, count, is_known && family->group == last_group, by_id));
        last_group = family->group;
        if (!found->originals.bins)
            continue;
        if (is_known) {
            CW_TRY(pass_originals(found, family, count, (const cw_printed_family *)original.items,
                                  size_of_family(original.count)));
        } else {
            original.count = 0;
            CW_TRY(cw_append(&original, next.data, next.size));
        }
    }
}

/* Leaves in `followers` the features whose id an earlier one has. */
static bool find_followers(verdict *found, cw_sorter *by_id, cw_sorter *followers) {
    for (cw_sorted feature, last = {0}; cw_sorter_next(by_id, &feature); last = feature) {
        if (!feature.found)
            return true;
        if (last.found && feature.major == last.major) {
            found->renamed++;
            CW_TRY(cw_sorter_add(followers, feature.major, feature.minor, NULL, 0));
        }
    }
    return false;
}

/* Each gets the next suffix that no id has. */
static bool rename_followers(verdict *found, cw_sorter *followers) {
    const cw_store *store = found->store;
    CW_AUTO_SORTER *suffixes = cw_sorter_open(cw_store_space(store), SORTER_PARTS);
    cw_sorted taken;
    CW_TRY(suffixes);
    CW_TRY(cw_list_suffixes(store, found->groups, suffixes));
    CW_TRY(share_by_hash(store, &suffixes));
    CW_TRY(cw_sorter_next(suffixes, &taken));
    uint64_t suffix = 0;
    for (cw_sorted feature, last = {0}; cw_sorter_next(followers, &feature); last = feature) {
        if (!feature.found)
            return true;
        suffix = last.found && feature.major == last.major ? suffix + 1 : FIRST_SUFFIX;
        while (taken.found &&
               (taken.major < feature.major || (taken.major == feature.major && taken.minor <= suffix))) {
            if (taken.major == feature.major && taken.minor == suffix)
                suffix++;
            CW_TRY(cw_sorter_next(suffixes, &taken));
        }
        CW_TRY(pass_status(&found->statuses, feature.minor, suffix));
    }
    return false;
}

static bool judge_suspects(verdict *found, const cw_column *suspects) {
    const cw_store *store = found->store;
    CW_AUTO_SORTER *by_id = cw_sorter_open(cw_store_space(store), SORTER_PARTS);
    CW_TRY(by_id);
    CW_TRY(find_repeats(found, suspects, by_id));
    CW_TRY(share_by_hash(store, &by_id));
    CW_AUTO_SORTER *followers = cw_sorter_open(cw_store_space(store), SORTER_PARTS);
    CW_TRY(followers);
    CW_TRY(find_followers(found, by_id, followers));
    cw_sorter_close(&by_id);
    uint64_t renamed = found->renamed;
    CW_TRY(cw_team_reduce(cw_store_team(store), CW_SUM, &renamed, 1));
    return !renamed || rename_followers(found, followers);
}

static bool write_statuses(void *column, cw_range range, uint64_t *statuses) {
    for (size_t i = 0; i < cw_range_size(range); i++)
        statuses[i] = statuses[i] == CW_NONE ? CW_FEATURE_KEPT : statuses[i];
    return cw_column_write(column, range.first, cw_range_size(range), statuses);
}

static bool judge_features(verdict *found) {
    const cw_store *store = found->store;
    CW_AUTO_COLUMN suspects = {0};
    CW_TRY(find_suspects(store, &suspects));
    CW_TRY(cw_scatter_open_shared(&found->statuses, cw_store_space(store), cw_feature_count(store), 1, 0));
    return !suspects.database || judge_suspects(found, &suspects);
}

static bool fill_statuses(verdict *found, cw_column *statuses) {
    cw_column_reserve(statuses, found->statuses.rows);
    return cw_scatter_each(&found->statuses, write_statuses, statuses);
}

bool cw_find_repeats(cw_store *store) {
    CW_AUTO_LAYERS *layers = cw_layers_open(store);
    CW_TRY(layers);
    CW_SCOPED(close_verdict) verdict found = {.store = store, .groups = {.layers = layers}};
    CW_TRY(judge_features(&found));
    cw_repeats *repeats = cw_store_repeats_to_change(store);
    repeats->repeats += found.repeats;
    repeats->renamed += found.renamed;
    return fill_statuses(&found, &repeats->statuses);
}

bool cw_find_repeats_in_groups(const cw_store *store, cw_grouping groups, cw_group_statuses *statuses) {
    const cw_workspace *space = cw_store_space(store);
    bool may_keep_repeats = groups.by_source && cw_store_repeats(store)->repeats > 0;
    bool may_keep_ids = cw_has_several_groups(groups) && cw_store_repeats(store)->renamed > 0;
    if (!may_keep_repeats && !may_keep_ids)
        return true;

    CW_SCOPED(close_verdict) verdict found = {.store = store, .groups = groups};
    if (may_keep_repeats)
        CW_TRY(cw_scatter_open(&found.originals, space, cw_feature_count(store), 1,
                               cw_store_repeats(store)->repeats));
    CW_TRY(judge_features(&found));
    CW_TRY(cw_column_open_scratch(&statuses->statuses, space, CW_INTEGERS(1)));
    CW_TRY(fill_statuses(&found, &statuses->statuses));
    CW_TRY(cw_column_flush(&statuses->statuses));
    if (!may_keep_repeats)
        return true;
    CW_TRY(cw_column_open_scratch(&statuses->originals, space, CW_INTEGERS(1)));
    return cw_scatter_into(&found.originals, &statuses->originals);
}

void cw_group_statuses_close(cw_group_statuses *statuses) {
    cw_column_close(&statuses->statuses);
    cw_column_close(&statuses->originals);
}
