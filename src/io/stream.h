/* The bytes of a file or a pipe, with gzip unpacked: the lower half of io/input.h. */
#pragma once

#include "base/text.h"

/* What identifies a file: its bytes as they lie on disk. */
typedef struct {
    uint64_t size, hash;
} cw_content;

typedef struct cw_stream cw_stream;

cw_stream *cw_stream_open(const char *path);
void cw_stream_close(cw_stream *stream);

/* The size of a regular file that is not packed, or else UINT64_MAX. */
uint64_t cw_stream_size(const cw_stream *stream);

/* Gives at least one byte, except at the end. */
bool cw_stream_read(cw_stream *stream, void *buffer, size_t bytes, size_t *got);

/* Fails if the file has been written to since it was opened. */
bool cw_stream_check(const cw_stream *stream);

/* Reads what is left, and checks. */
bool cw_stream_finish(cw_stream *stream, cw_content *content);

/* Reads a whole file for its content alone. */
bool cw_content_of(const char *path, cw_content *content);

/* How the contents of the files of one source add up, from a zeroed whole. */
void cw_content_add(cw_content *whole, cw_content part);
