/* Reading a dataset of several tables, for the formats that need some work of their own around that. */
#pragma once

#include "formats/gdal/library.h"
#include "input/import.h"

typedef struct {
    const char *driver;
    const char *const *options; /* to open it; may be NULL */
    const char *idle_fields;    /* which the driver makes up, separated by spaces; may be NULL */
    bool may_have_patches;      /* in a table of no plain type */
    /* Warns of what was passed over, unless only some tables were wanted. `shapes` counts the records that
     * had a geometry. */
    bool (*review)(void *context, cw_gdal_scope *scope, GDALDatasetH dataset, uint64_t shapes);
    void *context;
} cw_gdal_reading;

/* Its text is UTF-8. */
bool cw_gdal_read_tables(cw_import *import, const char *path, const cw_gdal_reading *reading);
