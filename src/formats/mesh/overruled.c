/* Sorts a hash of each member's look by its merged cell, and compares it with the first of that cell. That
 * costs one external sort, whatever the order of the input, and nothing if no cells have merged. */
#include "formats/mesh/overruled.h"

#include "base/hash.h"
#include "base/progress.h"
#include "external/scatter.h"
#include "io/lines.h"

enum { SORTER_SHARE = 4 }; /* one part in so many of the memory */

bool cw_count_overruled(cw_sorter *looks, uint64_t *count) {
    uint64_t cell = CW_NONE;
    uint64_t first_look = 0;
    *count = 0;
    for (;;) {
        cw_sorted member;
        CW_TRY(cw_sorter_next(looks, &member));
        if (!member.found)
            return true;
        uint64_t look = *(const uint64_t *)member.data;
        if (member.major != cell) {
            cell = member.major;
            first_look = member.minor == CW_MAY_BE_FIRST ? look : 0;
        }
        if (look != 0 && look != first_look)
            ++*count;
    }
}

typedef struct {
    const cw_mesh_values *values;
    unsigned dimension;
    const cw_properties *properties;
    const cw_counts *positions; /* of those that are compared */
    cw_sorter *looks;
} comparison;

/* A sum, so that it does not matter at which corner a list starts. Zeros add nothing. */
static uint64_t look_of(const comparison *all, const uint64_t *values) {
    uint64_t look = 0;
    for (size_t i = 0; i < all->positions->count; i++) {
        size_t position = all->positions->items[i];
        const uint64_t *words = cw_property_words(all->properties, values, position);
        uint64_t length = all->properties->items[position].length_type ? *words++ : 1;
        for (size_t k = 0; k < length; k++)
            if (words[k] != 0)
                look += cw_hash(&words[k], sizeof *words, position);
    }
    return look;
}

static bool add_looks(void *context, uint64_t first, size_t count, uint64_t *terms) {
    const comparison *all = context;
    CW_AUTO cw_words cells = {0};
    CW_AUTO cw_bytes is_coloured = {0};
    CW_AUTO_BATCH values = {0};
    size_t step = CW_MAX(count / all->properties->count, 1);
    for (size_t start = 0; start < count; start += step) {
        cells.count = 0;
        for (size_t i = start; i < CW_MIN(start + step, count); i++)
            if (terms[i] != CW_NONE)
                CW_TRY(cw_push(&cells, first + i));
        CW_TRY(cw_mesh_input_values(all->values, all->dimension, &cells, &values, &is_coloured));
        for (size_t i = 0; i < cells.count; i++) {
            /* Black is a colour of a face, and zeros are values of a vertex. */
            bool has_zeros = all->dimension == 0 || is_coloured.items[i];
            uint64_t look = look_of(all, cw_list_items(&values, i)) + has_zeros;
            uint64_t cell = cw_term_cell(terms[cells.items[i] - first]);
            CW_TRY(cw_sorter_add(all->looks, cell, CW_MAY_BE_FIRST, &look, sizeof look));
        }
    }
    return cw_progress_advance(0);
}

bool cw_count_overruled_values(const cw_mesh_values *values, unsigned dimension, const char *names,
                               uint64_t *count) {
    cw_extract *extract = values->extract;
    const cw_properties *properties = dimension ? &values->schema.of_faces : &values->schema.of_vertices;
    CW_AUTO cw_counts positions = {0};
    *count = 0;
    for (uint32_t i = 0; i < properties->count; i++)
        if (cw_word_is(properties->items[i].name, names))
            CW_TRY(cw_push(&positions, i));
    uint64_t merged = cw_cell_share(cw_extract_cells(extract), dimension).total;
    if (positions.count == 0 || merged == cw_extract_input_share(extract, dimension).total)
        return true;
    CW_AUTO_SORTER *looks = cw_sorter_open(cw_extract_space(extract), SORTER_SHARE);
    CW_TRY(looks);
    comparison all = {.values = values,
                      .dimension = dimension,
                      .properties = properties,
                      .positions = &positions,
                      .looks = looks};
    const cw_column *map = &cw_store_weld(cw_extract_store(extract))->cells[dimension].map;
    CW_TRY(cw_view_scan(&map->view, cw_extract_space(extract), 0, cw_rows(map), add_looks, &all));
    if (cw_extract_team(extract))
        CW_TRY(cw_sorter_share(&looks, merged / cw_team_size(cw_extract_team(extract)) + 1));
    return cw_count_overruled(looks, count);
}

bool cw_warn_of_overruled_faces(const cw_mesh_values *values) {
    uint64_t count;
    CW_TRY(cw_count_overruled_values(values, 2, "red green blue texcoord material_index", &count));
    cw_warn_count(
        cw_extract_warnings(values->extract),
        "# {face coincides|faces coincide} with an earlier one, and {loses its|lose their} own colour or "
        "texture",
        count);
    return true;
}
