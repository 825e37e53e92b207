/* A store: the input cells, the features, the maps and the merged complex, as columns of one database.
 * docs/store.md gives the format. Cells are numbered from 0 here, and from 1 wherever a user sees them. */
#pragma once

#include "store/folder.h"
#include "store/lists.h"
#include "store/shared.h"

enum { CW_STORE_FORMAT = 1, CW_DIMENSIONS = 16 };

/* A term is a cell with a sign. A chain lists terms, and repeats one for a coefficient beyond ±1. */
static inline uint64_t cw_term(uint64_t cell, bool negative) { return cell << 1 | negative; }
static inline uint64_t cw_term_cell(uint64_t term) { return term >> 1; }
static inline bool cw_term_is_negative(uint64_t term) { return term & 1; }

/* The map that takes each of these cells to itself. */
cw_view cw_identity_map(uint64_t cells);

/* The cells of one dimension. An edge is a pair of vertex numbers, from and to; a higher cell is a chain.
 * Vertices have only a map and a first member. */
typedef struct {
    cw_lists input;
    cw_column map;   /* for each input cell the term of its class, or CW_NONE if it has collapsed */
    cw_lists chains; /* of the classes, in the order and direction of their first members */
    cw_column first; /* for each class its first member */
} cw_cells;

/* A row of `positions`. */
typedef struct {
    double point[3];
    double shift; /* how far the farthest member has moved */
} cw_position;

/* Turns rows of `positions` into x, y, z in a row, in place. */
static inline double *cw_drop_shifts(uint64_t *positions, size_t count) {
    for (size_t i = 1; i < count; i++)
        for (size_t axis = 0; axis < 3; axis++)
            positions[3 * i + axis] = positions[4 * i + axis];
    return (double *)positions;
}

/* A row of `owners`: what is needed of a feature without reading it. */
typedef struct {
    uint64_t key;       /* a hash of its id, or of its attributes if it has none */
    uint64_t continues; /* 1 if it belongs to the family of the feature before it */
    uint64_t source, place;
    uint64_t first_cell[3]; /* its first input edge, face and solid */
} cw_owner;

/* A row of `verdicts` is one of these, or from 2 on the suffix that makes the feature's id unique. */
enum { CW_VERDICT_KEEP, CW_VERDICT_REPEAT };

typedef enum { CW_KEEP_CENTROID, CW_KEEP_FIRST } cw_keep;
typedef enum { CW_ORIENTATION_UNKNOWN, CW_ORIENTED, CW_UNORIENTED } cw_orientation;

typedef struct {
    uint64_t collapsed;
    uint64_t heavy; /* classes with a coefficient beyond ±1 */
    uint64_t open;  /* classes whose boundary has a boundary */
} cw_tally;

/* Stored as it is, so every member is a word. */
typedef struct {
    double epsilon;
    uint64_t epsilon_in_metres; /* else in the units of the coordinates */
    uint64_t keep;
    uint64_t block_shift;
    uint64_t generation; /* how many merges have finished */
    uint64_t orientation;
    uint64_t crs_source;    /* 1 + the first source that declared a reference system, or 0 */
    uint64_t geographic;    /* x and y are longitude and latitude */
    double metres_per_unit; /* of projected coordinates; 0 if unknown */
    uint64_t has_raw_chains;
    uint64_t splits_edges; /* was asked to, and so does after each merge */
    uint64_t split_is_done;
    uint64_t is_split; /* and it found something to split, so the split cells are the result */
    uint64_t splits, repeats, renamed;
    double least[3], greatest[3], max_shift; /* of `positions`, if there are any */
    cw_tally merged[CW_DIMENSIONS], split[CW_DIMENSIONS];
    /* All zero unless it is one rank's part of a team's store. */
    struct {
        uint64_t rank, ranks;
        uint64_t inputs_hash, first_input, end_input;
        uint64_t knows_all_sources; /* `crs_source` counts those of all ranks */
        uint64_t stages; /* dimensions that are merged; more than there can be once the features are judged */
    } part;
} cw_manifest;

enum { CW_STORE_COLUMNS = 17 + 2 * 6 * CW_DIMENSIONS };

/* What a store held at one moment, to go back to. */
typedef struct {
    cw_manifest manifest;
    uint64_t rows[CW_STORE_COLUMNS];
} cw_mark;

