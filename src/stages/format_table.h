/* All formats, and which one a file has. */
#pragma once

#include "formats/format.h"

/* These fail with a list of what there is. */
const cw_format *cw_format_named(const char *name);
const cw_format *cw_format_of_output(const char *path);

/* Goes by the content where the name leaves doubt. */
const cw_format *cw_format_of_input(const char *path, cw_input *input);

/* Does the name end as that of some format that can be read? */
bool cw_format_is_known(const char *path);
