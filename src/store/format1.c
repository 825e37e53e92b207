/* Translates a mark of format 1 into a directory. Format 1 kept its values in a fixed struct, and gave its
 * tables fixed numbers, so this file is that struct and that order, with today's name for each. No block is
 * read or moved.
 *
 * Format 1 also kept the fragments that went into the split complex. Nothing needs them, so they get no name,
 * and the next finished merge deletes them. */
#include "store/format1.h"

#include <inttypes.h>

#include "store/store.h"

enum { DIMENSIONS = 16, FIRST_CELL_TABLE = 18, TABLES_PER_DIMENSION = 6, TABLES = 209 };
enum { INPUT_TABLES_PER_DIMENSION = 2 };

typedef struct {
    uint64_t collapsed, heavy, open;
} old_tally;

typedef struct {
    double epsilon;
    uint64_t epsilon_in_metres, keep, block_shift, generation, orientation, crs_source, geographic;
    double metres_per_unit;
    uint64_t has_raw_chains, splits_edges, split_is_done, is_split, splits, repeats, renamed;
    double least[3], greatest[3], max_shift;
    old_tally merged[DIMENSIONS], split[DIMENSIONS];
    uint64_t rank, ranks, inputs_hash, first_input, end_input, knows_all_sources, stages;
    uint64_t rows[TABLES]; /* of the tables from number 1 on */
} old_mark;

_Static_assert(sizeof(old_mark) == 335 * sizeof(uint64_t), "a mark of format 1 is 335 words");

static const char *const first_tables[FIRST_CELL_TABLE] = {
    [1] = "input/source-ends",
    [2] = "input/sources",
    [3] = "input/feature-ends",
    [4] = "input/features",
    [5] = "input/corner-ends",
    [6] = "input/corners",
    [7] = "input/feature-index",
    [8] = "repeats/statuses",
    [9] = "input/skipped-ends",
    [10] = "input/skipped",
    [11] = "input/vertex-property-ends",
    [12] = "input/vertex-properties",
    [13] = "input/face-property-ends",
    [14] = "input/face-properties",
    [15] = "input/points",
    [16] = "weld/positions",
    [17] = "split-edges/1/fragment-ends",
};

static void put_word(cw_text *directory, const char *name, uint64_t word) {
    cw_put_format(directory, "%s %" PRIu64 "\n", name, word);
}

static void put_real(cw_text *directory, const char *name, double real) {
    cw_put_format(directory, "%s ", name);
    cw_put_real(directory, real);
    cw_put_char(directory, '\n');
}

static cw_step_state state_of_split(const old_mark *mark) {
    if (!mark->splits_edges)
        return CW_STEP_UNWANTED;
    if (!mark->split_is_done)
        return CW_STEP_PENDING;
    return mark->is_split ? CW_STEP_MADE : CW_STEP_NO_CHANGE;
}

static void put_values(cw_text *directory, const old_mark *mark) {
    put_real(directory, "store/epsilon", mark->epsilon);
    put_word(directory, "store/epsilon-in-metres", mark->epsilon_in_metres);
    put_word(directory, "store/keep", mark->keep);
    put_word(directory, "store/block-shift", mark->block_shift);
    put_word(directory, "store/generation", mark->generation);

    put_word(directory, "team/rank", mark->rank);
    put_word(directory, "team/ranks", mark->ranks);
    put_word(directory, "team/inputs-hash", mark->inputs_hash);
    put_word(directory, "team/first-input", mark->first_input);
    put_word(directory, "team/end-input", mark->end_input);
    put_word(directory, "team/knows-all-sources", mark->knows_all_sources);
    put_word(directory, "team/stages", mark->stages);

    put_word(directory, "input/crs-source", mark->crs_source);
    put_word(directory, "input/geographic", mark->geographic);
    put_real(directory, "input/metres-per-unit", mark->metres_per_unit);
    put_word(directory, "input/orientation", mark->orientation);
    put_word(directory, "input/has-raw-chains", mark->has_raw_chains);

    put_real(directory, "weld/least-x", mark->least[0]);
    put_real(directory, "weld/least-y", mark->least[1]);
    put_real(directory, "weld/least-z", mark->least[2]);
    put_real(directory, "weld/greatest-x", mark->greatest[0]);
    put_real(directory, "weld/greatest-y", mark->greatest[1]);
    put_real(directory, "weld/greatest-z", mark->greatest[2]);
    put_real(directory, "weld/max-shift", mark->max_shift);

    put_word(directory, "split-edges/state", state_of_split(mark));
    put_word(directory, "repeats/count", mark->repeats);
    put_word(directory, "repeats/renamed", mark->renamed);
}

static void put_tallies(cw_text *directory, const char *complex, const old_tally *tallies) {
    for (unsigned dimension = 0; dimension < DIMENSIONS; dimension++) {
        const old_tally *tally = &tallies[dimension];
        cw_put_format(directory, "%s/%u/collapsed %" PRIu64 "\n", complex, dimension, tally->collapsed);
        cw_put_format(directory, "%s/%u/heavy %" PRIu64 "\n", complex, dimension, tally->heavy);
        cw_put_format(directory, "%s/%u/open %" PRIu64 "\n", complex, dimension, tally->open);
    }
}

/* Each dimension of the weld, and then of the split edges, had a group of six tables. The first two held the
 * chains that went into it. False, and nothing is put, for a table that has no name today. */
static bool put_table_name(cw_text *directory, unsigned number) {
    static const char *const names[TABLES_PER_DIMENSION] = {"chain-ends", "chains", "map",
                                                            "chain-ends", "chains", "first"};
    if (number < FIRST_CELL_TABLE) {
        cw_put(directory, first_tables[number]);
        return true;
    }
    unsigned group = (number - FIRST_CELL_TABLE) / TABLES_PER_DIMENSION;
    unsigned offset = (number - FIRST_CELL_TABLE) % TABLES_PER_DIMENSION;
    bool is_split = group >= DIMENSIONS;
    bool is_input = offset < INPUT_TABLES_PER_DIMENSION;
    if (is_split && is_input)
        return false;
    const char *complex = is_split ? "split-edges" : "weld";
    cw_put_format(directory, "%s/%u/%s", is_input ? "input" : complex, group % DIMENSIONS, names[offset]);
    return true;
}

static void put_tables(cw_text *directory, const old_mark *mark) {
    for (unsigned number = 1; number <= TABLES; number++) {
        uint64_t rows = mark->rows[number - 1];
        if (rows > 0 && put_table_name(directory, number))
            cw_put_format(directory, " %" PRIu64 " in %u\n", rows, number);
    }
}

bool cw_format1_put_directory(cw_span bytes, cw_text *directory) {
    old_mark mark;
    if (bytes.size != sizeof mark)
        return false;
    memcpy(&mark, bytes.data, sizeof mark);
    put_values(directory, &mark);
    put_tallies(directory, "weld", mark.merged);
    put_tallies(directory, "split-edges", mark.split);
    put_tables(directory, &mark);
    return true;
}
