/* Writes the members that GeoJSON and CityJSON treat alike: relatives, foreign members and extents. They
 * are here once so that both formats lose and warn of the same things. Only a feature with foreign members
 * costs a parse. */
#include "json/feature.h"

#include "model/revision.h"
#include "json/value.h"

static void put_relatives(cw_text *text, const char *name, cw_relatives relatives) {
    if (relatives.count) {
        cw_json_put_key(text, name);
        cw_json_put_strings(text, relatives.ids, relatives.count);
    }
}

void cw_json_put_relatives(cw_text *text, const cw_feature *feature) {
    put_relatives(text, "parents", feature->parents);
    put_relatives(text, "children", feature->children);
}

/* For what a feature has apart from its attributes. Where one of those has the name, it keeps it. */
static bool put_own_key(cw_text *row, cw_json_tree *tree, const cw_feature *feature, const char *name) {
    cw_span text = feature->attributes;
    if (text.size == 0 || !memmem(text.data, text.size, name, strlen(name))) {
        cw_json_put_key(row, name);
        return true;
    }
    const cw_json *attributes = cw_json_parse(tree, text);
    CW_TRY(attributes);
    CW_AUTO cw_text key = {0};
    for (size_t prefixes = 0; key.count == 0 || cw_json_get(attributes, key.items); prefixes++) {
        key.count = 0;
        for (size_t i = 0; i < prefixes; i++)
            cw_put(&key, "source_");
        cw_put(&key, name);
        CW_TRY(cw_text_string(&key));
    }
    cw_json_put_key(row, key.items);
    return true;
}

static bool put_own_string(cw_text *row, cw_json_tree *tree, const cw_feature *feature, const char *name,
                           cw_span value) {
    if (value.size == 0)
        return true;
    CW_TRY(put_own_key(row, tree, feature, name));
    cw_json_put_string(row, value);
    return true;
}

bool cw_json_put_fields(cw_text *row, const cw_feature *feature, cw_span lod, cw_json_tree *tree) {
    if (feature->id_is_number) {
        CW_TRY(put_own_key(row, tree, feature, "feature_id"));
        cw_put_span(row, feature->id);
    } else {
        CW_TRY(put_own_string(row, tree, feature, "feature_id", feature->id));
    }
    CW_TRY(put_own_string(row, tree, feature, "feature_type", feature->type));
    if (feature->parents.count > 0) {
        CW_TRY(put_own_key(row, tree, feature, "feature_parents"));
        cw_json_put_strings(row, feature->parents.ids, feature->parents.count);
    }
    CW_TRY(put_own_string(row, tree, feature, "feature_lod", lod));
    if (feature->attributes.size >= 2 && feature->attributes.data[0] == '{')
        cw_json_put_members(row, (cw_span){feature->attributes.data + 1, feature->attributes.size - 2});
    return true;
}

bool cw_json_is_free(const cw_json *member, const cw_span *reserved, cw_warnings *warnings) {
    if (cw_json_find(cw_json_key(member), reserved) < 0)
        return true;
    cw_warn_about(warnings, "members are left out whose names mean something else in the output format",
                  cw_json_key(member)->text);
    return false;
}

bool cw_json_put_further_members(cw_text *text, cw_span members, const cw_span *reserved, cw_json_tree *tree,
                                 cw_warnings *warnings) {
    if (!members.size)
        return true;
    const cw_json *object = cw_json_parse_members(tree, members);
    CW_TRY(object);
    CW_JSON_EACH (member, object)
        if (cw_json_is_free(member, reserved, warnings))
            cw_json_put_member(text, member);
    return true;
}

static void warn_of_extent(cw_warnings *warnings) {
    cw_warn_count(
        warnings,
        "# bounding {box is|boxes are} left out, since a transform or reprojection outdates {it|them}", 1);
}

void cw_json_keep_extent(cw_text *members, const cw_json *extent, bool is_moved, cw_warnings *warnings) {
    if (extent && is_moved)
        warn_of_extent(warnings);
    else if (extent)
        cw_json_put_member(members, extent);
}

static bool drop_extent(cw_span *members, cw_arena *arena, cw_warnings *warnings) {
    if (members->size == 0)
        return true;
    CW_SCOPED(cw_json_tree_free) cw_json_tree tree = {0};
    const cw_json *object = cw_json_parse_members(&tree, *members);
    CW_TRY(object);
    CW_AUTO cw_text kept = {0};
    CW_JSON_EACH (member, object) {
        const cw_json *key = cw_json_key(member);
        if (!cw_json_is(key, "bbox") && !cw_json_is(key, "geographicalExtent"))
            cw_json_put_member(&kept, member);
        else if (warnings)
            warn_of_extent(warnings);
    }
    return cw_arena_take(arena, &kept, members);
}

bool cw_json_drop_extents(cw_feature *feature, cw_arena *arena, cw_warnings *warnings) {
    for (size_t i = 0; i < feature->geometry_count; i++)
        CW_TRY(drop_extent(&feature->geometries[i].members, arena, warnings));
    return drop_extent(&feature->members, arena, warnings);
}

bool cw_json_drop_revised_extents(cw_family family, cw_arena *arena) {
    bool has_new_geometry = false;
    for (size_t i = 0; i < family.count; i++)
        has_new_geometry |= cw_revises(family.features[i].revision, CW_REVISES_GEOMETRY);
    for (size_t i = 0; has_new_geometry && i < family.count; i++)
        CW_TRY(cw_json_drop_extents(&family.features[i], arena, NULL));
    return true;
}
