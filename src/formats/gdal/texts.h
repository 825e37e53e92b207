/* The texts of one source as UTF-8, where each comes on its own, such as the values of a table. Every guess
 * at their encoding is counted in a warning. */
#pragma once

#include "input/import.h"
#include "io/code_page.h"

/* A zeroed one is closed. */
typedef struct {
    cw_warnings *warnings;
    cw_code_page *code_page; /* may be NULL */
    bool prefers_utf8;       /* the code page is only for texts that are not UTF-8 */
    bool is_default;         /* it is Western, which programs declare without looking at the text */
    bool overrides_utf8;     /* the user has named the code page, and the source declares UTF-8 */
    bool is_confirmed;       /* a text has shown that the source is not UTF-8 throughout */
    cw_text decoded;
} cw_texts;

/* `declared` is the source's own name for its encoding, or empty. The option `encoding` overrides it. */
bool cw_texts_open(cw_texts *texts, cw_import *import, cw_span declared);

/* For a format that prescribes UTF-8. The option `encoding` applies to the texts that are not. */
bool cw_texts_open_unicode(cw_texts *texts, cw_import *import);

void cw_texts_close(cw_texts *texts);

/* The result lasts as long as `bytes`, and until the next call. */
bool cw_texts_decode(cw_texts *texts, cw_span bytes, cw_span *text);

/* The size of the longest start of a UTF-8 text that has at most so many bytes and cuts no character. */
size_t cw_whole_characters(cw_span text, size_t most_bytes);
