/* Variables that release what they own on every way out of their scope. */
#pragma once

/* ISO C has no transparent unions, and -Wpedantic would say so wherever CW_AUTO is used. */
#pragma GCC system_header

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Runs `release(&variable)`. A struct that owns something has such a function, which takes its own type. */
#define CW_SCOPED(release) __attribute__((cleanup(release)))

/* For a variable of one of the types below. Any other does not compile. */
#define CW_AUTO CW_SCOPED(cw_release)

/* For a pointer to any other type, from cw_allocate. One variable to a declaration. */
#define CW_AUTO_POINTER(type) CW_SCOPED(cw_release_unchecked) type *

/* For a growable array of any other type. */
#define CW_AUTO_ARRAY(type) CW_SCOPED(cw_release_unchecked) CW_ARRAY(type)

/* Each is the address of a pointer, or of a container of this folder that starts with its one pointer. */
typedef union __attribute__((transparent_union)) {
    char **characters;
    bool **flags;
    uint8_t **bytes;
    uint32_t **counts;
    uint64_t **words;
    int64_t **integers;
    double **reals;
    struct cw_bytes *byte_array;
    struct cw_counts *count_array;
    struct cw_words *word_array;
    struct cw_reals *real_array;
    struct cw_text *text;
    struct cw_table *table;
} cw_releasable;

/* Takes a block from cw_allocate, or NULL. */
void cw_free(void *block);

static inline void cw_release_unchecked(void *variable) { cw_free(*(void **)variable); }

#ifdef __clang__ /* its `cleanup` takes no transparent union, so the types are checked by GCC alone */
#define cw_release cw_release_unchecked
#else
static inline void cw_release(cw_releasable variable) { cw_release_unchecked(variable.characters); }
#endif
