/* Finds an engine by its name. All give the same classes; they are listed here, above them all, so that
 * the weld need not know those that work in memory. */
#include "engines/engines.h"

#include "engines/in_memory.h"
#include "engines/optional.h"

static const cw_engine *const engines[] = {
    &cw_stream_engine,
    &cw_kdtree_engine,
    &cw_csparse_engine,
#if CW_HAS_GRAPHBLAS
    &cw_graphblas_engine,
#endif
};

const cw_engine *cw_engine_find(const char *name) {
    for (size_t i = 0; i < CW_LENGTH(engines); i++)
        if (strcmp(engines[i]->name, name) == 0)
            return engines[i];
    if (strcmp(name, "graphblas") == 0)
        cw_error_set(CW_ERROR_INPUT,
                     "this build has no GraphBLAS; use the engine csparse, which computes the "
                     "same product, or install libgraphblas-dev and build again");
    else
        cw_error_set(CW_ERROR_INPUT, "there is no engine \"%.40s\"; use stream, kdtree, csparse or graphblas",
                     name);
    return NULL;
}