typedef struct {
    char *folder; /* NULL for a temporary store */
    bool writable;
    bool shows_published; /* it is a reader of a finished merge */
    bool has_later_work;  /* when it was opened, another merge had begun after that one */
    cw_workspace space;
    cw_warnings warnings; /* of loss, damage, or a doubtful guess */
    cw_warnings notes;    /* worth telling, but nothing is wrong */
    cw_manifest manifest;
    cw_database *database;

    cw_column points, positions; /* of input vertices, and of their classes */
    cw_cells merged[CW_DIMENSIONS];
    /* After splitting edges: the merged cells, cut up, as the input of a second merge. */
    cw_cells split[CW_DIMENSIONS];
    cw_column segment_ends; /* for each merged edge, where its pieces end among the split input edges */

    cw_lists sources, features; /* records, as model/ encodes them */
    cw_lists corners;           /* for each feature, the input vertices of its geometries */
    cw_column owners, verdicts;
    cw_lists skipped; /* a message for each invalid feature that was passed over */
    /* Further values of a mesh's input vertices and faces; the source's header names them. Lists past the
     * table's end count as empty. */
    cw_lists vertex_properties, face_properties;

    /* See membership.h. */
    struct {
        cw_share inputs[CW_DIMENSIONS], results[CW_DIMENSIONS];
        cw_shared_view positions, edges;
        uint64_t first_source;
        cw_lists own_lists[2];
    } team;

    cw_column *columns[CW_STORE_COLUMNS];
    cw_folder hold;
    char *scratch_folder;
    double checkpoint_due;
} cw_store;

typedef struct {
    const char *folder;         /* NULL for a temporary store */
    const char *scratch_folder; /* NULL for the store's own folder, or else the working folder */
    bool read_only;             /* opens the last finished merge, also while another process writes */
    unsigned threads;           /* 0 for all processors; the memory budget may allow fewer */
    unsigned block_shift;       /* 0 for the default */
    /* A new store takes these, or else the defaults. An old one refuses any that differ from its own. */
    const double *epsilon;
    bool epsilon_in_metres;
    const cw_keep *keep;
    const cw_team *team; /* each rank then has a store of its own within the folder */
} cw_store_options;

/* Set the memory budget first. */
cw_store *cw_store_open(const cw_store_options *options);

/* What was added since the last checkpoint is dropped. */
void cw_store_close(cw_store **store);
#define CW_AUTO_STORE CW_SCOPED(cw_store_close) cw_store

bool cw_require_writable(const cw_store *store);

/* Makes all that was written readable. */
bool cw_store_flush(cw_store *store);

/* Also makes it survive a kill or a power cut. Call it only between sources and between stages. */
bool cw_store_checkpoint(cw_store *store);

/* A checkpoint that readers see too. */
bool cw_store_publish(cw_store *store);

void cw_store_mark(const cw_store *store, cw_mark *mark);
void cw_store_roll_back(cw_store *store, const cw_mark *mark);

/* The highest dimension that has input cells. */
unsigned cw_store_dimension(const cw_store *store);

static inline uint64_t cw_input_count(const cw_store *store, unsigned dimension) {
    return dimension ? cw_list_count(&store->merged[dimension].input) : cw_rows(&store->points);
}

static inline bool cw_is_merged(const cw_store *store, unsigned dimension) {
    if (store->space.team)
        return dimension < store->manifest.part.stages || store->team.inputs[dimension].total == 0;
    return cw_rows(&store->merged[dimension].map) == cw_input_count(store, dimension);
}

/* All cells are merged and all features judged. */
bool cw_store_is_finished(const cw_store *store);

/* Forgets the verdicts and the split, which new input outdates. */
void cw_store_unfinish(cw_store *store);

/* The cells of the final complex: the split ones, if edges were split. */
static inline const cw_cells *cw_result(const cw_store *store, unsigned dimension) {
    return dimension && store->manifest.is_split ? &store->split[dimension] : &store->merged[dimension];
}

static inline uint64_t cw_result_count(const cw_store *store, unsigned dimension) {
    return cw_rows(&cw_result(store, dimension)->first);
}

/* The rest is for code that also runs in a team, where the counts above are those of one rank. */

static inline cw_share cw_input_share(const cw_store *store, unsigned dimension) {
    return store->space.team ? store->team.inputs[dimension]
                             : (cw_share){0, cw_input_count(store, dimension)};
}

static inline cw_share cw_result_share(const cw_store *store, unsigned dimension) {
    return store->space.team ? store->team.results[dimension]
                             : (cw_share){0, cw_result_count(store, dimension)};
}

static inline const cw_view *cw_all_positions(const cw_store *store) {
    return store->space.team ? &store->team.positions.view : &store->positions.view;
}

static inline const cw_view *cw_all_edges(const cw_store *store) {
    return store->space.team ? &store->team.edges.view : &cw_result(store, 1)->chains.items.view;
}

/* Collective. Moves all ranks' warnings and notes to the first. */
bool cw_store_pool_messages(cw_store *store);
