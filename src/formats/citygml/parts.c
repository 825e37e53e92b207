/* Walks a geometry down to its polygons, lines and points. It reads no coordinates, so that the caller can
 * first drop what it has already, and it takes 24 bytes for each part. */
#include "formats/citygml/parts.h"

#include "formats/citygml/links.h"
#include "formats/citygml/positions.h"

typedef struct {
    cw_gml_member *member;
    cw_gml_parts *parts;
    const cw_gml_route *route;
    unsigned depth;
    bool is_reversed, is_in_solid;
} part_walk;

static bool walk_geometry(part_walk walk, cw_gml_node *geometry);

static bool walk_property(part_walk walk, const cw_gml_node *property) {
    cw_gml_node *inner;
    CW_TRY(cw_gml_content(walk.member, property, &inner));
    for (; inner; inner = property->first ? inner->next : NULL)
        CW_TRY(walk_geometry(walk, inner));
    return true;
}

static bool add_part(const part_walk *walk, cw_gml_node *node, cw_geometry_kind kind) {
    if (walk->is_in_solid && kind != CW_SURFACES)
        return cw_gml_pass_over(walk->member, node);
    return cw_push(walk->parts, (cw_gml_part){.node = node,
                                              .route = walk->route,
                                              .kind = (uint8_t)(walk->is_in_solid ? CW_SOLIDS : kind),
                                              .is_reversed = walk->is_reversed,
                                              .surface = -1});
}

static bool walk_solid(part_walk walk, const cw_gml_node *solid) {
    if (walk.is_in_solid)
        return cw_gml_fail(walk.member, solid, "the shell of a solid has a solid in it; give it surfaces");
    cw_gml_parts *parts = walk.parts;
    size_t first = parts->count;
    walk.is_in_solid = true;
    for (cw_gml_word side = CW_WORD_EXTERIOR; side <= CW_WORD_INTERIOR; side++) {
        CW_GML_EACH (shell, solid) {
            size_t first_of_shell = parts->count;
            CW_TRY(cw_gml_word_of(shell) != side || walk_property(walk, shell));
            if (parts->count > first_of_shell)
                parts->items[first_of_shell].starts_shell = true;
        }
    }
    if (parts->count > first)
        parts->items[first].starts_solid = true;
    return true;
}

static bool walk_geometry(part_walk walk, cw_gml_node *geometry) {
    cw_gml_member *member = walk.member;
    cw_gml_word word = cw_gml_word_of(geometry);
    CW_TRY(cw_gml_step(member, geometry, walk.depth++));
    if (word == CW_WORD_POLYGON)
        return add_part(&walk, geometry, CW_SURFACES);
    if (word == CW_WORD_LINE || word == CW_WORD_CURVE)
        return add_part(&walk, geometry, CW_LINES);
    if (word == CW_WORD_POINT)
        return add_part(&walk, geometry, CW_POINTS);
    if (!cw_gml_is_geometry(word) || word == CW_WORD_IMPLICIT)
        return cw_gml_pass_over(member, geometry);

    if (cw_gml_attribute(geometry, "id").size) {
        cw_gml_route step = {.node = geometry, .outer = walk.route};
        walk.route = cw_arena_copy(&member->tree.arena, &step, sizeof step);
        CW_TRY(walk.route);
    }
    if (word == CW_WORD_SOLID)
        return walk_solid(walk, geometry);
    if (word == CW_WORD_ORIENTABLE && cw_gml_is_reversed(geometry))
        walk.is_reversed = !walk.is_reversed;
    CW_GML_EACH (child, geometry)
        CW_TRY(cw_gml_word_of(child) == CW_WORD_PARTS ? walk_property(walk, child)
                                                      : cw_gml_pass_over(member, child));
    return true;
}

bool cw_gml_list_parts(cw_gml_member *member, cw_gml_node *geometry, cw_gml_parts *parts,
                       cw_geometry_form *form) {
    cw_gml_word word = cw_gml_word_of(geometry);
    *form = word == CW_WORD_SOLID ? CW_SINGLE : word == CW_WORD_COMPOSITE ? CW_COMPOSITE : CW_MULTI;
    return walk_geometry((part_walk){.member = member, .parts = parts}, geometry);
}
