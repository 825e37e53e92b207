/* Files into a store and out of it, whatever their format. A `format` is a name, or NULL to go by the file.
 */
#pragma once

#include "formats/format.h"
#include "formats/ledger.h"

/* What lasts from one import of a run to the next. Start with `{store}` as soon as the store is open. */
typedef struct {
    cw_store *store;
    cw_ledger *ledger;
    uint64_t imported, skipped; /* counts of sources */
} cw_intake;

void cw_intake_free(cw_intake *intake);

/* Imports a file, "-", a complex directory, or all that a pattern, a folder of tiles or "@list" names.
 * Sources that an earlier run took in are skipped. */
bool cw_import_files(cw_intake *intake, const char *const *inputs, size_t count, const char *format,
                     const cw_import_options *options);

/* Fails as writing to `path` would for reasons that can be known beforehand. */
bool cw_export_check(const char *path, const char *format, bool replace);

/* `whole` is the store that this one was made from, or else the same; its sources are never replaced. If
 * this fails, `outputs` is as it was. */
bool cw_export_file(cw_store *store, cw_store *whole, const char *path, const char *format,
                    cw_outputs *outputs);
