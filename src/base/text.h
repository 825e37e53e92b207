/* Borrowed strings, and a buffer to build text in. */
#pragma once

#include "base/array.h"

typedef struct {
    const char *data;
    size_t size;
} cw_span;

#define CW_SPAN(literal) ((cw_span){literal, sizeof(literal) - 1})

/* Arguments for "%.*s", cut to a length that suits a message. */
#define CW_SHOW(span) (int)CW_MIN((span).size, 120), (span).data ? (span).data : ""

static inline cw_span cw_span_of(const char *text) { return (cw_span){text, text ? strlen(text) : 0}; }

static inline bool cw_span_equal(cw_span a, cw_span b) {
    return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

static inline bool cw_span_is(cw_span span, const char *text) {
    return cw_span_equal(span, cw_span_of(text));
}

/* Is this a later byte of a character in UTF-8? Text must not be cut in front of one. */
static inline bool cw_continues_character(char byte) { return (byte & 0xc0) == 0x80; }

bool cw_span_equal_any_case(cw_span a, cw_span b);

static inline bool cw_span_is_any_case(cw_span span, const char *text) {
    return cw_span_equal_any_case(span, cw_span_of(text));
}

/* Appending never reports failure. It sets `failed`, which the owner checks once at the end. */
typedef struct cw_text {
    char *items;
    size_t count, capacity;
    bool failed;
} cw_text;
_Static_assert(offsetof(cw_text, items) == 0, "CW_AUTO and cw_array_grow rely on it");

/* Room for `bytes` more at the end, or NULL; the caller adds what it uses to `count`. */
static inline char *cw_text_room(cw_text *text, size_t bytes) {
    if (text->count + bytes >= text->capacity &&
        (text->failed || !cw_array_grow(text, text->count + bytes + 1, 1))) {
        text->failed = true;
        return NULL;
    }
    return text->items + text->count;
}

static inline void cw_put_bytes(cw_text *text, const void *data, size_t size) {
    char *room = cw_text_room(text, size);
    if (room && data && size) {
        memcpy(room, data, size);
        text->count += size;
    }
}

static inline void cw_put_span(cw_text *text, cw_span span) { cw_put_bytes(text, span.data, span.size); }
static inline void cw_put(cw_text *text, const char *string) { cw_put_bytes(text, string, strlen(string)); }
static inline void cw_put_char(cw_text *text, char character) { cw_put_bytes(text, &character, 1); }

void cw_put_real(cw_text *text, double value);
void cw_put_integer(cw_text *text, int64_t value);
void cw_put_format(cw_text *text, const char *format, ...) CW_PRINTF(2);

static inline cw_span cw_text_span(const cw_text *text) { return (cw_span){text->items, text->count}; }

/* The text with a terminating NUL, or NULL if it has failed. */
char *cw_text_string(cw_text *text);
