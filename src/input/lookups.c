/* Replaces a geometry's indices by the points, values and entries that they refer to. Each geometry then
 * stands alone, and keeps only the materials and textures that it uses. It costs a copy for each corner,
 * and a sort of the choices. */
#include "input/lookups.h"

#include <inttypes.h>
#include <math.h>

void cw_lookups_clear(cw_lookups *lookups) {
    for (size_t i = 0; i < CW_LOOKUPS; i++)
        lookups->rows[i].count = 0;
    for (size_t i = 0; i < CW_ENTRY_LISTS; i++)
        lookups->entries[i].count = 0;
}

void cw_lookups_free(cw_lookups *lookups) {
    for (size_t i = 0; i < CW_LOOKUPS; i++)
        cw_free(lookups->rows[i].items);
    for (size_t i = 0; i < CW_ENTRY_LISTS; i++)
        cw_free(lookups->entries[i].items);
    *lookups = (cw_lookups){0};
}

bool cw_check_corners(const cw_geometry *geometry, uint64_t point_count) {
    for (size_t i = 0; i < geometry->corner_count; i++)
        if (geometry->corners[i] >= point_count)
            return cw_fail("the vertex index %" PRIu64 " is out of range: there are %" PRIu64
                           " vertices, counted from 0",
                           geometry->corners[i], point_count);
    return true;
}

bool cw_look_up_points(const cw_lookups *lookups, cw_geometry *geometry, cw_arena *arena) {
    const cw_reals *points = &lookups->rows[CW_LOOKUP_POINTS];
    CW_TRY(cw_check_corners(geometry, points->count / 3));
    geometry->points = cw_arena_array(arena, double, 3 * geometry->corner_count);
    CW_TRY(geometry->points);
    for (size_t i = 0; i < geometry->corner_count; i++)
        memcpy(geometry->points + 3 * i, points->items + 3 * geometry->corners[i], 3 * sizeof(double));
    return true;
}

static void look_up_values(const cw_lookups *lookups, size_t corners, cw_trait *trait, bool *dangles) {
    const cw_reals *rows = &lookups->rows[cw_lookup_of(trait)];
    size_t width = trait->width;
    size_t row_count = rows->count / width;
    for (double *value = trait->values; value < trait->values + corners * width; value += width) {
        double index = *value;
        *dangles |= index >= (double)row_count;
        for (size_t i = 0; i < width; i++)
            value[i] = index < (double)row_count ? rows->items[(size_t)index * width + i] : NAN;
    }
}

static bool look_up_entries(const cw_lookups *lookups, size_t count, cw_trait *trait, cw_arena *arena,
                            bool *dangles) {
    size_t list = cw_entry_list_of(trait);
    size_t used = 0;
    uint64_t *indices = cw_arena_array(arena, uint64_t, count);
    CW_TRY(indices);
    for (int32_t *choice = trait->choices; choice < trait->choices + count; choice++) {
        if (*choice >= 0 && (size_t)*choice >= lookups->entries[list].count) {
            *dangles = true;
            *choice = -1;
        }
        if (*choice >= 0 && (!used || indices[used - 1] != (uint64_t)*choice))
            indices[used++] = (uint64_t)*choice;
    }
    trait->entry_count = cw_sort_distinct(indices, used);
    trait->entries = cw_arena_array(arena, cw_span, trait->entry_count);
    CW_TRY(trait->entries);
    for (size_t i = 0; i < trait->entry_count; i++)
        trait->entries[i] = lookups->entries[list].items[indices[i]];
    for (int32_t *choice = trait->choices; choice < trait->choices + count; choice++)
        if (*choice >= 0)
            *choice = (int32_t)cw_lower_bound(indices, trait->entry_count, (uint64_t)*choice);
    return true;
}

bool cw_look_up_traits(const cw_lookups *lookups, cw_geometry *geometry, cw_arena *arena,
                       cw_warnings *warnings) {
    bool dangles = false;
    for (size_t i = 0; i < geometry->trait_count; i++) {
        cw_trait *trait = &geometry->traits[i];
        if (trait->values)
            look_up_values(lookups, geometry->corner_count, trait, &dangles);
        if (cw_has_indexed_entries(trait))
            CW_TRY(look_up_entries(lookups, cw_choice_count(geometry, trait), trait, arena, &dangles));
    }
    cw_warn_count(warnings,
                  "# {geometry refers|geometries refer} to materials, textures, texture coordinates or "
                  "normals that {its|their} file does not have; those references are left out",
                  dangles);
    return true;
}
