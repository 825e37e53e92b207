/* Files into a store and out of it, whatever their format. */
#pragma once

#include "formats/format.h"

/* Imports a file, "-", a complex directory, or all that a pattern, a folder of tiles or "@list" names.
 * `format` may be NULL. Sources that an earlier run took in are skipped. */
bool cw_import_files(cw_store *store, const char *const *inputs, size_t count, const char *format,
                     const cw_import_options *options);

/* Fails as writing to `path` would for reasons that can be known beforehand. */
bool cw_export_check(const char *path, const char *format, bool replace);

bool cw_export_file(cw_store *store, const char *path, const char *format, cw_outputs *outputs);
