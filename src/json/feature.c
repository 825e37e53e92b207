/* Writes the members that GeoJSON and CityJSON treat alike: relatives, foreign members and extents. They
 * are here once so that both formats lose and warn of the same things. Only a feature with foreign members
 * costs a parse. */
#include "json/feature.h"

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

static void put_text_field(cw_text *row, const char *name, cw_span value) {
    if (value.size == 0)
        return;
    cw_json_put_key(row, name);
    cw_json_put_string(row, value);
}

void cw_json_put_fields(cw_text *row, const cw_feature *feature, cw_span lod) {
    if (feature->id_is_number) {
        cw_json_put_key(row, "feature_id");
        cw_put_span(row, feature->id);
    } else {
        put_text_field(row, "feature_id", feature->id);
    }
    put_text_field(row, "feature_type", feature->type);
    if (feature->parents.count > 0) {
        cw_json_put_key(row, "feature_parents");
        cw_json_put_strings(row, feature->parents.ids, feature->parents.count);
    }
    put_text_field(row, "feature_lod", lod);
    if (feature->attributes.size >= 2 && feature->attributes.data[0] == '{')
        cw_json_put_members(row, (cw_span){feature->attributes.data + 1, feature->attributes.size - 2});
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

void cw_json_keep_extent(cw_text *members, const cw_json *extent, bool is_moved, cw_warnings *warnings) {
    if (extent && is_moved)
        cw_warn_count(
            warnings,
            "# bounding {box is|boxes are} left out, since a transform or reprojection outdates {it|them}",
            1);
    else if (extent)
        cw_json_put_member(members, extent);
}
