/* All that cellweld knows of the layout of LMDB's file. LMDB trusts its own pages, and a damaged one can make
 * it overwrite the heap or live data, so they are checked before it follows them. `folder` is for messages.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Is the LMDB that is loaded one whose layout is known? If not, nothing else here may be called. */
bool cw_pages_are_known(void);

/* Before LMDB opens the file: checks the two pages by which it sizes its map. */
bool cw_pages_check_head(int descriptor, const char *folder);

/* Checks the whole index. If a writer may be at work, a read transaction has to be open. */
bool cw_pages_check_index(int descriptor, const char *folder);

/* Does a value of this size have pages of its own, so that it can be read from the file in one run? */
static inline bool cw_pages_are_its_own(size_t page_size, size_t value_size) {
    return value_size > page_size / 2;
}

/* Before LMDB frees a value of the map: if it has pages of its own, does their header fit it? */
bool cw_pages_hold_value(const char *map, size_t page_size, size_t offset, size_t size);
