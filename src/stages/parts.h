/* Sources that consist of several files: a complex directory, a geodatabase, or a file with its side files.
 */
#pragma once

#include "io/file.h"

/* Does the file only make sense beside another, as a shapefile's table or the materials of an OBJ do? */
bool cw_is_side_file(const char *path);

/* Of all the parts together. The stamp changes whenever one of them does, and costs no reading. */
bool cw_parts_measure(const char *path, uint64_t *size, uint64_t *stamp);
bool cw_parts_content(const char *path, cw_content *content);
