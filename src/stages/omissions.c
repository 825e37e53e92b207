/* A map that lacks a sheet must not pass for whole, but a folder may hold a second copy of a sheet in another
 * format. The stem and the folders tell the two apart. Sheets in different folders often share a stem, so
 * there the content has to be equal too, which costs one pass over the sources. All sources of the listing
 * count, so naming the file as well silences the warning. A folder within a folder is searched until it shows
 * a loss. */
#include "stages/omissions.h"

#include <unistd.h>

#include "io/path.h"
#include "io/pattern.h"
#include "stages/folders.h"
#include "stages/parts.h"

enum { DEEPEST_SEARCH = 4 }; /* links may lead in circles */

typedef struct {
    const cw_listing *listing;
    cw_words sheets, stems, contents; /* hashes of the sources; sorted */
    uint64_t told;
    unsigned depth;
    bool has_copy, has_loss; /* in the path at hand */
} review;

static void free_review(review *all) {
    cw_free(all->sheets.items);
    cw_free(all->stems.items);
    cw_free(all->contents.items);
}

static bool add_sheet(void *set, const char *path) { return cw_push((cw_words *)set, cw_sheet_hash(path)); }
static bool add_stem(void *set, const char *path) { return cw_push((cw_words *)set, cw_stem_hash(path)); }

static bool add_content(void *set, const char *path) {
    cw_content content = {0};
    if (!cw_path_is_stream(path))
        CW_TRY(cw_parts_content(path, &content));
    return cw_push((cw_words *)set, content.hash);
}

/* Would `add` give some source the hash that it gives the path? Fills the set at the first call. */
static bool matches_source(const review *all, const char *path, cw_path_visitor add, cw_words *set,
                           bool *matches) {
    const cw_lists *sources = &all->listing->paths.stored;
    if (set->count == 0) {
        CW_TRY(cw_listing_each(all->listing, sources, 0, cw_list_count(sources), add, set));
        set->count = cw_sort_distinct(set->items, set->count);
    }
    CW_AUTO cw_words own = {0};
    CW_TRY(add(&own, path));
    size_t at = cw_lower_bound(set->items, set->count, own.items[0]);
    *matches = at < set->count && set->items[at] == own.items[0];
    return true;
}

static bool is_copy_of_source(review *all, const char *path, bool *is_copy) {
    CW_TRY(matches_source(all, path, add_sheet, &all->sheets, is_copy));
    if (*is_copy || access(path, R_OK) != 0)
        return true;
    bool shares_stem;
    CW_TRY(matches_source(all, path, add_stem, &all->stems, &shares_stem));
    return !shares_stem || matches_source(all, path, add_content, &all->contents, is_copy);
}

static bool search(void *context, const char *path) {
    review *all = context;
    if (all->has_loss)
        return true;
    bool holds;
    CW_TRY(cw_holds_geometry(path, &holds));
    if (holds) {
        CW_TRY(is_copy_of_source(all, path, &all->has_copy));
        all->has_loss = !all->has_copy;
    } else if (cw_path_is_folder(path) && all->depth < DEEPEST_SEARCH) {
        all->depth++;
        /* A folder that may not be listed, such as lost+found, shows no geometry. */
        CW_TRY(access(path, R_OK | X_OK) != 0 || cw_folder_each(all->listing->space, path, search, all));
        all->depth--;
    }
    return true;
}

static bool tell(void *context, const char *path) {
    review *all = context;
    const cw_listing *listing = all->listing;
    all->has_copy = false;
    all->has_loss = false;
    CW_TRY(search(all, path));
    const cw_unpacked *archive = listing->archive;
    CW_AUTO char *name = archive ? cw_member_path(archive, path, archive->name) : cw_duplicate(path);
    CW_TRY(name);
    const char *message = archive ? "passed over what is no source in an archive"
                                  : "passed over what is no tile in a folder of tiles";
    if (all->has_loss)
        message = archive
                      ? "passed over geometry in an archive; unpack it, and name all that is wanted"
                      : "passed over geometry in a folder; name it as an input too, or name only the files "
                        "that are wanted";
    else if (all->has_copy)
        message = "passed over what has the stem of a source, as another copy of it";
    cw_warn(all->has_loss ? listing->warnings : listing->notes, message, 1, all->told++, cw_span_of(name));
    return true;
}

bool cw_tell_of_omissions(const cw_listing *listing) {
    CW_SCOPED(free_review) review all = {.listing = listing};
    const cw_lists *omitted = &listing->omitted.stored;
    return cw_listing_each(listing, omitted, 0, cw_list_count(omitted), tell, &all);
}
