/* Opens and closes a store: finds its folder, reads its directory, and holds the options against what it has
 * been merged with. Opening writes nothing to a store that exists. */
#include "store/handle.h"

#include <errno.h>
#include <math.h>
#include <sys/stat.h>

#include "base/parallel.h"
#include "store/pages.h"

#define DEFAULT_EPSILON 1e-6
#define DEFAULT_CHECKPOINT_SECONDS 2
#define GREATEST_EPSILON 1e300
#define BUDGET_PER_THREAD (16 * CW_MIB)

static bool check_options(const cw_store_options *options) {
    if (options->epsilon && !(*options->epsilon >= 0 && *options->epsilon <= GREATEST_EPSILON))
        return cw_fail("epsilon must lie between 0 and %g", GREATEST_EPSILON);
    if (options->block_shift > CW_BLOCK_SHIFT)
        return cw_fail("the block shift must lie between 1 and %d", CW_BLOCK_SHIFT);
    return true;
}

static bool open_workspace(cw_store *store, const cw_store_options *options) {
    const char *scratch = options->scratch_folder ? options->scratch_folder : options->folder;
    store->scratch_folder = cw_duplicate(scratch ? scratch : ".");
    size_t wanted_threads = options->threads ? options->threads : cw_processor_count();
    size_t affordable_threads = CW_CLAMP(cw_memory_budget() / BUDGET_PER_THREAD, 1, CW_MAX_WORKERS);
    store->space = (cw_workspace){.scratch_folder = store->scratch_folder,
                                  .threads = (unsigned)CW_MIN(wanted_threads, affordable_threads),
                                  .team = options->team};
    return store->scratch_folder != NULL;
}

/* Each rank of a team has a folder of its own within the one that is named. */
static char *own_folder(const cw_store_options *options) {
    if (!options->team)
        return cw_duplicate(options->folder);
    if (mkdir(options->folder, 0777) != 0 && errno != EEXIST) {
        cw_error_set_errno(options->folder, "create the store", errno);
        return NULL;
    }
    CW_AUTO cw_text path = {0};
    cw_put_format(&path, "%s/rank-%u", options->folder, options->team->rank);
    CW_TRY(cw_text_string(&path));
    return cw_duplicate(path.items);
}

static bool open_database(cw_store *store, const cw_store_options *options) {
    store->writable = !options->folder || !options->read_only;
    if (!options->folder) {
        store->database = cw_database_open(store->scratch_folder, CW_DATABASE_SCRATCH);
        return store->database != NULL;
    }
    store->folder = own_folder(options);
    CW_TRY(store->folder);
    CW_TRY(cw_folder_open(&store->hold, store->folder, store->writable, &store->warnings));
    store->database = cw_database_open(store->folder, store->writable ? CW_DATABASE_WRITE : CW_DATABASE_READ);
    return store->database != NULL;
}

static void note_unknown_lmdb(cw_store *store) {
    if (!cw_pages_are_known())
        cw_warn_count(&store->notes,
                      "this cellweld does not know the pages of this version of LMDB, so it cannot check a "
                      "store's index, and pages that it has read may stay in memory beyond the budget",
                      1);
}

static void open_tables(cw_store *store, const cw_directory *directory) {
    store->space.block_shift = (unsigned)store->contents.block_shift;
    for (size_t i = 0; i < store->layout.table_count; i++) {
        const cw_named_table *table = &store->layout.tables[i];
        cw_column_init(table->column, store->database, directory->numbers[i], table->shape,
                       store->space.block_shift);
    }
    for (cw_step step = 0; step < CW_STEPS; step++) {
        store->contents.complexes[step].space = &store->space;
        store->contents.complexes[step].facts = &store->contents.input.facts;
    }
    cw_store_roll_back(store, &directory->mark);
}

static bool start_empty(cw_store *store, const cw_store_options *options) {
    cw_store_contents *contents = &store->contents;
    contents->settings.epsilon = DEFAULT_EPSILON;
    contents->block_shift = options->block_shift ? options->block_shift : CW_BLOCK_SHIFT;
    contents->input.units.metres_per_unit = 1;
    contents->part.rank = cw_team_rank(options->team);
    contents->part.ranks = options->team ? options->team->size : 0;

    cw_directory *directory = &store->root.checkpoint;
    CW_TRY(cw_directory_parse(&store->layout, CW_SPAN(""), store->folder, directory));
    cw_store_mark(store, &directory->mark);
    open_tables(store, directory);
    return true;
}

static bool has_sound_values(const cw_store_contents *contents) {
    for (cw_step step = 0; step < CW_STEPS; step++)
        if (contents->step_states[step] > CW_STEP_MADE)
            return false;
    bool has_sound_blocks = contents->block_shift >= 1 && contents->block_shift <= CW_BLOCK_SHIFT;
    bool has_sound_settings = contents->settings.epsilon >= 0 && contents->settings.keep <= CW_KEEP_FIRST;
    return has_sound_blocks && has_sound_settings && contents->input.facts.orientation <= CW_UNORIENTED;
}

