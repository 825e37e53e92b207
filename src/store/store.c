#include "store/store.h"

#include <errno.h>
#include <math.h>
#include <sys/stat.h>

#include "base/parallel.h"
#include "base/progress.h"

#define DEFAULT_EPSILON 1e-6
#define GREATEST_EPSILON 1e300
#define BUDGET_PER_THREAD (16 * CW_MIB)
#define SECONDS_BETWEEN_CHECKPOINTS 2

/* Table 0. The columns follow from table 1 on. */
static const cw_key format_key = {0, 0, 0}, checkpoint_key = {0, 1, 0}, published_key = {0, 2, 0};

typedef struct {
    char magic[8];
    uint64_t version;
} format_record;

static const format_record current_format = {{'c', 'e', 'l', 'l', 'w', 'e', 'l', 'd'}, CW_STORE_FORMAT};

_Static_assert(sizeof(cw_mark) == 2680, "marks are stored as they are, so another size is another format");

static void lay_column(cw_store *store, uint32_t *laid, cw_column *column, cw_row_shape shape) {
    store->columns[(*laid)++] = column;
    cw_column_init(column, store->database, *laid, shape, store->space.block_shift);
}

static void lay_lists(cw_store *store, uint32_t *laid, cw_lists *lists, unsigned fields) {
    lay_column(store, laid, &lists->ends, CW_INTEGERS(1));
    lay_column(store, laid, &lists->items, CW_INTEGERS(fields));
}

/* This order numbers the tables, and so is part of the format. */
static void lay_columns(cw_store *store) {
    uint32_t laid = 0;
    lay_lists(store, &laid, &store->sources, 1);
    lay_lists(store, &laid, &store->features, 1);
    lay_lists(store, &laid, &store->corners, 1);
    lay_column(store, &laid, &store->owners, CW_INTEGERS(sizeof(cw_owner) / sizeof(uint64_t)));
    lay_column(store, &laid, &store->verdicts, CW_INTEGERS(1));
    lay_lists(store, &laid, &store->skipped, 1);
    lay_lists(store, &laid, &store->vertex_properties, 1);
    lay_lists(store, &laid, &store->face_properties, 1);
    lay_column(store, &laid, &store->points, CW_REALS(3));
    lay_column(store, &laid, &store->positions, CW_REALS(4));
    lay_column(store, &laid, &store->segment_ends, CW_INTEGERS(1));
    for (unsigned i = 0; i < 2 * CW_DIMENSIONS; i++) {
        unsigned dimension = i % CW_DIMENSIONS, fields = dimension == 1 ? 2 : 1;
        cw_cells *cells = i < CW_DIMENSIONS ? &store->merged[dimension] : &store->split[dimension];
        lay_lists(store, &laid, &cells->input, fields);
        lay_column(store, &laid, &cells->map, CW_INTEGERS(1));
        lay_lists(store, &laid, &cells->chains, fields);
        lay_column(store, &laid, &cells->first, CW_INTEGERS(1));
    }
}

void cw_store_mark(const cw_store *store, cw_mark *mark) {
    mark->manifest = store->manifest;
    for (size_t i = 0; i < CW_STORE_COLUMNS; i++)
        mark->rows[i] = cw_rows(store->columns[i]);
}

void cw_store_roll_back(cw_store *store, const cw_mark *mark) {
    store->manifest = mark->manifest;
    for (size_t i = 0; i < CW_STORE_COLUMNS; i++) {
        cw_column_truncate(store->columns[i], mark->rows[i]);
        /* Work after a finished merge goes to the next version, out of its readers' sight. */
        store->columns[i]->version = (uint32_t)store->manifest.generation + !store->shows_published;
    }
}

static bool check_format(cw_store *store) {
    CW_AUTO cw_bytes value = {0};
    format_record found = {{0}, 0};
    CW_TRY(cw_database_get(store->database, format_key, &value));
    if (value.count == sizeof found)
        memcpy(&found, value.items, sizeof found);
    if (memcmp(found.magic, current_format.magic, sizeof found.magic) != 0)
        return cw_fail("%s: this LMDB database is not a cellweld store; name another folder", store->folder);
    if (found.version != CW_STORE_FORMAT)
        return cw_fail(
            "%s: the store has format %lu, and this cellweld reads format %d; use a newer cellweld",
            store->folder, found.version, CW_STORE_FORMAT);
    return true;
}

static bool read_mark(cw_store *store, cw_key key, cw_mark *mark, bool *found) {
    CW_AUTO cw_bytes value = {0};
    CW_TRY(cw_database_get(store->database, key, &value));
    *found = value.count > 0;
    if (value.count == sizeof *mark)
        memcpy(mark, value.items, sizeof *mark);
    const cw_manifest *manifest = &mark->manifest;
    if (*found && (value.count != sizeof *mark || manifest->block_shift < 1 ||
                   manifest->block_shift > CW_BLOCK_SHIFT || !(manifest->epsilon >= 0)))
        return cw_fail_damaged(store->database, "its manifest is malformed");
    return true;
}

