/* The one reader of files. It unpacks gzip, hashes the content, and advances the progress.
 * Only a failure to open names the file. */
#pragma once

#include "io/file.h"

typedef struct cw_input cw_input;

/* "-" is standard input. */
cw_input *cw_input_open(const char *path);
void cw_input_close(cw_input **input);
#define CW_AUTO_INPUT CW_SCOPED(cw_input_close) cw_input

/* Another reader of the same file, from its start and with the same location. Not for a pipe. */
cw_input *cw_input_open_again(const cw_input *input);

/* As io/path.h has it, for finding the files that this one refers to. */
const char *cw_input_location(const cw_input *input);

/* Gives it another location, such as where a copy came from. */
bool cw_input_relocate(cw_input *input, const char *location);

/* Names the code page of its text, before any is decoded. A byte-order mark overrules it. NULL names none. */
bool cw_input_name_encoding(cw_input *input, const char *name);

/* From here on it gives UTF-8 with LF line ends, however the text was saved. A second call does nothing. */
bool cw_input_decode_text(cw_input *input);

/* Appends some text from an input that is otherwise binary, decoded in the same way. */
bool cw_input_decode_part(cw_input *input, cw_span part, cw_text *out);

/* A warning, as a literal, if the text so far may have been read in the wrong code page; or else NULL. */
const char *cw_input_encoding_doubt(const cw_input *input);

/* Shows at least `bytes` without taking them; fewer only at the end. Valid until the next peek or read. */
bool cw_input_peek(cw_input *input, size_t bytes, cw_span *ahead);
void cw_input_skip(cw_input *input, size_t peeked_bytes);

/* Takes `bytes`; fewer only at the end. Large reads go straight to the buffer. */
bool cw_input_read(cw_input *input, void *buffer, size_t bytes, size_t *got);

/* Fails if the file has been written to since it was opened. */
bool cw_input_check(const cw_input *input);

/* Passes over what is left, and checks. */
bool cw_input_finish(cw_input *input, cw_content *content);
