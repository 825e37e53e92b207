/* Finds the paints of each face. One may be meant for a ring, for the polygon, or for a geometry around it,
 * either where it is written or where it is linked to. In each theme the nearest counts. That costs a look-up
 * for each of those that has an id, and nothing in a file without appearance. */
#include "formats/citygml/traits.h"

#include "base/hash.h"
#include "formats/citygml/paints.h"
#include "formats/citygml/positions.h"

enum { MOST_TRAITS = 256, PROJECTION_NUMBERS = 12 };

typedef struct {
    cw_trait trait;
    CW_ARRAY(cw_span) entries;
} theme;

typedef struct {
    cw_gml_member *member;
    const cw_geometry *geometry;
    CW_ARRAY(theme) themes;
    cw_table entry_numbers; /* by the hash of a theme and an entry */

    /* The face at hand. */
    const cw_gml_part *part;
    size_t face, first_path, first_corner;
} painter;

static void free_painter(painter *self) {
    for (size_t i = 0; i < self->themes.count; i++)
        cw_free(self->themes.items[i].entries.items);
    cw_free(self->themes.items);
    cw_free(self->entry_numbers.slots);
}

static bool add_theme(painter *self, cw_trait trait) {
    cw_arena *arena = self->member->results;
    if (self->themes.count == MOST_TRAITS)
        return cw_gml_fail(self->member, self->part->node,
                           "a geometry has over %d themes of materials and textures; remove some",
                           MOST_TRAITS);
    size_t count = cw_choice_count(self->geometry, &trait);
    trait.choices = cw_arena_array(arena, int32_t, count);
    CW_TRY(trait.choices && cw_arena_keep(arena, &trait.theme));
    for (size_t i = 0; i < count; i++)
        trait.choices[i] = -1;
    if (trait.kind == CW_TEXTURE) {
        trait.width = 2;
        trait.values = cw_arena_array(arena, double, 2 * self->geometry->corner_count);
        CW_TRY(trait.values);
        for (size_t i = 0; i < 2 * self->geometry->corner_count; i++)
            trait.values[i] = NAN;
    }
    return cw_push(&self->themes, (theme){.trait = trait});
}

static theme *theme_of(painter *self, const cw_gml_paint *paint) {
    cw_trait_kind kind = paint->kind == CW_PAINT_MATERIAL ? CW_MATERIAL : CW_TEXTURE;
    for (size_t i = 0; i < self->themes.count; i++) {
        theme *known = &self->themes.items[i];
        if (known->trait.kind == kind && cw_span_equal(known->trait.theme, paint->theme))
            return known;
    }
    CW_TRY(add_theme(self, (cw_trait){.kind = kind, .theme = paint->theme}));
    return &self->themes.items[self->themes.count - 1];
}

static bool choose_entry(painter *self, theme *within, cw_span entry, int32_t *choice) {
    uint64_t hash = cw_hash(entry.data, entry.size, (uint64_t)(within - self->themes.items));
    CW_TRY(cw_table_reserve(&self->entry_numbers, self->entry_numbers.count + 1));
    cw_pair *slot = cw_table_probe(&self->entry_numbers, hash, NULL);
    if (slot->value == CW_VACANT) {
        CW_TRY(cw_arena_keep(self->member->results, &entry) && cw_push(&within->entries, entry));
        cw_table_fill(&self->entry_numbers, slot, hash, within->entries.count - 1);
    }
    *choice = (int32_t)slot->value;
    return true;
}

/* False, without an error, unless the numbers give each corner its place in the image. */
static bool map_ring(const painter *self, const cw_gml_paint *paint, size_t corner, size_t size,
                     double *values) {
    const cw_reals *numbers = &self->member->numbers;
    if (paint->kind == CW_PAINT_RING) {
        CW_TRY(numbers->count == 2 * size || numbers->count == 2 * (size + 1));
        memcpy(values, numbers->items, 2 * size * sizeof(double));
        if (self->part->is_reversed)
            cw_gml_reverse_rows(values + 2, size - 1, 2);
        return true;
    }
    CW_TRY(numbers->count == PROJECTION_NUMBERS);
    for (size_t i = 0; i < size; i++) {
        double image[3];
        for (size_t row = 0; row < 3; row++)
            image[row] = cw_dot(numbers->items + 4 * row, self->geometry->points + 3 * (corner + i)) +
                         numbers->items[4 * row + 3];
        values[2 * i] = image[0] / image[2];
        values[2 * i + 1] = image[1] / image[2];
        CW_TRY(isfinite(values[2 * i]) && isfinite(values[2 * i + 1]));
    }
    return true;
}

