/* Turns text, however it was saved, into UTF-8 with LF line ends. UTF-16 and UTF-32 are known by their
 * byte-order mark or their zeros. Elsewhere, a byte that is not part of valid UTF-8 is Windows-1252. */
#pragma once

#include "base/text.h"

typedef struct {
    unsigned unit; /* bytes in a code unit */
    bool big_endian;
    bool after_return;
    bool guessed; /* some byte was taken as Windows-1252 */
} cw_decoder;

/* Judges by the first four bytes, and moves `start` past a byte-order mark. */
cw_decoder cw_decoder_for(cw_span *start);

/* How many of these bytes would come out as they are. */
size_t cw_decoder_unchanged(const cw_decoder *decoder, cw_span bytes);

/* Appends to `out` and moves `bytes` on. A character that is cut off stays, unless these bytes are the last.
 * Broken UTF-16 and UTF-32 fail. */
bool cw_decode(cw_decoder *decoder, cw_span *bytes, bool last, cw_text *out);
