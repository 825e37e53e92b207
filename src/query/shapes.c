/* Boxes and measures of cells.
 *
 * Each dimension is folded from the one below: a cell's row is made from the rows of its facets. So no face
 * has to be traced into rings, and a dimension costs one join, for all its cells, when it is first asked for.
 */
#include "query/query.h"

#include <assert.h>

#include "catalogue/measures.h"
#include "external/join.h"

/* A point of a cell, and a vector as long as its measure: along an edge, normal to a face, and for a solid
 * along x. Sums are taken relative to such points, so that national-grid magnitudes lose nothing. */
typedef struct {
    double anchor[3], vector[3];
} moment;

typedef union {
    cw_box box;
    moment moment;
} cell_row;

static_assert(sizeof(cell_row) == sizeof(cw_box), "a row index holds boxes or moments");

/* The facets of one cell, with their rows. Those of vertices are positions. */
typedef struct {
    size_t count;
    const uint64_t *terms;
    const void *rows;
} facets;

typedef cell_row (*fold_function)(facets of);

static cell_row box_of_vertices(facets of) {
    const cw_position *positions = of.rows;
    cw_box box = CW_EMPTY_BOX;
    for (size_t i = 0; i < of.count; i++)
        cw_box_include(&box, positions[i].point, 1);
    return (cell_row){.box = box};
}

static cell_row box_of_cells(facets of) {
    const cw_box *boxes = of.rows;
    cw_box box = CW_EMPTY_BOX;
    for (size_t i = 0; i < of.count; i++)
        cw_box_join(&box, &boxes[i]);
    return (cell_row){.box = box};
}

static cell_row moment_of_edge(facets of) {
    const cw_position *ends = of.rows;
    moment edge;
    for (size_t axis = 0; axis < 3; axis++) {
        edge.anchor[axis] = ends[0].point[axis];
        edge.vector[axis] = ends[1].point[axis] - ends[0].point[axis];
    }
    return (cell_row){.moment = edge};
}

/* The divergence theorem: area = ½ Σ ± arm × edge, and volume = ⅓ Σ ± arm · face. */
static cell_row sum_moments(facets of, unsigned dimension) {
    const moment *moments = of.rows;
    moment sum = {0};
    if (of.count > 0)
        memcpy(sum.anchor, moments[0].anchor, sizeof sum.anchor);
    for (size_t i = 0; i < of.count; i++) {
        double arm[3];
        for (size_t axis = 0; axis < 3; axis++)
            arm[axis] = moments[i].anchor[axis] - sum.anchor[axis];
        double part[3] = {0};
        if (dimension == CW_SURFACES)
            cw_cross(arm, moments[i].vector, part);
        else
            part[0] = cw_dot(arm, moments[i].vector);
        for (size_t axis = 0; axis < 3; axis++)
            sum.vector[axis] += cw_term_is_negative(of.terms[i]) ? -part[axis] : part[axis];
    }
    for (size_t axis = 0; axis < 3; axis++)
        sum.vector[axis] /= dimension;
    return (cell_row){.moment = sum};
}

static cell_row moment_of_face(facets of) { return sum_moments(of, CW_SURFACES); }
static cell_row moment_of_solid(facets of) { return sum_moments(of, CW_SOLIDS); }

typedef struct {
    const cw_join *facet_rows;
    fold_function fold;
    cw_column *cell_rows;
} folding;

static bool fold_batch(void *context, cw_range range, cw_list_batch *chains) {
    const folding *work = context;
    CW_AUTO cw_words below = {0};
    CW_TRY(
        cw_join_load(work->facet_rows, chains->first_item, chains->items.count, chains->items.items, &below));
    CW_AUTO_POINTER(cell_row) rows = cw_allocate(chains->ends.count * sizeof *rows);
    CW_TRY(rows);
    for (size_t cell = 0; cell < chains->ends.count; cell++) {
        facets of = {.count = cw_list_size(chains, cell),
                     .terms = cw_list_items(chains, cell),
                     .rows = below.items + cw_list_start(chains, cell) * work->facet_rows->view.fields};
        rows[cell] = work->fold(of);
    }
    return cw_column_write(work->cell_rows, range.first, chains->ends.count, rows);
}

static bool fold_dimension(const cw_complex *complex, unsigned dimension, const cw_view *below,
                           fold_function fold, cw_row_index *index) {
    const cw_lists *chains = &complex->cells[dimension].chains;
    CW_TRY(cw_row_index_open(index, complex->space));
    cw_column_reserve(&index->rows, cw_list_count(chains));
    CW_AUTO_JOIN facet_rows = {0};
    unsigned keys = dimension == 1 ? CW_PLAIN_KEYS : CW_TERM_KEYS;
    CW_TRY(cw_join_open(&facet_rows, complex->space, &chains->items.view, 0, keys, below));
    folding work = {.facet_rows = &facet_rows, .fold = fold, .cell_rows = &index->rows};
    CW_TRY(cw_lists_in_chunks(complex->space, chains, 0, fold_batch, &work));
    return cw_row_index_finish(index);
}

