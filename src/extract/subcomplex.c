/* Draws a complex from a stream of features. One walk numbers the uses. A second, with the new numbers, takes
 * the position or the chain of each cell from its first use, which is where its number is the next one. */
#include "extract/subcomplex.h"

#include "algebra/chain.h"
#include "extract/uses.h"
#include "model/geometry.h"
#include "model/rings_in_chain.h"

/* Geometry is made of rings, which have a direction and are closed. */
static const cw_cell_facts facts_of_features = {.orientation = CW_ORIENTED};

/* The cells that one batch is the first to use. */
typedef struct {
    uint64_t next[CW_SOLIDS + 1]; /* the number of the next new cell */
    CW_ARRAY(cw_position) positions;
    cw_list_batch chains[CW_SOLIDS + 1]; /* from dimension 1 */
    cw_chain reduced;
} new_cells;

static void free_new_cells(new_cells *cells) {
    cw_free(cells->positions.items);
    for (unsigned dimension = 1; dimension <= CW_SOLIDS; dimension++)
        cw_list_batch_free(&cells->chains[dimension]);
    cw_free(cells->reduced.sorted.items);
}

/* Ends the chain whose terms were pushed last, with those that cancel taken out. */
static bool close_chain(new_cells *cells, unsigned dimension) {
    cw_list_batch *chains = &cells->chains[dimension];
    size_t start = cw_list_start(chains, chains->ends.count);
    CW_TRY(cw_chain_reduce(&cells->reduced, chains->items.items + start, chains->items.count - start, true));
    chains->items.count = start + cells->reduced.sorted.count;
    return cw_list_close(chains);
}

static bool is_new(new_cells *cells, unsigned dimension, uint64_t cell) {
    if (cell != cells->next[dimension])
        return false;
    cells->next[dimension]++;
    return true;
}

static bool add_vertices(const cw_geometry *geometry, new_cells *cells) {
    for (size_t i = 0; i < geometry->corner_count; i++) {
        const double *point = geometry->points + 3 * i;
        if (is_new(cells, CW_POINTS, geometry->corners[i]))
            CW_TRY(cw_push(&cells->positions, (cw_position){.point = {point[0], point[1], point[2]}}));
    }
    return true;
}

static bool add_edges(const cw_geometry *geometry, new_cells *cells) {
    size_t start = 0;
    for (size_t path = 0; path < geometry->paths.count; path++) {
        size_t end = start + geometry->paths.sizes[path];
        for (size_t corner = start; corner < end; corner++) {
            uint64_t edge = geometry->edge_terms[corner];
            uint64_t ends[2] = {geometry->corners[corner],
                                geometry->corners[corner + 1 < end ? corner + 1 : start]};
            if (edge != CW_NONE && is_new(cells, CW_LINES, cw_term_cell(edge)))
                CW_TRY(cw_append(&cells->chains[CW_LINES].items, ends, 2));
        }
        start = end;
    }
    return true;
}

static bool add_face(const cw_geometry *geometry, const uint32_t *sizes, size_t rings, size_t first_corner,
                     new_cells *cells) {
    cw_words *terms = &cells->chains[CW_SURFACES].items;
    cw_face_view view =
        cw_view_of_face(geometry->points + 3 * first_corner, sizes[0], rings, geometry->upward);
    for (size_t ring = 0; ring < rings; ring++) {
        size_t size = sizes[ring];
        const uint64_t *sides = geometry->edge_terms + first_corner;
        bool reversed = cw_ring_is_reversed(view, ring, geometry->points + 3 * first_corner, size);
        for (size_t i = 0; i < size; i++)
            CW_TRY(cw_push(terms, cw_term_negated_if(sides[reversed ? size - 1 - i : i], reversed)));
        first_corner += size;
    }
    return close_chain(cells, CW_SURFACES);
}

