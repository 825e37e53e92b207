/* The files of lua/, as lua/embed.lua compiles them in. */
#pragma once

#include <stddef.h>

/* Their chunk names start with this, which tells them from the user's code. */
#define CW_EMBEDDED_MARK "=cellweld:"

typedef struct {
    const char *name; /* as for `require`: "cellweld.store", "cellweld.recipes.skin" */
    const unsigned char *source;
    size_t size;
} cw_embedded_file;

/* Ends with a row whose name is NULL. */
extern const cw_embedded_file cw_embedded_files[];
