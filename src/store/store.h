/* A store: the input, a sequence of complexes made from it, and which features are repeats. The last complex
 * is the result. docs/store-format.md gives the bytes.
 *
 * Accessors borrow from the store, and stay valid until it is closed. Those that end in `_to_change` are for
 * the stage that fills that part. */
#pragma once

#include "base/warnings.h"
#include "store/input.h"

typedef struct cw_store cw_store;

typedef enum { CW_KEEP_CENTROID, CW_KEEP_FIRST } cw_keep;

typedef struct {
    const char *folder;         /* NULL for a temporary store */
    const char *scratch_folder; /* NULL for the store's own folder, or else the working folder */
    bool read_only;             /* opens the last finished merge, also while another process writes */
    unsigned threads;           /* 0 for all processors; the memory budget may allow fewer */
    unsigned block_shift;       /* 0 for the default */
    const double
        *checkpoint_seconds; /* the least time between two checkpoints of an import; NULL for the default */

    /* A new store takes these, or else the defaults. An old one refuses any that differ from its own. */
    const double *epsilon;
    bool epsilon_in_metres;
    const cw_keep *keep;
    const bool *plan; /* is settled with the first vertex that is imported */

    const cw_team *team; /* each rank then has a store of its own within the folder */
} cw_store_options;

/* Set the memory budget first. */
cw_store *cw_store_open(const cw_store_options *options);
/* What was added since the last checkpoint is dropped. */
void cw_store_close(cw_store **closed);
#define CW_AUTO_STORE CW_SCOPED(cw_store_close) cw_store

/* NULL for a temporary store. */
const char *cw_store_folder(const cw_store *store);
bool cw_store_is_writable(const cw_store *store);
bool cw_require_writable(const cw_store *store);

const cw_workspace *cw_store_space(const cw_store *store);
static inline const cw_team *cw_store_team(const cw_store *store) { return cw_store_space(store)->team; }

/* Warnings tell of loss, damage or a doubtful guess. Notes are worth telling, but nothing is wrong. */
cw_warnings *cw_store_warnings(cw_store *store);
cw_warnings *cw_store_notes(cw_store *store);
/* Collective. Moves all ranks' warnings and notes to the first. */
bool cw_store_pool_messages(cw_store *store);

/* The options that shape the result. A store remembers them. */
typedef struct {
    double epsilon;
    uint64_t epsilon_in_metres; /* else in the units of the coordinates */
    uint64_t keep;              /* a cw_keep */
    uint64_t plan;              /* distances are those of x and y alone, and features keep their heights */
    uint64_t partition;         /* splitting faces makes a face of every enclosed region */
} cw_settings;

const cw_settings *cw_store_settings(const cw_store *store);
void cw_store_set_partition(cw_store *store, bool partition);

/* The input. While a store is cleaned, the accessors that only read show the cleaned features in its place,
 * and their weld as the weld: those are what the result is made of. */

const cw_input_tables *cw_store_input(const cw_store *store);
cw_input_tables *cw_store_input_to_change(cw_store *store);

/* In a team, these are of all ranks once the import has ended. */
const cw_lists *cw_store_sources(const cw_store *store);
const cw_lists *cw_store_skipped(const cw_store *store);

/* For the thread that imports, which asks for the same source with each new one. The record lasts until the
 * next call, and need not be flushed. */
bool cw_store_recall_source(cw_store *store, uint64_t number, cw_span *record);

/* The input as it came, also in a cleaned store. */
const cw_input_tables *cw_store_imported(const cw_store *store);

static inline const cw_units *cw_store_units(const cw_store *store) {
    return &cw_store_imported(store)->units;
}

static inline uint64_t cw_source_count(const cw_store *store) {
    return cw_list_count(cw_store_sources(store));
}

static inline uint64_t cw_feature_count(const cw_store *store) {
    return cw_rows(&cw_store_input(store)->feature_index);
}

static inline bool cw_store_is_oriented(const cw_store *store) {
    return cw_store_imported(store)->facts.orientation != CW_UNORIENTED;
}

uint64_t cw_input_count(const cw_store *store, unsigned dimension);
/* In a team, where this rank's input cells lie among those of all. */
cw_share cw_input_share(const cw_store *store, unsigned dimension);
/* The highest dimension that has input cells. */
unsigned cw_store_dimension(const cw_store *store);

/* The complexes. Each step makes one from the last that an earlier step has made. */

typedef enum {
    CW_STEP_WELD,
    CW_STEP_FIXED_SIDES,
    CW_STEP_SPLIT_EDGES,
    CW_STEP_SPLIT_FACES,
    CW_STEP_CLEAN,
    CW_STEPS
} cw_step;

typedef enum {
    CW_STEP_UNWANTED,
    CW_STEP_PENDING,   /* was asked for, and so runs after each merge, but has not run since the last input */
    CW_STEP_NO_CHANGE, /* found nothing to do, and has no complex */
    CW_STEP_MADE,
} cw_step_state;