static bool load(cw_store *store, cw_mark *mark) {
    cw_mark published = {0};
    bool has_checkpoint, has_published;
    CW_TRY(check_format(store) && read_mark(store, checkpoint_key, mark, &has_checkpoint));
    CW_TRY(read_mark(store, published_key, &published, &has_published));
    if (!has_checkpoint)
        return cw_fail_damaged(store->database, "its manifest is missing");
    store->has_later_work = has_published && memcmp((char *)mark, (char *)&published, sizeof *mark) != 0;
    store->shows_published = has_published && !store->writable;
    if (store->shows_published)
        *mark = published;
    return true;
}

static bool apply_options(cw_store *store, const cw_store_options *options) {
    cw_manifest *manifest = &store->manifest;
    bool settled = !store->writable || cw_rows(&store->merged[0].map) > 0 || manifest->part.stages > 0;
    if (settled && options->epsilon &&
        (*options->epsilon != manifest->epsilon || options->epsilon_in_metres != manifest->epsilon_in_metres))
        return cw_fail(
            "%s: the store was merged with epsilon %.15g%s; leave epsilon out to go on with that, or "
            "merge into a new store",
            store->folder, manifest->epsilon, manifest->epsilon_in_metres ? "m" : "");
    if (settled && options->keep && *options->keep != manifest->keep)
        return cw_fail(
            "%s: the store was merged with keep %s; leave keep out to go on with that, or merge into a "
            "new store",
            store->folder, manifest->keep == CW_KEEP_FIRST ? "first" : "centroid");
    if (options->epsilon) {
        manifest->epsilon = fabs(*options->epsilon);
        manifest->epsilon_in_metres = options->epsilon_in_metres;
    }
    if (options->keep)
        manifest->keep = *options->keep;
    return true;
}

/* With the small blocks of tests, each source gets one. */
static void plan_checkpoint(cw_store *store) {
    store->checkpoint_due =
        store->space.block_shift < CW_BLOCK_SHIFT ? 0 : cw_clock() + SECONDS_BETWEEN_CHECKPOINTS;
}

static char *folder_of(const cw_store_options *options) {
    if (!options->team)
        return cw_duplicate(options->folder);
    CW_TRY(mkdir(options->folder, 0777) == 0 || errno == EEXIST ||
           cw_fail_errno(options->folder, "create the store", errno));
    CW_AUTO cw_text path = {0};
    cw_put_format(&path, "%s/rank-%u", options->folder, options->team->rank);
    return cw_text_string(&path) ? cw_duplicate(path.items) : NULL;
}

static bool check_team(const cw_store *store) {
    const cw_team *team = store->space.team;
    uint64_t ranks = store->manifest.part.ranks;
    if (ranks == (team ? team->size : 0) && store->manifest.part.rank == cw_team_rank(team))
        return true;
    return cw_fail("%s: the store is the part of rank %lu of %lu in a merge by cellweld-mpi; only the same "
                   "command, on as many ranks, can use it",
                   store->folder, store->manifest.part.rank, ranks);
}

static bool open_store(cw_store *store, const cw_store_options *options) {
    if (options->epsilon && !(*options->epsilon >= 0 && *options->epsilon <= GREATEST_EPSILON))
        return cw_fail("epsilon must lie between 0 and %g", GREATEST_EPSILON);
    if (options->block_shift > CW_BLOCK_SHIFT)
        return cw_fail("the block shift must lie between 1 and %d", CW_BLOCK_SHIFT);
    const char *scratch = options->scratch_folder ? options->scratch_folder : options->folder;
    CW_TRY(store->space.scratch_folder = store->scratch_folder = cw_duplicate(scratch ? scratch : "."));
    store->writable = !options->folder || !options->read_only;
    if (options->folder) {
        CW_TRY(store->folder = folder_of(options));
        CW_TRY(cw_folder_open(&store->hold, store->folder, store->writable, &store->warnings));
        store->database =
            cw_database_open(store->folder, store->writable ? CW_DATABASE_WRITE : CW_DATABASE_READ);
    } else {
        store->database = cw_database_open(store->scratch_folder, CW_DATABASE_SCRATCH);
    }
    CW_TRY(store->database);
    cw_mark mark = {
        .manifest = {.epsilon = DEFAULT_EPSILON,
                     .metres_per_unit = 1,
                     .block_shift = options->block_shift ? options->block_shift : CW_BLOCK_SHIFT}};
    store->space.team = options->team;
    mark.manifest.part.rank = cw_team_rank(options->team);
    mark.manifest.part.ranks = options->team ? options->team->size : 0;
    CW_TRY(!store->folder || store->hold.is_new || load(store, &mark));
    size_t affordable = CW_CLAMP(cw_memory_budget() / BUDGET_PER_THREAD, 1, CW_MAX_WORKERS);
    store->space.threads =
        (unsigned)CW_MIN(options->threads ? options->threads : cw_processor_count(), affordable);
    store->space.block_shift = (unsigned)mark.manifest.block_shift;
    lay_columns(store);
    cw_store_roll_back(store, &mark);
    CW_TRY(check_team(store) && apply_options(store, options));
    plan_checkpoint(store);
    return !store->hold.is_new ||
           (cw_database_put(store->database, format_key, &current_format, sizeof current_format) &&
            cw_store_checkpoint(store) && cw_folder_complete(&store->hold, store->folder));
}

