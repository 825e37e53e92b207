/* Turns text in a named code page into UTF-8, a few bytes at a time. */
#pragma once

#include "base/text.h"

typedef struct cw_code_page cw_code_page;

bool cw_code_page_is_known(const char *name);

/* Takes the names that iconv knows, in any case. */
cw_code_page *cw_code_page_open(const char *name);
void cw_code_page_close(cw_code_page **page);
#define CW_AUTO_CODE_PAGE CW_SCOPED(cw_code_page_close) cw_code_page

/* Appends to `out` and moves `bytes` on. A character that is cut off stays, unless these bytes are the last.
 * Bytes that mean nothing in the code page fail. */
bool cw_code_page_decode(cw_code_page *page, cw_span *bytes, bool last, cw_text *out);

/* For a text that is whole. A byte that means nothing becomes U+FFFD, and sets `is_damaged`. */
bool cw_code_page_decode_leniently(cw_code_page *page, cw_span bytes, cw_text *out, bool *is_damaged);
#define CW_REPLACEMENT_CHARACTER "\xEF\xBF\xBD"

/* Whether the first text beyond ASCII was valid UTF-8 before it was decoded, and has changed. Text in another
 * code page hardly ever is. */
bool cw_code_page_has_met_utf8(const cw_code_page *page);