static bool paint_ring(painter *self, const cw_gml_paint *paint, size_t path, size_t corner) {
    cw_gml_member *member = self->member;
    theme *within = theme_of(self, paint);
    CW_TRY(within);
    if (within->trait.choices[path] >= 0)
        return true;
    size_t size = self->geometry->paths.sizes[path];
    double *values = within->trait.values + 2 * corner;
    member->numbers.count = 0;
    bool has_numbers = cw_gml_read_numbers(member, self->part->node, paint->numbers, &member->numbers);
    CW_TRY(has_numbers || cw_last_error()->kind == CW_ERROR_INPUT);
    if (has_numbers && map_ring(self, paint, corner, size, values))
        return choose_entry(self, within, paint->entry, &within->trait.choices[path]);
    for (size_t i = 0; i < 2 * size; i++)
        values[i] = NAN;
    cw_gml_tell(member, cw_store_warnings(member->import->store),
                "the texture coordinates of # {ring do not fit it|rings do not fit them}, and are left out",
                self->part->node);
    return true;
}

static bool paint_face(painter *self, const cw_gml_paint *paint) {
    if (paint->kind == CW_PAINT_MATERIAL) {
        theme *within = theme_of(self, paint);
        CW_TRY(within);
        int32_t *choice = &within->trait.choices[self->face];
        return *choice >= 0 || choose_entry(self, within, paint->entry, choice);
    }
    size_t corner = self->first_corner;
    for (size_t i = 0; i < self->geometry->faces.sizes[self->face]; i++) {
        CW_TRY(paint_ring(self, paint, self->first_path + i, corner));
        corner += self->geometry->paths.sizes[self->first_path + i];
    }
    return true;
}

static bool paint_as(painter *self, const cw_gml_node *node) {
    const cw_gml_paint *paint = NULL;
    CW_TRY(!node->attributes || cw_gml_find_paints(self->member, node, &paint));
    for (; paint; paint = paint->next)
        CW_TRY(paint->kind == CW_PAINT_RING || paint_face(self, paint));
    return true;
}

static bool paint_from_surfaces(painter *self) {
    const cw_gml_part *part = self->part;
    /* An orientable surface is there to give the other side a look of its own. */
    for (const cw_gml_route *step = part->route; step; step = step->outer)
        CW_TRY(cw_gml_word_of(step->node) != CW_WORD_ORIENTABLE || paint_as(self, step->node));
    for (const cw_gml_node *node = part->node; node && node->name->space == CW_SPACE_GML; node = node->parent)
        CW_TRY(paint_as(self, node));
    for (const cw_gml_route *step = part->route; step; step = step->outer)
        CW_TRY(paint_as(self, step->node));
    return true;
}

static bool paint_all(painter *self, const cw_gml_part *parts, const cw_gml_node *const *rings) {
    const cw_geometry *geometry = self->geometry;
    for (; self->face < geometry->faces.count; self->face++) {
        self->part = &parts[self->face];
        size_t corner = self->first_corner;
        size_t end = self->first_path + geometry->faces.sizes[self->face];
        for (size_t path = self->first_path; path < end; path++) {
            const cw_gml_paint *paint;
            CW_TRY(cw_gml_find_paints(self->member, rings[path], &paint));
            for (; paint; paint = paint->next)
                CW_TRY(paint->kind != CW_PAINT_RING || paint_ring(self, paint, path, corner));
            corner += geometry->paths.sizes[path];
        }
        CW_TRY(paint_from_surfaces(self));
        self->first_path = end;
        self->first_corner = corner;
    }
    return true;
}

bool cw_gml_paint_faces(cw_gml_member *member, const cw_gml_part *parts, const cw_gml_node *const *rings,
                        cw_geometry *geometry) {
    if (member->paints.count == 0 && !cw_shelf_is_used(member->shelf))
        return true;
    CW_SCOPED(free_painter) painter self = {.member = member, .geometry = geometry};
    CW_TRY(paint_all(&self, parts, rings));

    cw_trait *traits = cw_arena_array(member->results, cw_trait, geometry->trait_count + self.themes.count);
    CW_TRY(traits);
    memcpy(traits, geometry->traits, geometry->trait_count * sizeof *traits);
    geometry->traits = traits;
    for (size_t i = 0; i < self.themes.count; i++) {
        theme *each = &self.themes.items[i];
        if (each->entries.count == 0)
            continue;
        each->trait.entry_count = each->entries.count;
        each->trait.entries =
            cw_arena_copy(member->results, each->entries.items, each->entries.count * sizeof(cw_span));
        CW_TRY(each->trait.entries);
        traits[geometry->trait_count++] = each->trait;
    }
    return true;
}
