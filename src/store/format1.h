/* Stores of format 1. Their blocks are those of today's format; only the record that counts them differs. */
#pragma once

#include "base/text.h"

/* Appends the directory that says what a mark of format 1 says. False, without an error, unless the bytes are
 * such a mark. */
bool cw_format1_put_directory(cw_span bytes, cw_text *directory);
