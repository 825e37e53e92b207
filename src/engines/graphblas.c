/* The product Δp·Pp with SuiteSparse:GraphBLAS, over the semiring (+, ×) of integers, then equal rows. It
 * is the formula of the engine csparse, with a library that uses all threads. Both factors and the product
 * lie in memory, and the library is loaded on first use. */
#include <GraphBLAS.h>
#undef complex /* it has included <complex.h>, and here that word means a cell complex */

#include "base/library.h"
#include "engines/in_memory.h"

#define FILE_OF(version) "libgraphblas.so." #version
#define LIBRARY(version) FILE_OF(version)

// clang-format off
#define SYMBOLS(X)                                                                                           \
    X(GrB_init)                                                                                              \
    X(GxB_Global_Option_set) X(GrB_Matrix_new) X(GrB_Matrix_build_INT64) X(GrB_mxm) X(GrB_Matrix_wait)       \
        X(GrB_Matrix_nvals) X(GrB_Matrix_extractTuples_INT64) X(GrB_Matrix_free) X(GrB_INT64)                \
            X(GrB_PLUS_INT64) X(GrB_PLUS_TIMES_SEMIRING_INT64)
// clang-format on

static struct { SYMBOLS(CW_SYMBOL_POINTER) } blas;

static bool succeeded(GrB_Info info) {
    if (info == GrB_OUT_OF_MEMORY)
        return cw_fail_system("out of memory: GraphBLAS cannot hold the cells; use --engine stream");
    return info == GrB_SUCCESS || cw_fail_system("GraphBLAS fails with code %d; use --engine stream", info);
}

static bool start_library(unsigned threads) {
    static bool started;
    if (!started) {
        CW_TRY(cw_library_load(LIBRARY(GxB_IMPLEMENTATION_MAJOR), "libgraphblas-dev", SYMBOLS(CW_SYMBOL_NAME),
                               &blas));
        CW_TRY(succeeded(blas.GrB_init(GrB_NONBLOCKING)));
        started = true;
    }
    return succeeded(blas.GxB_Global_Option_set(GxB_GLOBAL_NTHREADS, (int)threads));
}

static void free_matrix(GrB_Matrix *matrix) { blas.GrB_Matrix_free(matrix); }

static bool build(const cw_list_batch *lists, uint64_t width, GrB_Matrix *matrix) {
    size_t count = 0;
    size_t bytes = lists->items.count * sizeof(uint64_t);
    CW_AUTO GrB_Index *rows = cw_allocate(bytes);
    CW_AUTO GrB_Index *columns = cw_allocate(bytes);
    CW_AUTO int64_t *signs = cw_allocate(bytes);
    CW_TRY(rows && columns && signs);
    for (size_t row = 0, i = 0; row < lists->ends.count; row++) {
        for (; i < lists->ends.items[row]; i++) {
            rows[count] = row;
            columns[count] = cw_term_cell(lists->items.items[i]);
            signs[count] = cw_term_is_negative(lists->items.items[i]) ? -1 : 1;
            count += lists->items.items[i] != CW_NONE;
        }
    }
    CW_TRY(succeeded(blas.GrB_Matrix_new(matrix, *blas.GrB_INT64, lists->ends.count, width)));
    return succeeded(blas.GrB_Matrix_build_INT64(*matrix, rows, columns, signs, count, *blas.GrB_PLUS_INT64));
}

/* SuiteSparse keeps a matrix by rows and gives its entries in that order, unless it has a single column;
 * then the order of that column is the same. */
static bool file_rows(GrB_Matrix product, size_t cells, cw_dictionary *dictionary) {
    GrB_Index count;
    CW_TRY(succeeded(blas.GrB_Matrix_wait(product, GrB_MATERIALIZE)));
    CW_TRY(succeeded(blas.GrB_Matrix_nvals(&count, product)));
    size_t bytes = count * sizeof(uint64_t);
    CW_AUTO GrB_Index *rows = cw_allocate(bytes);
    CW_AUTO GrB_Index *columns = cw_allocate(bytes);
    CW_AUTO int64_t *values = cw_allocate(bytes);
    CW_TRY(rows);
    CW_TRY(columns);
    CW_TRY(values);
    CW_TRY(succeeded(blas.GrB_Matrix_extractTuples_INT64(rows, columns, values, &count, product)));
    for (size_t cell = 0, at = 0; cell < cells; cell++) {
        for (; at < count && rows[at] == cell; at++)
            CW_TRY(cw_dictionary_add(dictionary, columns[at], values[at]));
        CW_TRY(cw_dictionary_end_row(dictionary));
    }
    return true;
}

static bool multiply(const cw_factors *factors, cw_dictionary *dictionary) {
    CW_SCOPED(free_matrix) GrB_Matrix delta = NULL, map = NULL, product = NULL;
    size_t cells = factors->delta.ends.count;
    CW_TRY(build(&factors->delta, factors->map.ends.count, &delta));
    CW_TRY(build(&factors->map, factors->classes, &map));
    CW_TRY(succeeded(blas.GrB_Matrix_new(&product, *blas.GrB_INT64, cells, factors->classes)));
    CW_TRY(
        succeeded(blas.GrB_mxm(product, NULL, NULL, *blas.GrB_PLUS_TIMES_SEMIRING_INT64, delta, map, NULL)));
    return file_rows(product, cells, dictionary);
}

static bool label_cells(cw_labelling *labelling) {
    CW_TRY(start_library(labelling->complex->space->threads));
    return cw_label_cells_in_memory(labelling, multiply);
}

const cw_engine cw_graphblas_engine = {
    .name = "graphblas", .label_vertices = cw_label_vertices_in_memory, .label_cells = label_cells};
