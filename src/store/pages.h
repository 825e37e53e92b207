/* LMDB trusts its own pages, and a damaged one can make it overwrite the heap or live data. This checks them
 * before LMDB follows them. Values have their checksums, and are not read. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Reads the whole index, about a thousandth of the file, and holds a bit for each page. If a writer may be at
 * work, a read transaction has to be open. `folder` is for messages. */
bool cw_pages_check(int descriptor, size_t page_size, const char *folder);

/* Before LMDB frees a value of the map: if it has pages of its own, does their header fit it? */
bool cw_pages_hold_value(const char *map, size_t page_size, size_t offset, size_t size);
