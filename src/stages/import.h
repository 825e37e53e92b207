/* Files into a store, whatever their format. A `format` is a name, or NULL to go by the file.
 */
#pragma once

#include "formats/format.h"
#include "stages/ledger.h"

/* What lasts from one import of a run to the next. Start with `{store}` as soon as the store is open. */
typedef struct {
    cw_store *store;
    cw_ledger *ledger;
    uint64_t imported, skipped; /* counts of sources */
} cw_importer;

void cw_importer_free(cw_importer *importer);

/* Imports a file, "-", a complex directory, or all that a pattern, a folder of tiles or "@list" names.
 * Sources that an earlier run took in are skipped. */
bool cw_import_files(cw_importer *importer, const char *const *inputs, size_t count, const char *format,
                     const cw_import_options *options);
