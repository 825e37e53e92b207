/* A cell complex in tables, with the map that leads to it from the complex before.
 *
 * A store holds a sequence of these. The first is the weld, and what comes before it is the input. Each later
 * one cuts the cells of the one before into fragments, and makes one cell of all fragments that are
 * congruent. So a cell maps to a chain: the classes of its fragments. */
#pragma once

#include "base/term.h"
#include "store/lists.h"
#include "store/shared.h"

enum { CW_DIMENSIONS = 16 };

typedef struct {
    uint64_t collapsed; /* fragments that have no class */
    uint64_t heavy;     /* classes with a coefficient beyond ±1 */
    uint64_t open;      /* classes whose boundary has a boundary */
} cw_tally;

/* The cells of one dimension. They are numbered in the order in which their first fragments come. */
typedef struct {
    /* For each cell its facets: two vertices for an edge, from and to, and terms for a higher cell. They keep
     * the order and direction of the first fragment. Vertices have none. */
    cw_lists chains;
    cw_column first; /* for each cell its first fragment */

    /* For each fragment the term of its class, or CW_NONE if it has collapsed. Where the vertices of a later
     * complex have no map, those of the one before keep their numbers. */
    cw_column map;
    /* For each cell of the complex before, where its fragments end. Fragments past the last end are new, and
     * come from no cell. Without rows, each cell is its own one fragment. */
    cw_column fragment_ends;

    cw_tally tally;
    cw_share share; /* in a team, once the complex is shared */
} cw_cells;

/* A row of positions. */
typedef struct {
    double point[3];
    double shift; /* how far the farthest member has moved */
} cw_position;

enum { CW_POSITION_WORDS = sizeof(cw_position) / sizeof(uint64_t) };

/* Turns rows of positions into x, y, z in a row, in place. */
static inline double *cw_drop_shifts(uint64_t *positions, size_t count) {
    for (size_t i = 1; i < count; i++)
        for (size_t axis = 0; axis < 3; axis++)
            positions[3 * i + axis] = positions[CW_POSITION_WORDS * i + axis];
    return (double *)positions;
}

/* Of a table of positions that has rows. */
typedef struct {
    double least[3], greatest[3];
    double max_shift;
} cw_position_bounds;

typedef enum { CW_ORIENTATION_UNKNOWN, CW_ORIENTED, CW_UNORIENTED } cw_orientation;

/* What holds for the input cells, and so for every complex that is made of them. */
typedef struct {
    uint64_t orientation;    /* a cw_orientation; unknown before the first edge */
    uint64_t has_raw_chains; /* some cells were given as chains, and not as rings, and so may be open */
} cw_cell_facts;

/* It must not move while it is open. */
typedef struct cw_complex {
    const struct cw_complex *before; /* NULL for the first */
    const cw_workspace *space;
    const cw_cell_facts *facts;

    cw_column own_positions; /* no rows if the vertices are those of the complex before; see cw_positions */
    cw_position_bounds bounds;
    cw_cells cells[CW_DIMENSIONS];

    cw_shared_view all_positions, all_edges; /* in a team, once the complex is shared */
} cw_complex;

/* The complex that holds the positions of this one's vertices: itself, or an earlier one. */
static inline const cw_complex *cw_holder_of_positions(const cw_complex *complex) {
    while (complex->before && cw_rows(&complex->own_positions) == 0)
        complex = complex->before;
    return complex;
}

static inline const cw_column *cw_positions(const cw_complex *complex) {
    return &cw_holder_of_positions(complex)->own_positions;
}

static inline uint64_t cw_cell_count(const cw_complex *complex, unsigned dimension) {
    if (dimension == 0)
        return cw_rows(cw_positions(complex));
    return cw_rows(&complex->cells[dimension].first);
}

/* Unoriented cells have no signs, and add up modulo 2. */
static inline bool cw_is_oriented(const cw_complex *complex) {
    return complex->facts->orientation != CW_UNORIENTED;
}

/* Do all cells of the complex before keep their numbers, so that there is no map to follow? */
static inline bool cw_keeps_numbers(const cw_complex *complex, unsigned dimension) {
    return complex->before && dimension == 0 && cw_rows(&complex->cells[0].map) == 0;
}

/* Is any cell of the complex before cut into several fragments, or are there new ones? */
static inline bool cw_cuts_cells(const cw_complex *complex, unsigned dimension) {
    const cw_cells *cells = &complex->cells[dimension];
    bool are_all_new =
        complex->before && cw_cell_count(complex->before, dimension) == 0 && cw_rows(&cells->map) > 0;
    return cw_rows(&cells->fragment_ends) > 0 || are_all_new;
}

/* The sum of the tallies of this complex and all before it. */
uint64_t cw_collapsed_count(const cw_complex *complex, unsigned dimension);
/* The fragments that were congruent with an earlier one, in this complex and all before it. */
uint64_t cw_duplicate_count(const cw_complex *complex, unsigned dimension);
/* How many times an edge was cut, on the way to this complex. */
uint64_t cw_edge_cut_count(const cw_complex *complex);

/* The map that takes each of these cells to itself. */
cw_view cw_identity_map(uint64_t cells);

/* The rest is for code that also runs in a team, where the counts above are those of one rank. */
static inline cw_share cw_cell_share(const cw_complex *complex, unsigned dimension) {
    if (complex->space->team)
        return complex->cells[dimension].share;
    return (cw_share){.total = cw_cell_count(complex, dimension)};
}

static inline const cw_view *cw_all_positions(const cw_complex *complex) {
    return complex->space->team ? &complex->all_positions.view : &cw_positions(complex)->view;
}

static inline const cw_view *cw_all_edges(const cw_complex *complex) {
    return complex->space->team ? &complex->all_edges.view : &complex->cells[1].chains.items.view;
}

/* Collective. Opens the vertices and edges to the other ranks, unless that is done or there is no team. */
bool cw_complex_share(cw_complex *complex);

/* The tables of a complex, for whoever has to go through all of them. */
typedef struct {
    const char *name;
    int dimension; /* or CW_NO_DIMENSION */
    cw_column *column;
    cw_row_shape shape;
} cw_complex_table;

enum { CW_NO_DIMENSION = -1, CW_TABLES_PER_DIMENSION = 5 };
enum { CW_COMPLEX_TABLES = 1 + CW_TABLES_PER_DIMENSION * CW_DIMENSIONS };

cw_complex_table cw_complex_table_at(cw_complex *complex, size_t index);

/* Forgets the cells from this dimension on, and with dimension 0 the positions too. */
void cw_complex_clear(cw_complex *complex, unsigned lowest_dimension);
bool cw_complex_flush(cw_complex *complex);
/* Call after writing its own positions. It flushes them, and reads the head of each block. */
bool cw_complex_find_bounds(cw_complex *complex);

/* An empty complex that is no part of a store, in a scratch database of its own. */
bool cw_complex_open_scratch(cw_complex *complex, const cw_workspace *space, const cw_cell_facts *facts);
/* Harmless on a zeroed complex. */
void cw_complex_close(cw_complex *complex);
