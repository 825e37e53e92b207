/* Judges the faces of a geometry by their semantics. That is a matter of each use, and not of the merged
 * face, which may be the roof of one building and the ground of another. It costs a parse of each semantic
 * surface. */
#include "extract/surfaces.h"

#include "json/value.h"

bool cw_surface_types_add(cw_surface_types *types, cw_span name) {
    CW_TRY(cw_arena_keep(&types->arena, &name));
    return cw_push(&types->names, name);
}

void cw_surface_types_free(cw_surface_types *types) {
    cw_free(types->names.items);
    cw_arena_free(&types->arena);
}

static bool judge_entries(const cw_surface_types *types, const cw_trait *semantics, cw_words *is_wanted) {
    CW_SCOPED(cw_json_tree_free) cw_json_tree tree = {0};
    for (size_t entry = 0; entry < semantics->entry_count; entry++) {
        const cw_json *surface = cw_json_parse(&tree, semantics->entries[entry]);
        CW_TRY(surface);
        const cw_json *type = cw_json_get(surface, "type");
        cw_span name = CW_SPAN("");
        if (cw_json_is_string(type))
            CW_TRY(cw_json_string(type, &tree.arena, &name));
        bool is_named = false;
        for (size_t i = 0; i < types->names.count; i++)
            is_named |= cw_span_equal(name, types->names.items[i]);
        CW_TRY(cw_push(is_wanted, is_named));
    }
    return true;
}

bool cw_judge_surfaces(const cw_surface_types *types, const cw_geometry *geometry, uint64_t *keeps) {
    const cw_trait *semantics = NULL;
    for (size_t i = 0; i < geometry->trait_count; i++)
        if (geometry->traits[i].kind == CW_SEMANTICS && geometry->traits[i].choices)
            semantics = &geometry->traits[i];
    CW_AUTO cw_words is_wanted = {0};
    if (semantics)
        CW_TRY(judge_entries(types, semantics, &is_wanted));
    for (size_t face = 0; face < geometry->faces.count; face++) {
        int32_t entry = is_wanted.count > 0 ? semantics->choices[face] : -1;
        if (entry < 0 || !is_wanted.items[entry])
            keeps[face] = false;
    }
    return true;
}
