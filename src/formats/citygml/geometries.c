/* CityGML says twice what a building is: as a solid, and as walls and roofs, with links from one to the
 * other. CityJSON says it once. So within each level of detail, solids take their polygons first, other
 * geometries take what is left, and the polygons that only a semantic surface has come last. Marks on the
 * nodes make that a few passes over the parts. */
#include "formats/citygml/geometries.h"

#include "formats/citygml/links.h"

enum { LEVELS = 6, MOST_SURFACES = 1 << 23 }; /* both have to fit the marks of a node */

enum { FRONT = 1, BACK = 2 }; /* the `sides` of a polygon that has been chosen outside a solid */

void cw_gml_outline_free(cw_gml_outline *outline) {
    cw_free(outline->properties.items);
    cw_free(outline->surfaces.items);
    cw_free(outline->geometries.items);
    cw_free(outline->parts.items);
    cw_free(outline->chosen.items);
    *outline = (cw_gml_outline){0};
}

static unsigned level_of(const cw_gml_property *property) {
    return property->lod ? (unsigned)(property->lod - '0') : LEVELS - 1;
}

static bool list_parts(cw_gml_member *member, cw_gml_outline *outline, cw_gml_property *property,
                       cw_gml_instances *instances) {
    cw_gml_node *content;
    property->first_part = outline->parts.count;
    CW_TRY(cw_gml_content(member, property->node, &content));
    if (content && cw_gml_word_of(content) == CW_WORD_IMPLICIT) {
        cw_geometry anchor;
        CW_TRY(cw_gml_read_instance(member, content, property->lod, instances, &anchor));
        CW_TRY(anchor.corner_count == 0 || cw_push(&outline->geometries, anchor));
    } else if (content) {
        CW_TRY(cw_gml_list_parts(member, content, &outline->parts, &property->form));
    }
    property->end_part = outline->parts.count;
    return true;
}

/* A part belongs to the first surface that has it, or to an opening in that. */
static void mark_parts(const cw_gml_member *member, const cw_gml_outline *outline,
                       const cw_gml_property *property) {
    int32_t surface = property->surface;
    for (size_t i = property->first_part; i < property->end_part; i++) {
        cw_gml_node *node = outline->parts.items[i].node;
        if (node->stamp != member->stamp) {
            node->stamp = member->stamp;
            node->lods = 0;
            node->sides = 0;
            node->index = -1;
        }
        if (surface >= 0 && (node->index < 0 || node->index == outline->surfaces.items[surface].parent))
            node->index = surface & (MOST_SURFACES - 1);
    }
}

/* Each solid needs all its faces, also one that it shares with another. Outside solids a polygon is one face,
 * even if a link gives it a back. */
static bool choose(const cw_gml_member *member, cw_gml_outline *outline, const cw_gml_property *property,
                   cw_geometry_kind kind) {
    unsigned level = 1U << level_of(property);
    for (size_t i = property->first_part; i < property->end_part; i++) {
        cw_gml_part part = outline->parts.items[i];
        if (part.kind != kind)
            continue;
        unsigned side = part.is_reversed ? BACK : FRONT;
        if (kind != CW_SOLIDS && part.node->lods & level) {
            if (part.node->sides && !(part.node->sides & side))
                cw_gml_tell(member, cw_store_warnings(member->import->store),
                            "# {polygon that an object has|polygons that objects have} in both directions "
                            "{keeps|keep} only the first",
                            part.node);
            continue;
        }
        if (kind == CW_SURFACES)
            part.node->sides = (part.node->sides | side) & (FRONT | BACK);
        part.node->lods = (part.node->lods | level) & ((1U << LEVELS) - 1);
        part.surface = part.node->index;
        CW_TRY(cw_push(&outline->chosen, part));
    }
    return true;
}

static bool add_chosen(cw_gml_member *member, cw_gml_outline *outline, cw_geometry_form form, char lod) {
    cw_gml_shape shape = {.parts = outline->chosen.items,
                          .count = outline->chosen.count,
                          .form = form,
                          .lod = lod,
                          .surfaces = outline->surfaces.items,
                          .surface_count = outline->surfaces.count};
    if (shape.count == 0)
        return true;
    outline->chosen.count = 0;
    cw_geometry geometry;
    CW_TRY(cw_gml_make_geometry(member, shape, &geometry));
    return geometry.corner_count == 0 || cw_push(&outline->geometries, geometry);
}

