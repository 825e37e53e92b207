/* The one reader of files. It unpacks gzip, hashes the content, and advances the progress. */
#pragma once

#include "base/text.h"

typedef struct cw_input cw_input;

/* "-" is standard input. */
cw_input *cw_input_open(const char *path);
void cw_input_close(cw_input **input);
#define CW_AUTO_INPUT CW_SCOPED(cw_input_close) cw_input

/* From here on it gives UTF-8 with LF line ends, however the text was saved. */
bool cw_input_decode_text(cw_input *input);

/* Shows at least `bytes` without taking them; fewer only at the end. Valid until the next call. */
bool cw_input_peek(cw_input *input, size_t bytes, cw_span *ahead);
void cw_input_skip(cw_input *input, size_t peeked_bytes);

/* Takes `bytes`; fewer only at the end. */
bool cw_input_read(cw_input *input, void *buffer, size_t bytes, size_t *got);