/* The weld always counts as made; cw_is_merged tells how far it has come. */
cw_step_state cw_store_step_state(const cw_store *store, cw_step step);
void cw_store_set_step_state(cw_store *store, cw_step step, cw_step_state state);

const cw_complex *cw_store_complex(const cw_store *store, cw_step step);
cw_complex *cw_store_complex_to_change(cw_store *store, cw_step step);

const cw_complex *cw_store_weld(const cw_store *store);

/* The last complex that is made. */
const cw_complex *cw_result(const cw_store *store);

/* The highest dimension of the input or the result, which can have faces between mere lines. */
unsigned cw_result_dimension(const cw_store *store);

/* Empties the complexes of this step and all later ones. Those that were asked for are pending. */
void cw_store_forget_steps(cw_store *store, cw_step first);

/* Has the weld taken all input cells of this dimension? */
bool cw_is_merged(const cw_store *store, unsigned dimension);

/* The cleaned map. Its complex is the weld of its features, and has none before it. */

typedef struct {
    double max_gap, max_crack; /* in metres */
    uint64_t overlap_rule;     /* as clean/transfers.h numbers them */
    uint64_t asks_recipe;      /* a function chose in the overlaps, so the cleaning cannot be repeated */
    uint64_t picks_epsilon;    /* it starts from the input and not from the merge */
    uint64_t keeps_changes;
} cw_clean_settings;

typedef struct {
    cw_clean_settings settings;
    uint64_t runs;         /* tells a new cleaning from an old one with the same counts */
    cw_input_tables input; /* with a row for each source and feature of the store */
    cw_lists outcome;      /* one text, as clean/outcome.h makes it */
    cw_lists emptied;      /* the names of the features that have lost their geometry */
    cw_lists changes;      /* as survey/fault_layer.h reads them */
} cw_cleaned_map;

const cw_cleaned_map *cw_store_cleaned(const cw_store *store);
cw_cleaned_map *cw_store_cleaned_to_change(cw_store *store);

static inline bool cw_store_is_cleaned(const cw_store *store) {
    return cw_store_step_state(store, CW_STEP_CLEAN) == CW_STEP_MADE;
}

/* Do the faces of the result meet only along their edges, because they were split? */
static inline bool cw_store_has_split_faces(const cw_store *store) {
    return cw_store_step_state(store, CW_STEP_SPLIT_FACES) > CW_STEP_PENDING && !cw_store_is_cleaned(store);
}

/* Shows the input again, and leaves the cleaning pending. Rolling back undoes this. */
void cw_store_suspend_cleaning(cw_store *store);
/* Also empties the cleaned tables. */
void cw_store_forget_cleaning(cw_store *store);

/* The repeats. */

/* A feature's status is one of these, or from 2 on the suffix that makes its id unique. */
enum { CW_FEATURE_KEPT, CW_FEATURE_REPEAT };

typedef struct {
    cw_column statuses; /* for each feature */
    uint64_t repeats, renamed;
} cw_repeats;

const cw_repeats *cw_store_repeats(const cw_store *store);
cw_repeats *cw_store_repeats_to_change(cw_store *store);

/* All cells are merged, and all features have a status. */
bool cw_store_is_finished(const cw_store *store);
/* For a reader: had another merge begun after the one that it sees, when it was opened? */
bool cw_store_has_later_work(const cw_store *store);
/* Forgets the repeats and all complexes after the weld, which new input outdates. */
void cw_store_unfinish(cw_store *store);
/* Also forgets the weld from this dimension on. All input stays. */
void cw_store_rewind(cw_store *store, unsigned dimension);

/* Saving, and going back. */

/* Makes all that was written readable. */
bool cw_store_flush(cw_store *store);
/* Also makes it survive a kill or a power cut. Call it only between sources and between stages. */
bool cw_store_checkpoint(cw_store *store);
/* The same, unless the last one was a moment ago. */
bool cw_store_checkpoint_if_due(cw_store *store);
/* A checkpoint that readers see too. */
bool cw_store_publish(cw_store *store);

/* Bounds for the tables and values that store/layout.c lists. */
enum {
    CW_MOST_TABLES = 48 + 4 * CW_DIMENSIONS + CW_STEPS * CW_COMPLEX_TABLES,
    CW_MOST_VALUES = 48 + CW_STEPS * (8 + 3 * CW_DIMENSIONS),
};

/* What a store held at one moment. */
typedef struct {
    uint64_t values[CW_MOST_VALUES];
    uint64_t rows[CW_MOST_TABLES];
} cw_mark;

void cw_store_mark(const cw_store *store, cw_mark *mark);
void cw_store_roll_back(cw_store *store, const cw_mark *mark);

/* Reads every block of every table, and so checks its checksum. */
bool cw_store_read_all_blocks(const cw_store *store);
