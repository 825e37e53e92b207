/* Boxes and measures of cells, each dimension folded from the one below. */
#include "catalogue/measures.h"
#include "external/join.h"
#include "query/query.h"

/* A point of a cell, and a vector as long as its measure: along an edge, normal to a face, and for a solid
 * along x. Sums are taken relative to such points, so that national-grid magnitudes lose nothing. */
typedef struct {
    double anchor[3], vector[3];
} moment;

/* Makes a cell's row from the rows of its facets. */
typedef void (*folder)(const uint64_t *terms, const uint64_t *facets, size_t count, void *row);

static void box_of_points(const uint64_t *terms, const uint64_t *ends, size_t count, void *row) {
    (void)terms;
    *(cw_box *)row = CW_EMPTY_BOX;
    for (size_t i = 0; i < count; i++)
        cw_box_include(row, ((const cw_position *)ends)[i].point, 1);
}

static void box_of_cell(const uint64_t *terms, const uint64_t *facets, size_t count, void *row) {
    (void)terms;
    *(cw_box *)row = CW_EMPTY_BOX;
    for (size_t i = 0; i < count; i++)
        cw_box_join(row, (const cw_box *)facets + i);
}

static void moment_of_edge(const uint64_t *terms, const uint64_t *ends, size_t count, void *row) {
    (void)terms;
    (void)count;
    const cw_position *from = (const cw_position *)ends, *to = from + 1;
    for (int axis = 0; axis < 3; axis++) {
        ((moment *)row)->anchor[axis] = from->point[axis];
        ((moment *)row)->vector[axis] = to->point[axis] - from->point[axis];
    }
}

/* The divergence theorem: area = ½ Σ ± arm × edge, and volume = ⅓ Σ ± arm · face. */
static void sum_moments(const uint64_t *terms, const moment *facets, size_t count, bool is_face,
                        moment *sum) {
    *sum = (moment){0};
    for (size_t i = 0; i < count; i++) {
        double arm[3], part[3] = {0};
        for (int axis = 0; axis < 3; axis++) {
            sum->anchor[axis] = facets[0].anchor[axis];
            arm[axis] = facets[i].anchor[axis] - facets[0].anchor[axis];
        }
        if (is_face)
            cw_cross(arm, facets[i].vector, part);
        else
            part[0] = cw_dot(arm, facets[i].vector);
        for (int axis = 0; axis < 3; axis++)
            sum->vector[axis] += cw_term_is_negative(terms[i]) ? -part[axis] : part[axis];
    }
    for (int axis = 0; axis < 3; axis++)
        sum->vector[axis] /= is_face ? 2 : 3;
}

static void moment_of_face(const uint64_t *terms, const uint64_t *edges, size_t count, void *row) {
    sum_moments(terms, (const moment *)edges, count, true, row);
}

static void moment_of_solid(const uint64_t *terms, const uint64_t *faces, size_t count, void *row) {
    sum_moments(terms, (const moment *)faces, count, false, row);
}

typedef struct {
    cw_join facets;
    folder fold;
    cw_column *rows;
} folding;

static bool fold_batch(void *context, cw_range range, cw_list_batch *chains) {
    const folding *work = context;
    CW_AUTO cw_words facets = {0};
    CW_AUTO_POINTER(cw_box) rows = cw_allocate(chains->ends.count * sizeof *rows);
    CW_TRY(rows && cw_join_load(&work->facets, chains->first_item, chains->items.count, chains->items.items,
                                &facets));
    for (size_t i = 0; i < chains->ends.count; i++)
        work->fold(cw_list_items(chains, i),
                   facets.items + cw_list_start(chains, i) * work->facets.view.fields,
                   cw_list_size(chains, i), &rows[i]);
    return cw_column_write(work->rows, range.first, chains->ends.count, rows);
}

static bool fold_dimension(const cw_store *store, unsigned dimension, const cw_view *below, folder fold,
                           cw_shape_index *index) {
    const cw_lists *chains = &cw_result(store)->cells[dimension].chains;
    CW_TRY(cw_shape_index_open(index, cw_store_space(store)));
    cw_column_reserve(&index->rows, cw_list_count(chains));
    folding work = {.fold = fold, .rows = &index->rows};
    index->built =
        cw_join_open(&work.facets, cw_store_space(store), &chains->items.view, 0, dimension > 1, below) &&
        cw_lists_in_chunks(cw_store_space(store), chains, 0, fold_batch, &work) &&
        cw_column_flush(&index->rows);
    cw_join_close(&work.facets);
    return index->built;
}

