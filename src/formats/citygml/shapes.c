/* Reads the coordinates of parts into a geometry, and gives it its semantic surfaces. Each corner is a vertex
 * of its own, as in the file: finding those that are shared is the merge's job. */
#include "formats/citygml/shapes.h"

#include "formats/citygml/links.h"
#include "formats/citygml/positions.h"
#include "formats/citygml/traits.h"
#include "json/write.h"

typedef struct {
    cw_gml_member *member;
    bool is_local;
    cw_reals points;
    cw_counts paths, faces, shells, solids;
    CW_ARRAY(const cw_gml_node *) rings; /* one for each path of a face */
} draft;

static void free_draft(draft *made) {
    cw_free(made->points.items);
    cw_free(made->paths.items);
    cw_free(made->faces.items);
    cw_free(made->shells.items);
    cw_free(made->solids.items);
    cw_free(made->rings.items);
}

static bool add_line(draft *made, const cw_gml_part *part) {
    size_t first = made->points.count;
    CW_TRY(cw_gml_read_path(made->member, part->node, made->is_local, &made->points));
    size_t count = (made->points.count - first) / 3;
    if (count == 0)
        return true;
    if (part->kind == CW_POINTS && count > 1)
        return cw_gml_fail(made->member, part->node, "a Point has %zu positions; leave it one", count);
    if (part->is_reversed)
        cw_gml_reverse_rows(made->points.items + first, count, 3);
    return cw_push(&made->paths, (uint32_t)count);
}

static bool add_ring(draft *made, const cw_gml_node *boundary, bool is_reversed) {
    cw_gml_node *ring;
    size_t first = made->points.count;
    CW_TRY(cw_gml_content(made->member, boundary, &ring));
    CW_TRY(!ring || cw_gml_read_path(made->member, ring, made->is_local, &made->points));
    size_t count = (made->points.count - first) / 3;
    if (count == 0)
        return true;
    double *start = made->points.items + first;
    const double *last = start + 3 * (count - 1);
    if (count > 1 && start[0] == last[0] && start[1] == last[1] && start[2] == last[2])
        count--;
    else
        cw_gml_tell(made->member, cw_store_notes(made->member->import->store),
                    "# {ring does|rings do} not end where {it starts|they start}, and {is|are} closed", ring);
    made->points.count = first + 3 * count;
    if (is_reversed)
        cw_gml_reverse_rows(start + 3, count - 1, 3);
    return cw_push(&made->paths, (uint32_t)count) && cw_push(&made->rings, ring);
}

static bool add_face(draft *made, const cw_gml_part *part) {
    size_t first = made->paths.count;
    CW_GML_EACH (boundary, part->node)
        if (cw_gml_word_of(boundary) == CW_WORD_EXTERIOR)
            CW_TRY(add_ring(made, boundary, part->is_reversed));
    if (made->paths.count == first)
        return true;
    CW_GML_EACH (boundary, part->node)
        if (cw_gml_word_of(boundary) == CW_WORD_INTERIOR)
            CW_TRY(add_ring(made, boundary, part->is_reversed));
    return cw_push(&made->faces, (uint32_t)(made->paths.count - first));
}

static bool add_to_solid(draft *made, bool starts_solid, bool starts_shell) {
    CW_TRY(!starts_solid || cw_push(&made->solids, 0));
    if (starts_shell) {
        CW_TRY(cw_push(&made->shells, 0));
        made->solids.items[made->solids.count - 1]++;
    }
    made->shells.items[made->shells.count - 1]++;
    return true;
}

static bool add_parts(draft *made, cw_gml_shape *shape) {
    size_t kept = 0;
    bool starts_solid = false;
    bool starts_shell = false;
    for (size_t i = 0; i < shape->count; i++) {
        cw_gml_part part = shape->parts[i];
        size_t paths_before = made->paths.count;
        starts_solid |= part.starts_solid;
        starts_shell |= part.starts_shell;
        CW_TRY(part.kind >= CW_SURFACES ? add_face(made, &part) : add_line(made, &part));
        if (made->paths.count == paths_before) {
            CW_TRY(cw_gml_pass_over(made->member, part.node));
            continue;
        }
        CW_TRY(part.kind != CW_SOLIDS || add_to_solid(made, starts_solid, starts_shell));
        starts_solid = false;
        starts_shell = false;
        shape->parts[kept++] = part;
    }
    shape->count = kept;
    return true;
}

