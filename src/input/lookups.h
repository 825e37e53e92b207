/* The lists of a file that its geometries refer to by index, counted from 0. A geometry "with indices":
 * - has `corners` and no `points`, even if it is loose;
 * - has an index, or NaN, as the first of each corner's `values` in a trait;
 * - has indices as the `choices` of a material or texture that has no `entries`. */
#pragma once

#include "base/warnings.h"
#include "model/feature.h"

/* The lists of numbers. */
typedef enum { CW_LOOKUP_POINTS, CW_LOOKUP_TEXTURE_POINTS, CW_LOOKUP_NORMALS, CW_LOOKUPS } cw_lookup;

static inline unsigned cw_lookup_width(cw_lookup lookup) {
    return lookup == CW_LOOKUP_TEXTURE_POINTS ? 2 : 3;
}

/* For a texture or normals. */
static inline cw_lookup cw_lookup_of(const cw_trait *trait) {
    return trait->kind == CW_TEXTURE ? CW_LOOKUP_TEXTURE_POINTS : CW_LOOKUP_NORMALS;
}

static inline bool cw_has_indexed_entries(const cw_trait *trait) {
    return (trait->kind == CW_MATERIAL || trait->kind == CW_TEXTURE) && trait->choices && !trait->entries;
}

/* The lists of JSON objects. */
enum { CW_MATERIAL_ENTRIES, CW_TEXTURE_ENTRIES, CW_ENTRY_LISTS };

static inline size_t cw_entry_list_of(const cw_trait *trait) {
    return trait->kind == CW_TEXTURE ? CW_TEXTURE_ENTRIES : CW_MATERIAL_ENTRIES;
}

/* Lists that are in memory. Zeroed ones are empty. */
typedef struct {
    cw_reals rows[CW_LOOKUPS];
    CW_ARRAY(cw_span) entries[CW_ENTRY_LISTS];
} cw_lookups;

void cw_lookups_clear(cw_lookups *lookups);
void cw_lookups_free(cw_lookups *lookups);

/* Fails unless all corners are below the number of points. */
bool cw_check_corners(const cw_geometry *geometry, uint64_t point_count);

/* Gives a geometry with indices its points. */
bool cw_look_up_points(const cw_lookups *lookups, cw_geometry *geometry, cw_arena *arena);

/* Gives its traits their values and entries. An index past the end counts as none, with a warning. */
bool cw_look_up_traits(const cw_lookups *lookups, cw_geometry *geometry, cw_arena *arena,
                       cw_warnings *warnings);
