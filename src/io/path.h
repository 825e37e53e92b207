/* Names of files. A location is an absolute path whose folder has no links, dots or double slashes. */
#pragma once

#include "base/text.h"

static inline bool cw_path_is_standard(const char *path) { return strcmp(path, "-") == 0; }

bool cw_path_is_folder(const char *path);

/* "-", a pipe or a device. */
bool cw_path_is_stream(const char *path);

/* What follows the last slash. */
const char *cw_path_name(const char *path);

/* In any case. */
bool cw_path_ends_with(cw_span path, cw_span ending);

/* The size of the longest of the extensions, which spaces separate, that it has before any .gz; or 0. */
size_t cw_path_extension_size(const char *path, const char *extensions);

static inline bool cw_path_has_extension(const char *path, const char *extensions) {
    return cw_path_extension_size(path, extensions) > 0;
}

cw_span cw_path_without_gz(const char *path);

/* The last name without .gz and without its last extension. */
cw_span cw_path_stem(const char *path);

/* The caller frees these results. Only the folder has to exist. */
char *cw_path_join(const char *folder, const char *name);
char *cw_path_with_extension(const char *path, const char *extension); /* after its stem */
char *cw_path_folder(const char *path);
char *cw_path_locate(const char *path);
char *cw_path_resolve(const char *path); /* the location of what a link points to */

/* The absolute path of what the file at `location` refers to. A URL stays as it is. */
void cw_put_path_absolute(cw_text *out, const char *location, cw_span reference);

/* The reverse: how the file at `location` refers to such a path. */
void cw_put_path_relative(cw_text *out, const char *location, cw_span path);
