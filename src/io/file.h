/* The bytes of a file or a pipe, with gzip unpacked: the lower half of io/input.h. */
#pragma once

#include "base/text.h"

/* What identifies a file: its bytes as they lie on disk. */
typedef struct {
    uint64_t size, hash;
} cw_content;

typedef struct cw_file cw_file;

cw_file *cw_file_open(const char *path);
void cw_file_close(cw_file *file);

/* The size of a regular file that is not packed, or else UINT64_MAX. */
uint64_t cw_file_size(const cw_file *file);

/* Gives at least one byte, except at the end. */
bool cw_file_read(cw_file *file, void *buffer, size_t bytes, size_t *got);

/* Fails if the file has been written to since it was opened. */
bool cw_file_check(const cw_file *file);

/* Reads what is left, and checks. */
bool cw_file_finish(cw_file *file, cw_content *content);

/* Reads a whole file for its content alone. */
bool cw_content_of(const char *path, cw_content *content);

/* How the contents of the files of one source add up, from a zeroed whole. */
void cw_content_add(cw_content *whole, cw_content part);