/* The positions, in the space where they are measured. */
typedef struct {
    cw_view view;
    const cw_column *stored;
    cw_metric metric;
} measured_positions;

static bool read_measured(const cw_view *view, uint64_t first, size_t count, uint64_t *rows) {
    const measured_positions *positions = (const measured_positions *)view;
    CW_TRY(cw_column_read(positions->stored, first, count, rows));
    cw_metric_embed(&positions->metric, (double *)rows, count, view->fields);
    return true;
}

static bool build_moments(cw_query *query, unsigned top) {
    static const fold_function folds[] = {
        [CW_LINES] = moment_of_edge, [CW_SURFACES] = moment_of_face, [CW_SOLIDS] = moment_of_solid};
    assert(top >= CW_LINES && top <= CW_SOLIDS);
    const cw_complex *result = cw_result(query->store);
    if (top > CW_LINES && !cw_is_oriented(result))
        return cw_fail("areas and volumes need oriented cells, and those of this store have no signs");
    measured_positions positions = {
        .view = {.rows = cw_cell_count(result, 0), .fields = CW_POSITION_WORDS, .read = read_measured},
        .stored = cw_positions(result)};
    CW_TRY(cw_metric_of_measures(query->store, &positions.metric));

    const cw_view *below = &positions.view;
    for (unsigned dimension = 1; dimension <= top; dimension++) {
        cw_row_index *index = &query->cells[dimension].moments;
        if (!index->built)
            CW_TRY(fold_dimension(result, dimension, below, folds[dimension], index));
        below = &index->rows.view;
    }
    return true;
}

bool cw_query_measure(cw_query *query, unsigned dimension, uint64_t cell, double *measure) {
    cw_row_index *index = &query->cells[dimension].moments;
    if (!index->built)
        CW_TRY(build_moments(query, dimension));
    const moment *found = cw_row_index_at(index, cell);
    CW_TRY(found);
    *measure = hypot(hypot(found->vector[0], found->vector[1]), found->vector[2]);
    return true;
}

const double *cw_query_point(cw_query *query, uint64_t vertex) {
    return cw_cached_row(&query->caches.positions, cw_all_positions(cw_result(query->store)), vertex);
}

static bool append_vertex_boxes(void *column, uint64_t first, size_t count, uint64_t *positions) {
    (void)first;
    CW_AUTO_POINTER(cell_row) rows = cw_allocate(count * sizeof *rows);
    CW_TRY(rows);
    for (size_t i = 0; i < count; i++)
        rows[i] = box_of_vertices((facets){.count = 1, .rows = positions + CW_POSITION_WORDS * i});
    return cw_column_append(column, count, rows);
}

static bool build_vertex_boxes(const cw_complex *complex, cw_row_index *index) {
    const cw_view *positions = &cw_positions(complex)->view;
    CW_TRY(cw_row_index_open(index, complex->space));
    CW_TRY(cw_view_scan(positions, complex->space, 0, positions->rows, append_vertex_boxes, &index->rows));
    return cw_row_index_finish(index);
}

/* Edges are folded from the positions themselves, so vertices get boxes only if those are asked for. */
static bool require_boxes(cw_query *query, unsigned dimension) {
    cw_row_index *index = &query->cells[dimension].boxes;
    if (index->built)
        return true;
    const cw_complex *result = cw_result(query->store);
    if (dimension == 0)
        return build_vertex_boxes(result, index);
    if (dimension == 1)
        return fold_dimension(result, dimension, &cw_positions(result)->view, box_of_vertices, index);
    CW_TRY(require_boxes(query, dimension - 1));
    return fold_dimension(result, dimension, &query->cells[dimension - 1].boxes.rows.view, box_of_cells,
                          index);
}

const cw_box *cw_query_box(cw_query *query, unsigned dimension, uint64_t cell) {
    CW_TRY(require_boxes(query, dimension));
    return cw_row_index_at(&query->cells[dimension].boxes, cell);
}

bool cw_query_find_cell(cw_query *query, unsigned dimension, const cw_box *box, uint64_t *cell) {
    cw_cell_indexes *indexes = &query->cells[dimension];
    CW_TRY(require_boxes(query, dimension));
    if (!cw_box_tree_is_open(&indexes->box_tree))
        CW_TRY(cw_box_tree_over_table(&indexes->box_tree, cw_store_space(query->store),
                                      &indexes->boxes.rows.view));
    return cw_box_tree_find(&indexes->box_tree, box, cell);
}
