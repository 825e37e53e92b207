/* XML as text, in the encoding that it declares. */
#pragma once

#include "io/input.h"

/* From here on the input gives UTF-8, without the declaration, which would name the wrong encoding.
 * `encoding` is the one that has been named for the input, or NULL to go by the declaration. */
bool cw_input_decode_xml(cw_input *input, const char *encoding);
