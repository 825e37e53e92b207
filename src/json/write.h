/* Appends JSON to a text. All of it comes out on one line. */
#pragma once

#include "json/tree.h"

/* In quotes and escaped. A byte that is not UTF-8 becomes \udc80 … \udcff, and reads back as that byte. */
void cw_json_put_string(cw_text *text, cw_span content);

/* JSON text, without the white space between its tokens. */
void cw_json_put_compact(cw_text *text, cw_span json);
bool cw_json_copy_compact(const cw_json *value, cw_arena *arena, cw_span *copy);

/* A comma, unless the text is empty or has just opened an array or object. */
static inline void cw_json_put_comma(cw_text *text) {
    if (text->count && text->items[text->count - 1] != '{' && text->items[text->count - 1] != '[')
        cw_put_char(text, ',');
}

/* The rest put that comma first. The name of a key needs no escapes. */
static inline void cw_json_put_key(cw_text *text, const char *name) {
    cw_json_put_comma(text);
    cw_put_char(text, '"');
    cw_put(text, name);
    cw_put(text, "\":");
}

/* The key of a parsed member, and the key with its value. */
void cw_json_put_key_of(cw_text *text, const cw_json *member);
void cw_json_put_member(cw_text *text, const cw_json *member);

/* Members that are compact already. There may be none. */
void cw_json_put_members(cw_text *text, cw_span members);

/* Arrays as the value of a key or as an element; they put no comma first. The numbers are finite. */
void cw_json_put_reals(cw_text *text, const double *reals, size_t count);
void cw_json_put_strings(cw_text *text, const cw_span *strings, size_t count);
