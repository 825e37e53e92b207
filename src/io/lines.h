/* Text as lines of words, for the formats that are made of them. Blank lines and comments are passed over. */
#pragma once

#include "io/input.h"

#define CW_LONGEST_LINE (64 * CW_MIB)

/* Start with `{.input = input}` and the options, on an input that decodes text.  */
typedef struct {
    cw_text joined;
    cw_input *input;
    char comment; /* at the start of a word it hides the rest of the line; 0 for none */
    /* After one of these keywords, a mark that cw_is_name_mark allows is no comment. May be NULL. */
    bool (*takes_name)(cw_span keyword);
    bool continues;  /* a backslash at the end of a line joins the next to it */
    uint64_t number; /* of the line that was given last, from 1 */
    uint64_t passed;
} cw_lines;

static inline void cw_lines_free(cw_lines *lines) { cw_free(lines->joined.items); }

/* The next line that has a word, trimmed; empty at the end. Valid until the input is used again. */
bool cw_lines_next(cw_lines *lines, cw_span *line);

/* Puts the number of the last line in front of the error. */
#define cw_fail_on_line(lines) cw_fail_at("line %llu", (unsigned long long)(lines)->number)

static inline bool cw_is_blank(char character) { return (uint8_t)(character - 1) < ' '; }

cw_span cw_trim(cw_span text);

/* Does the comment mark at `at` look like part of a name, as in "Material #25"? */
bool cw_is_name_mark(cw_span text, size_t at);

/* The text up to the first mark that starts a word, trimmed. */
cw_span cw_without_comment(cw_span text, char mark);

/* Takes the first word off the line; it is empty if none is left. What remains starts with a word. */
cw_span cw_take_word(cw_span *line);

/* Is it one of the choices, which spaces separate, in any case? */
bool cw_word_is(cw_span word, const char *choices);

/* Numbers may have a plus sign, a Fortran exponent or a decimal comma. False, without an error, for a word
 * that is none. A whole number may be written as a real one. */
bool cw_word_to_real(cw_span word, double *value);
bool cw_word_to_integer(cw_span word, int64_t *value);

/* These fail with a message that names `what`, such as "a coordinate". A real may be NaN or infinite. */
bool cw_take_real(cw_span *line, const char *what, double *value);
bool cw_take_integer(cw_span *line, const char *what, int64_t *value);
bool cw_take_count(cw_span *line, const char *what, uint64_t *value);

/* Takes `count` finite coordinates. */
bool cw_take_coordinates(cw_span *line, size_t count, double *values);
