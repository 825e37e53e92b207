/* A list for the neighbours, and over it a treap for searching: a binary tree that is also a heap of random
 * priorities, and so has logarithmic depth in any order of insertion. A slot's priority is a hash of its
 * number. Slot 0 has the highest, and its upper child is the root. */
#include "planar/sweep_line.h"

enum { LOWER, UPPER };

static uint32_t priority_of(uint32_t slot) {
    uint32_t mixed = slot * 0x9E3779B1U;
    mixed = (mixed ^ mixed >> 15) * 0x85EBCA6BU;
    return ~(mixed ^ mixed >> 13);
}

bool cw_sweep_line_clear(cw_sweep_line *line) {
    line->slots.count = 0;
    line->first_vacant = CW_END_SLOT;
    return cw_push(&line->slots, (cw_slot){.edge = CW_NO_INDEX});
}

static unsigned side_under_parent(const cw_slot *slots, uint32_t slot) {
    return slots[slots[slot].parent].children[UPPER] == slot ? UPPER : LOWER;
}

static void hang(cw_slot *slots, uint32_t parent, unsigned side, uint32_t child) {
    slots[parent].children[side] = child;
    if (child != CW_END_SLOT)
        slots[child].parent = parent;
}

static void rotate_up(cw_slot *slots, uint32_t slot) {
    uint32_t parent = slots[slot].parent;
    unsigned side = side_under_parent(slots, slot);
    hang(slots, slots[parent].parent, side_under_parent(slots, parent), slot);
    hang(slots, parent, side, slots[slot].children[!side]);
    hang(slots, slot, !side, parent);
}

uint32_t cw_sweep_line_insert(cw_sweep_line *line, uint32_t below, uint32_t edge) {
    uint32_t slot = line->first_vacant;
    if (slot == CW_END_SLOT) {
        slot = (uint32_t)line->slots.count;
        CW_TRY(cw_resize(&line->slots, slot + 1));
    } else {
        line->first_vacant = line->slots.items[slot].above;
    }
    cw_slot *slots = line->slots.items;
    uint32_t above = slots[below].above;
    slots[slot] = (cw_slot){.edge = edge, .below = below, .above = above};
    slots[below].above = slot;
    slots[above].below = slot;

    /* Of two neighbours in a tree, one has no child on the side of the other. */
    if (slots[below].children[UPPER] == CW_END_SLOT)
        hang(slots, below, UPPER, slot);
    else
        hang(slots, above, LOWER, slot);
    while (priority_of(slot) > priority_of(slots[slot].parent))
        rotate_up(slots, slot);
    return slot;
}

void cw_sweep_line_remove(cw_sweep_line *line, uint32_t slot) {
    cw_slot *slots = line->slots.items;
    const uint32_t *children = slots[slot].children;
    while (children[LOWER] != CW_END_SLOT && children[UPPER] != CW_END_SLOT)
        rotate_up(slots, children[priority_of(children[UPPER]) > priority_of(children[LOWER])]);
    uint32_t only_child = children[LOWER] != CW_END_SLOT ? children[LOWER] : children[UPPER];
    hang(slots, slots[slot].parent, side_under_parent(slots, slot), only_child);

    slots[slots[slot].below].above = slots[slot].above;
    slots[slots[slot].above].below = slots[slot].below;
    slots[slot].above = line->first_vacant;
    line->first_vacant = slot;
}

uint32_t cw_sweep_line_find(const cw_sweep_line *line, const cw_graph *graph, cw_xy point) {
    const cw_slot *slots = line->slots.items;
    uint32_t found = CW_END_SLOT;
    for (uint32_t slot = slots[CW_END_SLOT].children[UPPER]; slot != CW_END_SLOT;) {
        uint32_t edge = slots[slot].edge;
        bool passes_below = cw_xy_turn(cw_low_end(graph, edge), cw_high_end(graph, edge), point) > 0;
        if (passes_below)
            found = slot;
        slot = slots[slot].children[passes_below ? UPPER : LOWER];
    }
    return found;
}
