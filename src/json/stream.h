/* Reads JSON that is larger than memory. It only finds where values end, by their quotes and brackets;
 * each value is then parsed on its own, and those of a long list on all threads. Errors give the line. */
#pragma once

#include "base/parallel.h"
#include "base/warnings.h"
#include "io/input.h"
#include "json/value.h"

enum { CW_JSON_END = -1 };

/* Start with `input`, which is text, and `warnings`, and then leave the input to the stream. */
typedef struct {
    cw_input *input;
    cw_warnings *warnings;
    const char *start, *at, *end; /* what the input shows */
    cw_span held;                 /* the rest of that, while `at` runs through text that was put back */
    uint64_t lines_before;
} cw_json_stream;

static inline uint64_t cw_json_stream_line(const cw_json_stream *stream) { return stream->lines_before + 1; }

/* Passes over white space and record separators, and shows the next byte or CW_JSON_END. */
bool cw_json_stream_peek(cw_json_stream *stream, int *next);

/* Takes the next byte, which is one of `choices`. */
bool cw_json_stream_expect(cw_json_stream *stream, const char *choices, int *taken);

/* Appends the text of the next value, or what there is of it. A record also ends where a line begins another,
 * so that one that is cut short does not swallow the rest. */
bool cw_json_stream_take(cw_json_stream *stream, bool is_record, cw_text *text);

/* Makes the text that was just taken come again. It has to last until the stream is past it. */
void cw_json_stream_put_back(cw_json_stream *stream, cw_span text);

/* Reads an object. For each key, a string, `visit` has to take the value from the stream. */
typedef bool (*cw_json_member_visitor)(void *context, const cw_json *key);
bool cw_json_stream_object(cw_json_stream *stream, cw_json_member_visitor visit, void *context);

/* Takes a value that fits in memory, checks it, and adds it to `members` under the key. */
bool cw_json_stream_keep(cw_json_stream *stream, const cw_json *key, cw_text *members);

/* For telling formats apart: does the object that starts so have this member, with this string unless
 * `value` is NULL? The text may be cut anywhere. */
bool cw_json_starts_with(cw_span start, const char *name, const char *value);

/* A string member of a valid object, as it is written between its quotes; else empty. Needs no parse. */
cw_span cw_json_peek_string(cw_span object, const char *name);
