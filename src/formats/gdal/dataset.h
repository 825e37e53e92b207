/* An output that GDAL writes. It is made in a scratch folder, and joins the other outputs once it is whole.
 */
#pragma once

#include "formats/format.h"
#include "formats/gdal/library.h"
#include "store/scratch.h"

typedef struct {
    cw_gdal_scope scope;
    const cw_export *export;
    cw_scratch_folder folder;
    char *file;
    GDALDatasetH handle;
    OGRSpatialReferenceH system; /* of the store; may be NULL */
    bool in_transaction;
} cw_dataset;

/* `extension` is the one that the driver wants. */
bool cw_dataset_open(cw_dataset *dataset, const cw_export *export, const char *driver, const char *extension);

/* `options` end with NULL. */
OGRLayerH cw_dataset_add_layer(cw_dataset *dataset, const char *name, OGRwkbGeometryType type,
                               const char *const *options);

/* Gives the record the geometry in `wkb`, if there is any, and empties that. Any thread may call it, one at a
 * time, with a scope of its own. */
bool cw_dataset_add_record(cw_gdal_scope *scope, OGRLayerH layer, OGRFeatureH record, cw_text *wkb);

/* Closes `file`, which is then whole. */
bool cw_dataset_complete(cw_dataset *dataset);

/* Completes it, and adds it to the outputs as `path`. */
bool cw_dataset_finish(cw_dataset *dataset, const char *path);

/* After that, for a file that GDAL may have put beside it. If there is none, an old one at `path` goes. */
bool cw_dataset_add_companion(cw_dataset *dataset, const char *extension, const char *path);

/* Removes the scratch folder. Harmless on a zeroed dataset. */
void cw_dataset_close(cw_dataset *dataset);
