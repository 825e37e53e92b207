/* Adds up the sides of a region by the feature beyond them. It costs a sort of the sides. */
#include "clean/borders.h"

#include <stdlib.h>

#include "base/search.h"

/* Lengths that differ by less are a tie, so that rounding does not pick the owner. */
#define TIE 1e-9

bool cw_may_take(const cw_fault *region, uint64_t label) {
    if (region->head.kind == CW_GAP)
        return label != CW_NONE && !cw_label_is_fixed(label);
    size_t at = cw_lower_bound(region->labels, region->head.label_count, label);
    return at < region->head.label_count && region->labels[at] == label;
}

static int compare_borders(const void *first, const void *second) {
    const cw_border *a = first;
    const cw_border *b = second;
    if (a->label != b->label)
        return a->label < b->label ? -1 : 1;
    return (a->length > b->length) - (a->length < b->length);
}

void cw_borders_sum(cw_borders *borders) {
    if (borders->count < 2)
        return;
    cw_border *items = borders->items;
    qsort(items, borders->count, sizeof *items, compare_borders);
    size_t last = 0;
    for (size_t i = 1; i < borders->count; i++) {
        if (items[i].label != items[last].label) {
            items[++last] = items[i];
            continue;
        }
        items[last].length += items[i].length;
        items[last].sides += items[i].sides;
    }
    borders->count = last + 1;
}

uint64_t cw_longest_border(const cw_borders *borders) {
    cw_border longest = {.label = CW_NONE};
    for (size_t i = 0; i < borders->count; i++)
        if (borders->items[i].length > longest.length * (1 + TIE))
            longest = borders->items[i];
    return longest.label;
}

typedef struct {
    const cw_border *borders;
    uint64_t label;
} label_search;

static bool has_lower_label(void *context, uint64_t index) {
    const label_search *search = context;
    return search->borders[index].label < search->label;
}

cw_border cw_border_of(const cw_borders *borders, uint64_t label) {
    label_search search = {.borders = borders->items, .label = label};
    return borders->items[cw_count_leading(borders->count, has_lower_label, &search)];
}

uint64_t cw_plainest_border(const cw_borders *borders) {
    uint64_t longest = cw_longest_border(borders);
    if (longest == CW_NONE)
        return CW_NONE;
    cw_border best = cw_border_of(borders, longest);
    double least_length = CW_ABOUT_AS_LONG * best.length;
    for (size_t i = 0; i < borders->count; i++)
        if (borders->items[i].length >= least_length && borders->items[i].sides < best.sides)
            best = borders->items[i];
    return best.label;
}

bool cw_measure_borders(const cw_fault *region, cw_xy scale, cw_borders *borders) {
    borders->count = 0;
    for (size_t i = 0; i < region->side_count; i++) {
        cw_fault_side side = region->sides[i];
        cw_border border = {
            .label = side.beyond, .length = cw_xy_distance(side.from, side.to, scale), .sides = 1};
        if (cw_may_take(region, side.beyond))
            CW_TRY(cw_push(borders, border));
    }
    cw_borders_sum(borders);
    return true;
}