static bool add_faces(const cw_geometry *geometry, new_cells *cells) {
    const uint32_t *sizes = geometry->paths.sizes;
    size_t corner = 0;
    for (size_t face = 0; face < geometry->faces.count; face++) {
        size_t rings = geometry->faces.sizes[face];
        if (is_new(cells, CW_SURFACES, cw_term_cell(geometry->face_terms[face])))
            CW_TRY(add_face(geometry, sizes, rings, corner, cells));
        for (size_t ring = 0; ring < rings; ring++)
            corner += *sizes++;
    }
    return true;
}

static bool add_solids(const cw_geometry *geometry, new_cells *cells) {
    const uint32_t *shell_sizes = geometry->shells.sizes;
    const uint64_t *faces = geometry->face_terms;
    for (size_t solid = 0; solid < geometry->solids.count; solid++) {
        size_t count = 0;
        for (size_t shell = 0; shell < geometry->solids.sizes[solid]; shell++)
            count += *shell_sizes++;
        if (is_new(cells, CW_SOLIDS, cw_term_cell(geometry->solid_terms[solid]))) {
            CW_TRY(cw_append(&cells->chains[CW_SOLIDS].items, faces, count));
            CW_TRY(close_chain(cells, CW_SOLIDS));
        }
        faces += count;
    }
    return true;
}

static bool add_cells_of(const cw_geometry *geometry, unsigned top, new_cells *cells) {
    CW_TRY(add_vertices(geometry, cells));
    if (top == 0 || geometry->kind == CW_POINTS)
        return true;
    CW_TRY(add_edges(geometry, cells));
    CW_TRY(add_faces(geometry, cells));
    return add_solids(geometry, cells);
}

static bool collect_cells(void *context, cw_job *job, cw_feature_batch *batch) {
    cw_subcomplex *subcomplex = context;
    cw_complex *complex = &subcomplex->complex;
    CW_SCOPED(free_new_cells) new_cells cells = {0};

    CW_TRY(cw_gate_enter(job, 0));
    cells.next[0] = cw_rows(&complex->own_positions);
    for (unsigned dimension = 1; dimension <= CW_SOLIDS; dimension++)
        cells.next[dimension] = cw_list_count(&complex->cells[dimension].chains);
    CW_EACH_FEATURE (feature, batch)
        for (size_t i = 0; i < feature->geometry_count; i++)
            if (feature->geometries[i].role != CW_LOOSE)
                CW_TRY(add_cells_of(&feature->geometries[i], subcomplex->renumbering.top, &cells));
    uint64_t first_vertex = cw_column_reserve(&complex->own_positions, cells.positions.count);
    for (unsigned dimension = 1; dimension <= CW_SOLIDS; dimension++)
        cw_lists_reserve(&complex->cells[dimension].chains, &cells.chains[dimension]);
    cw_gate_leave(job, 0);

    CW_TRY(
        cw_column_write(&complex->own_positions, first_vertex, cells.positions.count, cells.positions.items));
    for (unsigned dimension = 1; dimension <= CW_SOLIDS; dimension++)
        CW_TRY(cw_lists_write(&complex->cells[dimension].chains, &cells.chains[dimension]));
    return true;
}

bool cw_subcomplex_open(cw_subcomplex *subcomplex, const cw_workspace *space, cw_feature_stream *stream,
                        unsigned top) {
    cw_complex *complex = &subcomplex->complex;
    CW_TRY(cw_complex_open_scratch(complex, space, &facts_of_features));
    CW_TRY(cw_number_uses(stream, top, complex, subcomplex->uses_by_features));

    subcomplex->renumbering = (cw_renumbering){.complex = complex, .top = top};
    cw_features_add_step(stream, cw_renumber, &subcomplex->renumbering);
    CW_TRY(cw_features_each(stream, space->threads, collect_cells, subcomplex));
    CW_TRY(cw_complex_flush(complex));
    return cw_complex_find_bounds(complex);
}

void cw_subcomplex_close(cw_subcomplex *subcomplex) { cw_complex_close(&subcomplex->complex); }
