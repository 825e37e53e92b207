/* Turns what a user names into sources: patterns, folders of tiles and lists are expanded, in byte order of
 * the names. The result goes to scratch lists, so that any number of files fits in the budget. */
#pragma once

#include "base/warnings.h"
#include "store/lists.h"

/* Start with `{space, notes}` and the option. */
typedef struct {
    const cw_workspace *space;
    cw_warnings *notes;
    bool any_name;  /* a folder's files count whatever their extension */
    cw_lists paths; /* as bytes that end with a NUL */
    uint64_t bytes; /* of all the files */
    cw_list_batch pending;
} cw_listing;

/* Fails if an input does not exist or names no source. */
bool cw_listing_make(cw_listing *listing, const char *const *inputs, size_t count);

void cw_listing_free(cw_listing *listing);
#define CW_AUTO_LISTING CW_SCOPED(cw_listing_free) cw_listing
