#include "formats/cityjson/parse.h"
#include "json/feature.h"

enum { TYPE, ATTRIBUTES, GEOMETRY, PARENTS, CHILDREN, GROUP_MEMBERS, ADDRESS, EXTENT, MEMBERS };

void cw_city_parser_free(cw_city_parser *parser) {
    cw_free(parser->members.items);
    cw_free(parser->object_members.items);
}

static bool read_relatives(const cw_json *ids, cw_arena *arena, cw_relatives *relatives) {
    if (!cw_json_is_given(ids))
        return true;
    if (!cw_json_is_array(ids))
        return cw_json_fail(ids, "an array of ids as \"parents\" or \"children\"");
    relatives->ids = cw_arena_array(arena, cw_span, ids->count);
    CW_TRY(relatives->ids);
    CW_JSON_EACH (id, ids)
        CW_TRY(cw_json_string(id, arena, &relatives->ids[relatives->count++]));
    return true;
}

static bool add_geometry(cw_city_parser *parser, const cw_json *value, cw_arena *arena, cw_feature *feature) {
    cw_geometry *geometry = &feature->geometries[feature->geometry_count];
    CW_TRY(cw_city_parse_geometry(parser, value, arena, geometry));
    feature->geometry_count += geometry->corner_count > 0;
    cw_warn_count(parser->warnings, "# {geometry|geometries} with empty \"boundaries\" {is|are} left out",
                  !geometry->corner_count);
    return true;
}

static bool read_address(cw_city_parser *parser, const cw_json *address, cw_arena *arena,
                         cw_feature *feature) {
    static const cw_span names[] = {CW_NAME("location"), {0}};
    const cw_json *location;
    cw_text *text = &parser->object_members;
    size_t before = feature->geometry_count;
    cw_json_put_comma(text);
    cw_put_char(text, '{');
    CW_TRY(cw_json_pick(address, names, &location, text));
    CW_TRY(!cw_json_is_given(location) || add_geometry(parser, location, arena, feature));
    if (feature->geometry_count > before) {
        if (feature->geometries[before].role == CW_ANCHOR)
            return cw_json_fail(location, "a MultiPoint as \"location\"");
        feature->geometries[before].role = CW_LOOSE;
        cw_json_put_key(text, "location");
        cw_put(text, "null");
    }
    cw_put_char(text, '}');
    return true;
}

/* Version 1.0 has one address, and later ones an array. */
static bool read_addresses(cw_city_parser *parser, const cw_json *addresses, cw_arena *arena,
                           cw_feature *feature) {
    cw_json_put_key(&parser->object_members, "address");
    cw_put_char(&parser->object_members, '[');
    if (cw_json_is_object(addresses))
        CW_TRY(read_address(parser, addresses, arena, feature));
    else
        CW_JSON_EACH (address, addresses)
            CW_TRY(read_address(parser, address, arena, feature));
    cw_put_char(&parser->object_members, ']');
    return true;
}

static bool read_geometries(cw_city_parser *parser, const cw_json **found, cw_arena *arena,
                            cw_feature *feature) {
    const cw_json *geometries = found[GEOMETRY];
    const cw_json *addresses = found[ADDRESS];
    if (cw_json_is_given(geometries) && !cw_json_is_array(geometries))
        return cw_json_fail(geometries, "an array as \"geometry\"");
    size_t most = (geometries ? geometries->count : 0) + (addresses ? addresses->count + 1 : 0);
    feature->geometries = cw_arena_array(arena, cw_geometry, most);
    CW_TRY(feature->geometries);
    CW_JSON_EACH (geometry, geometries)
        CW_TRY(add_geometry(parser, geometry, arena, feature));
    if (cw_json_is_object(addresses) || cw_json_is_array(addresses))
        return read_addresses(parser, addresses, arena, feature) || cw_fail_at("\"address\"");
    if (addresses)
        cw_json_put_member(&parser->object_members, addresses);
    return true;
}

/* Version 1.0 has other names for a type and for the children of a group. */
static void upgrade(cw_city_parser *parser, const cw_json **found, cw_feature *feature) {
    if (cw_span_is(feature->type, "BridgeConstructionElement"))
        feature->type = CW_SPAN("BridgeConstructiveElement");
    if (found[GROUP_MEMBERS] && !found[CHILDREN] && cw_span_is(feature->type, "CityObjectGroup"))
        found[CHILDREN] = found[GROUP_MEMBERS];
    else if (found[GROUP_MEMBERS])
        cw_json_put_member(&parser->object_members, found[GROUP_MEMBERS]);
}

bool cw_city_parse_object(cw_city_parser *parser, const cw_json *value, cw_arena *arena,
                          cw_feature *feature) {
    static const cw_span names[] = {CW_NAME("type"),    CW_NAME("attributes"),         CW_NAME("geometry"),
                                    CW_NAME("parents"), CW_NAME("children"),           CW_NAME("members"),
                                    CW_NAME("address"), CW_NAME("geographicalExtent"), {0}};
    const cw_json *found[MEMBERS];
    cw_text *members = &parser->object_members;
    *feature = (cw_feature){0};
    members->count = 0;
    CW_TRY(cw_json_pick(value, names, found, members));
    CW_TRY(cw_json_string(found[TYPE], arena, &feature->type) || cw_fail_at("\"type\""));
    upgrade(parser, found, feature);
    if (cw_json_is_given(found[ATTRIBUTES]) && !cw_json_is_object(found[ATTRIBUTES]))
        return cw_json_fail(found[ATTRIBUTES], "an object as \"attributes\"");
    CW_TRY(!found[ATTRIBUTES] || cw_json_copy_compact(found[ATTRIBUTES], arena, &feature->attributes));
    CW_TRY(read_relatives(found[PARENTS], arena, &feature->parents));
    CW_TRY(read_relatives(found[CHILDREN], arena, &feature->children));
    cw_json_keep_extent(members, found[EXTENT], parser->options->transform || parser->options->crs,
                        parser->warnings);
    CW_TRY(read_geometries(parser, found, arena, feature));
    CW_TRY(!members->failed);
    return !members->count || cw_arena_take(arena, members, &feature->members);
}
