/* zlib, on the one allocator. So when it runs out of memory, the error is already set. */
#pragma once

#define ZLIB_CONST
#include <zlib.h>

#include "base/memory.h"

enum { CW_GZIP_WINDOW = 16 + MAX_WBITS };

static inline void *cw_gzip_allocate(void *context, uInt count, uInt size) {
    (void)context;
    return cw_allocate((size_t)count * size);
}

static inline void cw_gzip_free(void *context, void *block) {
    (void)context;
    cw_free(block);
}

static inline z_stream cw_gzip_stream(void) {
    return (z_stream){.zalloc = cw_gzip_allocate, .zfree = cw_gzip_free};
}
