/* From a finished store to files. {source} and {layer} in a path stand for a file for each of those. */
#pragma once

#include "extract/selection.h"
#include "io/output.h"

typedef struct {
    const char *format; /* a name, or NULL to go by each path */
    /* Each layer becomes a table, or in a format without tables a file, with its own schema. */
    bool keep_layers;
    const char *source_field; /* an attribute for the name of each feature's source; may be NULL */
} cw_export_options;

/* Fails as writing to `path` would for reasons that can be known beforehand. */
bool cw_export_check(const char *path, cw_export_options options, bool has_tiles, bool replace);

typedef struct {
    const char *const *paths;
    size_t path_count;
    cw_export_options options;

    const cw_selection *selection; /* NULL for all */
    /* Above 0, each path stands for a file for each tile, with its place in the stead of {x} and {y}. It
     * needs a selection. */
    double tile_size;
    /* Three rows of four, and the system to reproject to after that. Either may be NULL. They need a
     * selection, and come after it and after the tiles. */
    const double *transform;
    const char *crs;

    /* The store whose sources are never replaced, and whose grid CityJSON keeps: the same one, or the one
     * that it was made from. */
    cw_store *original;
} cw_export_plan;

/* Adds the files to `outputs`, and gives the most that a path has become. If this fails, `outputs` is as it
 * was. */
bool cw_export_files(cw_store *store, const cw_export_plan *plan, cw_outputs *outputs, uint64_t *most_files);