static bool choose_boundaries(const cw_gml_member *member, cw_gml_outline *outline, char lod,
                              cw_geometry_kind kind) {
    for (size_t i = 0; i < outline->properties.count; i++) {
        const cw_gml_property *property = &outline->properties.items[i];
        if (property->lod == lod && property->is_boundary)
            CW_TRY(choose(member, outline, property, kind));
    }
    return true;
}

/* The first MultiSurface takes in what only the semantic surfaces have. */
static bool add_kind(cw_gml_member *member, cw_gml_outline *outline, char lod, cw_geometry_kind kind) {
    bool has_boundaries = false;
    for (size_t i = 0; i < outline->properties.count; i++) {
        const cw_gml_property *property = &outline->properties.items[i];
        if (property->lod != lod || property->is_boundary)
            continue;
        CW_TRY(choose(member, outline, property, kind));
        if (!has_boundaries && kind != CW_SOLIDS && outline->chosen.count > 0 && property->form == CW_MULTI) {
            CW_TRY(choose_boundaries(member, outline, lod, kind));
            has_boundaries = true;
        }
        CW_TRY(add_chosen(member, outline, property->form, lod));
    }
    CW_TRY(has_boundaries || choose_boundaries(member, outline, lod, kind));
    return add_chosen(member, outline, kind == CW_SOLIDS ? CW_SINGLE : CW_MULTI, lod);
}

/* A bit for each kind of part that it has. */
static unsigned kinds_of(const cw_gml_outline *outline, const cw_gml_property *property) {
    unsigned kinds = 0;
    for (size_t i = property->first_part; i < property->end_part; i++)
        kinds |= 1U << outline->parts.items[i].kind;
    return kinds;
}

bool cw_gml_make_geometries(cw_gml_member *member, cw_gml_outline *outline, cw_gml_instances *instances) {
    static const char lods[LEVELS] = "01234";
    const unsigned curves = 1U << CW_POINTS | 1U << CW_LINES;
    unsigned kinds[LEVELS] = {0};
    if (outline->surfaces.count >= MOST_SURFACES)
        return cw_fail("it has over %d semantic surfaces; cut it into parts", MOST_SURFACES);
    outline->geometries.count = 0;
    outline->parts.count = 0;
    outline->chosen.count = 0;
    member->stamp++;
    for (size_t i = 0; i < outline->properties.count; i++) {
        cw_gml_property *property = &outline->properties.items[i];
        CW_TRY(list_parts(member, outline, property, instances));
        mark_parts(member, outline, property);
        unsigned own = kinds_of(outline, property);
        if (!outline->has_curves && own & curves) {
            CW_TRY(cw_gml_pass_over(member, property->node));
            own &= ~curves;
        }
        kinds[level_of(property)] |= own;
    }
    for (size_t level = 0; level < LEVELS; level++)
        for (unsigned kind = CW_SOLIDS + 1; kind-- > CW_POINTS;)
            if (kinds[level] & 1U << kind)
                CW_TRY(add_kind(member, outline, lods[level], kind));
    for (size_t i = 0; i < outline->surfaces.count; i++)
        if (!outline->surfaces.items[i].is_used)
            CW_TRY(cw_gml_pass_over(member, outline->surfaces.items[i].node));
    return true;
}

bool cw_gml_add_location(cw_gml_member *member, cw_gml_outline *outline, const cw_gml_node *property) {
    cw_gml_node *content;
    cw_gml_shape shape = {.lod = '0'};
    outline->parts.count = 0;
    CW_TRY(cw_gml_content(member, property, &content));
    CW_TRY(!content || cw_gml_list_parts(member, content, &outline->parts, &shape.form));
    shape.parts = outline->parts.items;
    for (size_t i = 0; i < outline->parts.count; i++) {
        if (shape.parts[i].kind == CW_POINTS)
            shape.parts[shape.count++] = shape.parts[i];
        else
            CW_TRY(cw_gml_pass_over(member, shape.parts[i].node));
    }
    cw_geometry location;
    CW_TRY(cw_gml_make_geometry(member, shape, &location));
    location.role = CW_LOOSE;
    return location.corner_count == 0 || cw_push(&outline->geometries, location);
}
