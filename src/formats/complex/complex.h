/* The complex directory: vertices and coboundary matrices as Matrix Market files. */
#pragma once

#include "formats/format.h"

#define CW_VERTICES_FILE "vertices.mtx"

extern const cw_format cw_format_complex;

/* The path of the file that holds the cells of a dimension, whether it exists or not. It ends in .gz if only
 * that one exists. The caller frees it. */
char *cw_matrix_folder_file(const char *folder, unsigned dimension);

/* Is this folder one? */
bool cw_matrix_folder_find(const char *folder, bool *found);

bool cw_matrix_folder_read(cw_import *import, const char *folder);
bool cw_matrix_folder_write(const cw_export *export);
