/* The tables of one complex, and the counts that follow from their sizes.  */
#include "store/complex.h"

#include <math.h>

#include "base/progress.h"

uint64_t cw_collapsed_count(const cw_complex *complex, unsigned dimension) {
    uint64_t collapsed = 0;
    for (; complex; complex = complex->before)
        collapsed += complex->cells[dimension].tally.collapsed;
    return collapsed;
}

uint64_t cw_duplicate_count(const cw_complex *complex, unsigned dimension) {
    uint64_t duplicates = 0;
    for (; complex; complex = complex->before) {
        const cw_cells *cells = &complex->cells[dimension];
        duplicates += cw_rows(&cells->map) - cw_rows(&cells->first) - cells->tally.collapsed;
    }
    return duplicates;
}

uint64_t cw_edge_cut_count(const cw_complex *complex) {
    uint64_t cuts = 0;
    for (; complex; complex = complex->before) {
        const cw_cells *edges = &complex->cells[1];
        if (cw_cuts_cells(complex, 1))
            cuts += cw_rows(&edges->map) - cw_rows(&edges->fragment_ends);
    }
    return cuts;
}

static bool read_identity(const cw_view *view, uint64_t first, size_t count, uint64_t *terms) {
    (void)view;
    for (size_t i = 0; i < count; i++)
        terms[i] = cw_term(first + i, false);
    return true;
}

cw_view cw_identity_map(uint64_t cells) {
    return (cw_view){.rows = cells, .fields = 1, .read = read_identity};
}

bool cw_complex_share(cw_complex *complex) {
    const cw_team *team = complex->space->team;
    if (!team || complex->all_positions.team)
        return true;
    for (unsigned dimension = 0; dimension < CW_DIMENSIONS; dimension++)
        CW_TRY(cw_team_share(team, cw_cell_count(complex, dimension), &complex->cells[dimension].share));
    CW_TRY(cw_shared_view_open(&complex->all_positions, team, &cw_positions(complex)->view));
    return cw_shared_view_open(&complex->all_edges, team, &complex->cells[1].chains.items.view);
}

cw_complex_table cw_complex_table_at(cw_complex *complex, size_t index) {
    if (index == 0)
        return (cw_complex_table){.name = "positions",
                                  .dimension = CW_NO_DIMENSION,
                                  .column = &complex->own_positions,
                                  .shape = CW_REALS(CW_POSITION_WORDS)};

    int dimension = (int)((index - 1) / CW_TABLES_PER_DIMENSION);
    cw_cells *cells = &complex->cells[dimension];
    cw_complex_table tables[CW_TABLES_PER_DIMENSION] = {
        {.name = "fragment-ends", .column = &cells->fragment_ends},
        {.name = "map", .column = &cells->map},
        {.name = "chain-ends", .column = &cells->chains.ends},
        {.name = "chains", .column = &cells->chains.items},
        {.name = "first", .column = &cells->first},
    };
    cw_complex_table table = tables[(index - 1) % CW_TABLES_PER_DIMENSION];
    bool holds_edges = dimension == 1 && table.column == &cells->chains.items;
    table.dimension = dimension;
    table.shape = holds_edges ? CW_INTEGERS(2) : CW_INTEGERS(1);
    return table;
}

void cw_complex_clear(cw_complex *complex, unsigned lowest_dimension) {
    for (size_t index = 0; index < CW_COMPLEX_TABLES; index++) {
        cw_complex_table table = cw_complex_table_at(complex, index);
        if (lowest_dimension == 0 || table.dimension >= (int)lowest_dimension)
            cw_column_truncate(table.column, 0);
    }
    for (unsigned dimension = lowest_dimension; dimension < CW_DIMENSIONS; dimension++)
        complex->cells[dimension].tally = (cw_tally){0};
    if (lowest_dimension == 0)
        complex->bounds = (cw_position_bounds){0};
}

bool cw_complex_flush(cw_complex *complex) {
    for (size_t index = 0; index < CW_COMPLEX_TABLES; index++)
        CW_TRY(cw_column_flush(cw_complex_table_at(complex, index).column));
    return true;
}

bool cw_complex_find_bounds(cw_complex *complex) {
    cw_column *positions = &complex->own_positions;
    cw_position_bounds *bounds = &complex->bounds;
    *bounds = (cw_position_bounds){.least = {INFINITY, INFINITY, INFINITY},
                                   .greatest = {-INFINITY, -INFINITY, -INFINITY}};
    CW_TRY(cw_column_flush(positions));
    for (uint64_t index = 0; index < cw_block_count(positions); index++) {
        cw_block block;
        double least;
        double greatest;
        CW_TRY(cw_progress_advance(0));
        CW_TRY(cw_column_outline(positions, index, &block));
        for (unsigned axis = 0; axis < 3; axis++) {
            cw_block_bounds(&block, axis, &least, &greatest);
            bounds->least[axis] = CW_MIN(bounds->least[axis], least);
            bounds->greatest[axis] = CW_MAX(bounds->greatest[axis], greatest);
        }
        cw_block_bounds(&block, offsetof(cw_position, shift) / sizeof(double), &least, &greatest);
        bounds->max_shift = CW_MAX(bounds->max_shift, greatest);
    }
    return true;
}

bool cw_complex_open_scratch(cw_complex *complex, const cw_workspace *space, const cw_cell_facts *facts) {
    *complex = (cw_complex){.space = space, .facts = facts};
    cw_complex_table owner = cw_complex_table_at(complex, 0);
    CW_TRY(cw_column_open_scratch(owner.column, space, owner.shape));
    for (uint32_t index = 1; index < CW_COMPLEX_TABLES; index++) {
        cw_complex_table table = cw_complex_table_at(complex, index);
        cw_column_init(table.column, owner.column->database, index, table.shape, space->block_shift);
    }
    return true;
}

void cw_complex_close(cw_complex *complex) {
    cw_shared_view_close(&complex->all_positions);
    cw_shared_view_close(&complex->all_edges);
    /* Backwards, since the first table of a scratch complex owns the database. */
    for (size_t index = CW_COMPLEX_TABLES; index-- > 0;)
        cw_column_close(cw_complex_table_at(complex, index).column);
}
