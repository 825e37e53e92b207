/* A map that lacks a sheet must not pass for whole, but a folder may hold a second copy of a sheet in another
 * format. The stem tells the two apart. It is held against all sources of the listing, so naming the file as
 * well silences the warning. A folder within a folder is searched until it shows one such file. */
#include "stages/omissions.h"

#include <unistd.h>

#include "io/path.h"
#include "io/pattern.h"
#include "stages/folders.h"

enum { DEEPEST_SEARCH = 4 }; /* links may lead in circles */

typedef struct {
    const cw_listing *listing;
    cw_words stems; /* of the sources; sorted */
    uint64_t told;
    unsigned depth;
    bool has_copy, has_loss; /* in the path at hand */
} review;

static void free_review(review *all) { cw_free(all->stems.items); }

static bool add_stem(void *stems, const char *path) { return cw_push((cw_words *)stems, cw_stem_hash(path)); }

static bool has_stem_of_source(review *all, const char *path, bool *has) {
    const cw_lists *sources = &all->listing->paths.stored;
    cw_words *stems = &all->stems;
    if (stems->count == 0) {
        CW_TRY(cw_listing_each(all->listing, sources, 0, cw_list_count(sources), add_stem, stems));
        stems->count = cw_sort_distinct(stems->items, stems->count);
    }
    uint64_t stem = cw_stem_hash(path);
    size_t at = cw_lower_bound(stems->items, stems->count, stem);
    *has = at < stems->count && stems->items[at] == stem;
    return true;
}

static bool search(void *context, const char *path) {
    review *all = context;
    if (all->has_loss)
        return true;
    bool holds;
    CW_TRY(cw_holds_geometry(path, &holds));
    if (holds) {
        CW_TRY(has_stem_of_source(all, path, &all->has_copy));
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