/* The positions, in the space where they are measured. */
typedef struct {
    cw_view view;
    const cw_store *store;
    cw_metric metric;
} measured_positions;

static bool read_measured(const cw_view *view, uint64_t first, size_t count, uint64_t *rows) {
    const measured_positions *positions = (const measured_positions *)view;
    CW_TRY(cw_column_read(cw_positions(cw_result(positions->store)), first, count, rows));
    cw_metric_embed(&positions->metric, (double *)rows, count, view->fields);
    return true;
}

static bool build_moments(cw_query *query, unsigned top) {
    const cw_store *store = query->store;
    if (top > 1 && !cw_store_is_oriented(store))
        return cw_fail("areas and volumes need oriented cells, and those of this store have no signs");
    measured_positions positions = {{cw_rows(cw_positions(cw_result(store))), 4, read_measured}, store};
    CW_TRY(cw_metric_of_measures(store, &positions.metric));
    const cw_view *below = &positions.view;
    for (unsigned dimension = 1; dimension <= top; dimension++) {
        cw_shape_index *index = &query->cells[dimension].moments;
        folder fold = dimension == 1 ? moment_of_edge : dimension == 2 ? moment_of_face : moment_of_solid;
        CW_TRY(index->built || fold_dimension(store, dimension, below, fold, index));
        below = &index->rows.view;
    }
    return true;
}

bool cw_query_measure(cw_query *query, unsigned dimension, uint64_t cell, double *measure) {
    cw_shape_index *index = &query->cells[dimension].moments;
    CW_TRY(index->built || build_moments(query, dimension));
    const moment *found = (const moment *)cw_cached_row(&index->cache, &index->rows.view, cell);
    CW_TRY(found);
    *measure = hypot(hypot(found->vector[0], found->vector[1]), found->vector[2]);
    return true;
}

const double *cw_query_point(cw_query *query, uint64_t vertex) {
    return (const double *)cw_cached_row(&query->positions, &cw_positions(cw_result(query->store))->view,
                                         vertex);
}

static bool box_vertices(void *context, uint64_t first, size_t count, uint64_t *positions) {
    (void)first;
    CW_AUTO_POINTER(cw_box) boxes = cw_allocate(count * sizeof *boxes);
    CW_TRY(boxes);
    for (size_t i = 0; i < count; i++)
        box_of_points(NULL, positions + 4 * i, 1, &boxes[i]);
    return cw_column_append(context, count, boxes);
}

static bool build_boxes(cw_query *query, unsigned top) {
    const cw_store *store = query->store;
    const cw_view *below = &cw_positions(cw_result(store))->view;
    if (top == 0) {
        cw_shape_index *index = query->cells[0].boxes.levels;
        return index->built =
                   cw_shape_index_open(index, cw_store_space(store)) &&
                   cw_view_scan(below, cw_store_space(store), 0, below->rows, box_vertices, &index->rows) &&
                   cw_column_flush(&index->rows);
    }
    for (unsigned dimension = 1; dimension <= top; dimension++) {
        cw_shape_index *index = query->cells[dimension].boxes.levels;
        CW_TRY(index->built ||
               fold_dimension(store, dimension, below, dimension == 1 ? box_of_points : box_of_cell, index));
        below = &index->rows.view;
    }
    return true;
}

const cw_box *cw_query_box(cw_query *query, unsigned dimension, uint64_t cell) {
    cw_shape_index *index = query->cells[dimension].boxes.levels;
    CW_TRY(index->built || build_boxes(query, dimension));
    return (const cw_box *)cw_cached_row(&index->cache, &index->rows.view, cell);
}

bool cw_query_find_cell(cw_query *query, unsigned dimension, const cw_box *box, uint64_t *cell) {
    cw_box_index *index = &query->cells[dimension].boxes;
    CW_TRY(index->levels[0].built || build_boxes(query, dimension));
    return cw_box_index_find(index, cw_store_space(query->store), box, cell);
}