cw_store *cw_store_open(const cw_store_options *options) {
    cw_store *store = cw_allocate_zeroed(sizeof *store);
    CW_TRY(store);
    pthread_mutex_init(&store->warnings.lock, NULL);
    pthread_mutex_init(&store->notes.lock, NULL);
    if (!open_store(store, options))
        cw_store_close(&store);
    return store;
}

void cw_store_close(cw_store **store) {
    if (!*store)
        return;
    cw_shared_view_close(&(*store)->team.positions);
    cw_shared_view_close(&(*store)->team.edges);
    cw_lists_close(&(*store)->sources);
    cw_lists_close(&(*store)->skipped);
    for (size_t i = 0; i < CW_STORE_COLUMNS && (*store)->columns[i]; i++)
        cw_column_close((*store)->columns[i]);
    cw_database_close((*store)->database);
    cw_folder_close(&(*store)->hold);
    cw_warnings_free(&(*store)->warnings);
    cw_warnings_free(&(*store)->notes);
    cw_free((*store)->folder);
    cw_free((*store)->scratch_folder);
    cw_free(*store);
    *store = NULL;
}

bool cw_require_writable(const cw_store *store) {
    return store->writable ||
           cw_fail("%s: the store was opened read-only; open it without read_only", store->folder);
}

bool cw_store_flush(cw_store *store) {
    for (size_t i = 0; i < CW_STORE_COLUMNS; i++)
        CW_TRY(cw_column_flush(store->columns[i]));
    return true;
}

/* Batches reach the disk in order, so a manifest is never there before the blocks that it counts. */
bool cw_store_checkpoint(cw_store *store) {
    CW_TRY(cw_store_flush(store));
    if (!store->folder || !store->writable)
        return true;
    cw_mark mark;
    cw_store_mark(store, &mark);
    CW_TRY(cw_database_put(store->database, checkpoint_key, &mark, sizeof mark));
    CW_TRY(cw_database_commit(store->database));
    plan_checkpoint(store);
    return true;
}

bool cw_store_publish(cw_store *store) {
    CW_TRY(cw_store_flush(store));
    if (!store->folder || !store->writable)
        return true;
    cw_mark mark, published = {0};
    bool has_published;
    cw_store_mark(store, &mark);
    CW_TRY(read_mark(store, published_key, &published, &has_published));
    if (has_published && memcmp((char *)&mark, (char *)&published, sizeof mark) == 0)
        return true;
    /* The checkpoint goes first: work that resumes from it must not touch the published version. */
    mark.manifest.generation++;
    cw_store_roll_back(store, &mark);
    return cw_database_put(store->database, checkpoint_key, &mark, sizeof mark) &&
           cw_database_put(store->database, published_key, &mark, sizeof mark) &&
           cw_database_commit(store->database) &&
           (mark.manifest.generation == 1 || cw_database_prune(store->database));
}

unsigned cw_store_dimension(const cw_store *store) {
    unsigned dimension = CW_DIMENSIONS - 1;
    while (dimension && cw_input_share(store, dimension).total == 0)
        dimension--;
    return dimension;
}

bool cw_store_is_finished(const cw_store *store) {
    if (store->space.team)
        return store->manifest.part.stages > CW_DIMENSIONS;
    for (unsigned dimension = 0; dimension < CW_DIMENSIONS; dimension++)
        if (!cw_is_merged(store, dimension))
            return false;
    return cw_rows(&store->verdicts) == cw_rows(&store->owners);
}

void cw_store_unfinish(cw_store *store) {
    cw_manifest *manifest = &store->manifest;
    manifest->split_is_done = manifest->is_split = manifest->splits = manifest->repeats = manifest->renamed =
        0;
    memset(manifest->split, 0, sizeof manifest->split);
    cw_column_truncate(&store->verdicts, 0);
    cw_column_truncate(&store->segment_ends, 0);
    for (size_t i = CW_STORE_COLUMNS - 6 * CW_DIMENSIONS; i < CW_STORE_COLUMNS; i++)
        cw_column_truncate(store->columns[i], 0);
}

static bool read_identity(const cw_view *view, uint64_t first, size_t count, uint64_t *terms) {
    (void)view;
    for (size_t i = 0; i < count; i++)
        terms[i] = cw_term(first + i, false);
    return true;
}

cw_view cw_identity_map(uint64_t cells) { return (cw_view){cells, 1, read_identity}; }

bool cw_store_pool_messages(cw_store *store) {
    CW_TRY(cw_warnings_pool(&store->warnings, store->space.team));
    return cw_warnings_pool(&store->notes, store->space.team);
}
