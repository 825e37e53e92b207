/* Turns what a user names into sources: patterns, folders of tiles and lists are expanded, in byte order of
 * the names. The result goes to scratch lists, so that any number of files fits in the budget. */
#pragma once

#include "formats/format.h"
#include "input/side_files.h"
#include "io/pattern.h"

typedef struct {
    cw_lists stored; /* as bytes that end with a NUL */
    cw_list_batch pending;
} cw_path_list;

/* Start with all before `paths`. */
typedef struct {
    const cw_workspace *space;
    cw_warnings *warnings, *notes;
    const cw_format *format;    /* that the user has named, or NULL */
    const cw_unpacked *archive; /* if the input is its folder */

    cw_path_list paths;
    cw_path_list omitted; /* in folders */
    uint64_t bytes;       /* of all the files */
} cw_listing;

/* Fails if an input does not exist or names no source. */
bool cw_listing_make(cw_listing *listing, const char *const *inputs, size_t count);

/* Visits some of the sources, or of what was omitted. */
bool cw_listing_each(const cw_listing *listing, const cw_lists *paths, uint64_t first, uint64_t end,
                     cw_path_visitor visit, void *context);

void cw_listing_free(cw_listing *listing);
#define CW_AUTO_LISTING CW_SCOPED(cw_listing_free) cw_listing
