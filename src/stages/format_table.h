/* All formats, and which one a file has. */
#pragma once

#include "formats/format.h"

/* These fail with a list of what there is. */
const cw_format *cw_format_named(const char *name);
const cw_format *cw_format_of_output(const char *path);

/* Goes by the content where the name leaves doubt. */
const cw_format *cw_format_of_input(const char *path, cw_input *input);

/* The kind of archive that it is by its content, and the format of a folder that is one source; or NULL. */
bool cw_format_of_archive(cw_input *input, const cw_format **format);
bool cw_format_of_folder(const char *path, const cw_format **format);

/* The steps of those, which give NULL or 0 without an error. */
const cw_format *cw_format_by_extension(const char *path);
size_t cw_format_extension_size(const char *path);

#define CW_SAMPLE_BYTES (64 * CW_KIB)

/* From a file's first bytes, not yet decoded. Unless `only` is NULL, no other format is tried. */
const cw_format *cw_format_by_content(cw_span start, const cw_format *only);

/* Does its extension say how it is spelt, as .json does, and not what it holds? */
bool cw_format_is_vague(const char *path);