/* A writer goes on from the checkpoint, and a reader sees the last finished merge if there is one. */
static bool load(cw_store *store) {
    cw_root *root = &store->root;
    CW_TRY(cw_root_read(store->database, &store->layout, store->folder, root));
    store->shows_published = root->has_published && !store->writable;
    store->has_later_work =
        root->has_published && memcmp(&root->checkpoint.mark, &root->published.mark, sizeof(cw_mark)) != 0;

    const cw_directory *directory = store->shows_published ? &root->published : &root->checkpoint;
    for (size_t i = 0; i < store->layout.value_count; i++)
        *store->layout.values[i].word = directory->mark.values[i];
    if (!has_sound_values(&store->contents))
        return cw_fail_damaged(store->database, "its directory is malformed");
    open_tables(store, directory);
    return true;
}

static bool check_team(const cw_store *store) {
    const cw_team *team = store->space.team;
    const cw_rank_part *part = &store->contents.part;
    if (part->ranks == (team ? team->size : 0) && part->rank == cw_team_rank(team))
        return true;
    return cw_fail("%s: the store is the part of rank %lu of %lu in a merge by cellweld-mpi; only the same "
                   "command, on as many ranks, can use it",
                   store->folder, part->rank, part->ranks);
}

static bool require_same_settings(const cw_store *store, const cw_store_options *options) {
    const cw_settings *settings = &store->contents.settings;
    if (options->epsilon &&
        (*options->epsilon != settings->epsilon || options->epsilon_in_metres != settings->epsilon_in_metres))
        return cw_fail("%s: the store was merged with epsilon %.15g%s; leave epsilon out to go on with that, "
                       "or merge into a new store",
                       store->folder, settings->epsilon, settings->epsilon_in_metres ? "m" : "");
    if (options->keep && *options->keep != settings->keep)
        return cw_fail("%s: the store was merged with keep %s; leave keep out to go on with that, or merge "
                       "into a new store",
                       store->folder, settings->keep == CW_KEEP_FIRST ? "first" : "centroid");
    return true;
}

/* The import refuses what has no plan, so this cannot wait for the merge. */
static bool apply_plan(cw_store *store, bool plan) {
    cw_settings *settings = &store->contents.settings;
    if (plan == settings->plan)
        return true;
    if (cw_input_count(store, 0) > 0 || store->contents.part.stages > 0 || !store->writable)
        return cw_fail(
            "%s: the store was begun %s; leave plan out to go on with that, or merge into a new store",
            store->folder, settings->plan ? "in plan" : "in space, not in plan");
    settings->plan = plan;
    return true;
}

static bool apply_settings(cw_store *store, const cw_store_options *options) {
    if (options->plan)
        CW_TRY(apply_plan(store, *options->plan));
    bool has_welded = cw_rows(&cw_store_weld(store)->cells[0].map) > 0 || store->contents.part.stages > 0;
    if (has_welded || !store->writable)
        return require_same_settings(store, options);

    cw_settings *settings = &store->contents.settings;
    if (options->epsilon) {
        settings->epsilon = fabs(*options->epsilon); /* which may be −0 */
        settings->epsilon_in_metres = options->epsilon_in_metres;
    }
    if (options->keep)
        settings->keep = *options->keep;
    return true;
}

static bool open_store(cw_store *store, const cw_store_options *options) {
    CW_TRY(check_options(options));
    CW_TRY(open_workspace(store, options));
    CW_TRY(open_database(store, options));
    note_unknown_lmdb(store);
    bool exists = store->folder && !store->hold.is_new;
    CW_TRY(exists ? load(store) : start_empty(store, options));
    CW_TRY(check_team(store));
    CW_TRY(apply_settings(store, options));
    store->checkpoint_seconds =
        options->checkpoint_seconds ? *options->checkpoint_seconds : DEFAULT_CHECKPOINT_SECONDS;
    cw_store_plan_checkpoint(store);
    if (!store->hold.is_new)
        return true;
    CW_TRY(cw_store_checkpoint(store));
    return cw_folder_complete(&store->hold, store->folder);
}

cw_store *cw_store_open(const cw_store_options *options) {
    cw_store *store = cw_allocate_zeroed(sizeof *store);
    CW_TRY(store);
    pthread_mutex_init(&store->warnings.lock, NULL);
    pthread_mutex_init(&store->notes.lock, NULL);
    cw_layout_make(&store->layout, &store->contents);
    if (!open_store(store, options))
        cw_store_close(&store);
    return store;
}

void cw_store_close(cw_store **closed) {
    cw_store *store = *closed;
    if (!store)
        return;
    for (cw_step step = 0; step < CW_STEPS; step++)
        cw_complex_close(&store->contents.complexes[step]);
    for (size_t i = 0; i < store->layout.table_count; i++)
        cw_column_close(store->layout.tables[i].column);
    cw_list_batch_free(&store->recalled);
    cw_lists_close(&store->all_sources);
    cw_lists_close(&store->all_skipped);
    cw_database_close(store->database);
    cw_folder_close(&store->hold);
    cw_warnings_free(&store->warnings);
    cw_warnings_free(&store->notes);
    cw_free(store->folder);
    cw_free(store->scratch_folder);
    cw_free(store);
    *closed = NULL;
}
