/* From a finished store to files. A `format` is a name, or NULL to go by each path. */
#pragma once

#include "extract/selection.h"
#include "io/output.h"

/* Fails as writing to `path` would for reasons that can be known beforehand. */
bool cw_export_check(const char *path, const char *format, bool replace);

typedef struct {
    const char *const *paths;
    size_t path_count;
    const char *format;

    const cw_selection *selection; /* NULL for all */
    /* Above 0, each path stands for a file for each tile, with its place in the stead of {x} and {y}. It
     * needs a selection. */
    double tile_size;

    /* The store whose sources are never replaced, and whose grid CityJSON keeps: the same one, or the one
     * that it was made from. */
    cw_store *original;
} cw_export_plan;

/* Adds the files to `outputs`, and says how many each path has become. If this fails, `outputs` is as it was.
 */
bool cw_export_files(cw_store *store, const cw_export_plan *plan, cw_outputs *outputs, uint64_t *files_each);
