/* Keeps a hash of each resolved path, in a sorted array. So a file costs one word, and a question a binary
 * search. */
#include "stages/path_set.h"

#include "base/hash.h"
#include "io/path.h"

static bool hash_path(const char *path, uint64_t *hash) {
    CW_AUTO char *resolved = cw_path_is_stream(path) ? cw_duplicate(path) : cw_path_resolve(path);
    CW_TRY(resolved);
    *hash = cw_hash(resolved, strlen(resolved), 0);
    return true;
}

static bool add_path(void *context, const char *path) {
    cw_path_set *set = context;
    uint64_t hash;
    CW_TRY(hash_path(path, &hash));
    return cw_push(set, hash);
}

bool cw_path_set_fill(cw_path_set *set, const cw_listing *listing) {
    const cw_lists *paths = &listing->paths.stored;
    CW_TRY(cw_listing_each(listing, paths, 0, cw_list_count(paths), add_path, set));
    cw_sort_words(set->items, set->count);
    return true;
}

bool cw_path_set_holds(const cw_path_set *set, const char *path, bool *holds) {
    uint64_t hash;
    CW_TRY(hash_path(path, &hash));
    size_t at = cw_lower_bound(set->items, set->count, hash);
    *holds = at < set->count && set->items[at] == hash;
    return true;
}