/* Gives an `entry` to each surface that a part has, and to those around it. */
static size_t number_surfaces(cw_gml_shape shape) {
    for (size_t i = 0; i < shape.surface_count; i++)
        shape.surfaces[i].entry = -1;
    for (size_t i = 0; i < shape.count; i++)
        for (int32_t surface = shape.parts[i].surface; surface >= 0; surface = shape.surfaces[surface].parent)
            shape.surfaces[surface].entry = 0;
    int32_t count = 0;
    for (size_t i = 0; i < shape.surface_count; i++) {
        if (shape.surfaces[i].entry < 0)
            continue;
        shape.surfaces[i].entry = count++;
        shape.surfaces[i].is_used = true;
    }
    return (size_t)count;
}

static void put_surface(cw_text *json, cw_gml_shape shape, int32_t index) {
    const cw_gml_surface *surface = &shape.surfaces[index];
    const cw_gml_surface *end = shape.surfaces + shape.surface_count;
    cw_put_char(json, '{');
    cw_put_span(json, surface->members);
    if (surface->parent >= 0) {
        cw_json_put_key(json, "parent");
        cw_put_integer(json, shape.surfaces[surface->parent].entry);
    }
    bool has_children = false;
    for (const cw_gml_surface *later = surface + 1; later < end && later->parent >= index; later++) {
        if (later->parent != index || later->entry < 0)
            continue;
        cw_put(json, has_children ? "," : ",\"children\":[");
        cw_put_integer(json, later->entry);
        has_children = true;
    }
    cw_put(json, has_children ? "]}" : "}");
}

static bool make_semantics(cw_gml_member *member, cw_gml_shape shape, cw_trait *trait) {
    *trait = (cw_trait){.kind = CW_SEMANTICS, .entry_count = number_surfaces(shape)};
    if (trait->entry_count == 0)
        return true;
    trait->entries = cw_arena_array(member->results, cw_span, trait->entry_count);
    trait->choices = cw_arena_array(member->results, int32_t, shape.count);
    CW_TRY(trait->entries && trait->choices);
    for (size_t i = 0; i < shape.count; i++)
        trait->choices[i] = shape.parts[i].surface < 0 ? -1 : shape.surfaces[shape.parts[i].surface].entry;
    for (size_t i = 0; i < shape.surface_count; i++) {
        if (shape.surfaces[i].entry < 0)
            continue;
        member->text.count = 0;
        put_surface(&member->text, shape, (int32_t)i);
        CW_TRY(cw_arena_take(member->results, &member->text, &trait->entries[shape.surfaces[i].entry]));
    }
    return true;
}

static bool keep_level(cw_arena *arena, const cw_counts *sizes, cw_level *level) {
    *level = (cw_level){.count = sizes->count,
                        .sizes = cw_arena_copy(arena, sizes->items, sizes->count * sizeof(uint32_t))};
    return level->sizes != NULL;
}

static cw_geometry_form form_of(const draft *made, cw_geometry_kind kind, cw_geometry_form outermost) {
    if (outermost == CW_COMPOSITE && kind >= CW_SURFACES)
        return CW_COMPOSITE;
    return outermost == CW_SINGLE && made->solids.count == 1 ? CW_SINGLE : CW_MULTI;
}

bool cw_gml_make_geometry(cw_gml_member *member, cw_gml_shape shape, cw_geometry *geometry) {
    static const char digits[] = "01234";
    CW_SCOPED(free_draft) draft made = {.member = member, .is_local = shape.is_local};
    cw_arena *arena = member->results;
    *geometry = (cw_geometry){0};
    CW_TRY(add_parts(&made, &shape));
    if (shape.count == 0)
        return true;

    geometry->kind = shape.parts[0].kind;
    geometry->form = form_of(&made, geometry->kind, shape.form);
    /* A composite surface is a mesh, whose faces agree on their direction. */
    geometry->upward = geometry->kind == CW_SURFACES && geometry->form != CW_COMPOSITE;
    if (shape.lod)
        geometry->lod = (cw_span){&digits[shape.lod - '0'], 1};
    geometry->corner_count = made.points.count / 3;
    geometry->points = cw_arena_copy(arena, made.points.items, made.points.count * sizeof(double));
    CW_TRY(geometry->points);
    CW_TRY(keep_level(arena, &made.paths, &geometry->paths) &&
           keep_level(arena, &made.faces, &geometry->faces));
    CW_TRY(keep_level(arena, &made.shells, &geometry->shells));
    CW_TRY(keep_level(arena, &made.solids, &geometry->solids));

    geometry->traits = cw_arena_array(arena, cw_trait, 1);
    CW_TRY(geometry->traits && make_semantics(member, shape, geometry->traits));
    geometry->trait_count = geometry->traits->entry_count > 0;
    return geometry->kind < CW_SURFACES ||
           cw_gml_paint_faces(member, shape.parts, made.rings.items, geometry);
}
