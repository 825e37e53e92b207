#include "formats/geojson/feature.h"

#include "input/frame.h"
#include "model/crs.h"
#include "json/feature.h"

void cw_geojson_parser_free(cw_geojson_parser *parser) {
    cw_free(parser->geometries.items);
    cw_free(parser->members.items);
    cw_free(parser->systems[0].items);
    cw_free(parser->systems[1].items);
}

/* Links are never followed; a link to a registry names its system well enough. */
static bool name_crs(const cw_json *crs, cw_arena *arena, cw_span *name) {
    const cw_json *properties = cw_json_get(crs, "properties"), *code = cw_json_get(properties, "code");
    enum { CHOICES = 4 };
    const cw_json *choices[CHOICES] = {crs, cw_json_get(properties, "name"), cw_json_get(properties, "urn"),
                                       cw_json_get(properties, "href")};
    for (size_t i = 0; i < CHOICES; i++)
        if (cw_json_is_string(choices[i]))
            return cw_json_string(choices[i], arena, name);
    if (!cw_json_is_number(code) && !cw_json_is_string(code))
        return cw_json_fail(crs, "a \"crs\" with the name of a reference system");
    CW_AUTO cw_text text = {0};
    cw_put(&text, "EPSG:");
    cw_put_span(&text, cw_json_is_string(code) ? cw_json_inside(code) : code->text);
    return cw_arena_take(arena, &text, name);
}

bool cw_geojson_note_crs(cw_geojson_parser *parser, const cw_json *crs, cw_arena *arena) {
    cw_span name;
    if (!cw_json_is_given(crs) || parser->systems[1].count)
        return true;
    CW_TRY(name_crs(crs, arena, &name));
    cw_text *slot = &parser->systems[parser->systems[0].count > 0];
    cw_crs_spell(name, slot);
    if (cw_span_equal(cw_text_span(&parser->systems[0]), cw_text_span(&parser->systems[1])))
        parser->systems[1].count = 0;
    return !slot->failed;
}

static bool add_position(cw_geojson_parser *parser, const cw_json *position, cw_geometry *geometry) {
    if (!cw_json_is_array(position) || position->count < 2 || position->extent != position->count + 1)
        return cw_json_fail(position, "a position of two or three numbers");
    double *point = geometry->points + 3 * geometry->corner_count++;
    bool has_height = position->count > 2 && !cw_json_has_type(position + 3, CW_JSON_NULL);
    point[2] = CW_NO_HEIGHT;
    for (size_t axis = 0; axis < (has_height ? 3 : 2); axis++)
        CW_TRY(cw_json_real(position + 1 + axis, &point[axis]));
    geometry->flat &= !has_height;
    parser->measures += position->count > 3;
    return true;
}

static bool add_path(cw_geojson_parser *parser, const cw_json *path, cw_geometry *geometry) {
    size_t first = geometry->corner_count;
    if (geometry->kind == CW_POINTS)
        CW_TRY(add_position(parser, path, geometry));
    else if (!cw_json_is_array(path) || path->count == 0)
        return cw_json_fail(path, "an array of positions");
    else
        CW_JSON_EACH (position, path)
            CW_TRY(add_position(parser, position, geometry));
    const double *start = geometry->points + 3 * first;
    const double *last = geometry->points + 3 * geometry->corner_count - 3;
    if (geometry->kind == CW_SURFACES && last != start && start[0] == last[0] && start[1] == last[1] &&
        start[2] == last[2])
        geometry->corner_count--;
    geometry->paths.sizes[geometry->paths.count++] = (uint32_t)(geometry->corner_count - first);
    return true;
}

/* An empty point is written as [], or with NaN or null for its coordinates. */
static bool is_empty(const cw_json *coordinates, cw_geometry_kind kind) {
    if (!cw_json_is_array(coordinates))
        return false;
    if (coordinates->count == 0 || (coordinates->extent == 2 && cw_json_is_array(coordinates + 1)))
        return true;
    CW_JSON_EACH (coordinate, coordinates)
        if (kind != CW_POINTS || cw_json_is_given(coordinate))
            return false;
    return true;
}

static bool add_part(cw_geojson_parser *parser, const cw_json *part, cw_geometry *geometry) {
    if (is_empty(part, geometry->kind))
        return true;
    if (geometry->kind != CW_SURFACES)
        return add_path(parser, part, geometry);
    if (!cw_json_is_array(part))
        return cw_json_fail(part, "an array of rings");
    size_t paths_before = geometry->paths.count;
    CW_JSON_EACH (ring, part) {
        bool is_empty_hole =
            geometry->paths.count > paths_before && cw_json_is_array(ring) && ring->count == 0;
        if (!is_empty_hole)
            CW_TRY(add_path(parser, ring, geometry));
    }
    geometry->faces.sizes[geometry->faces.count++] = (uint32_t)(geometry->paths.count - paths_before);
    return true;
}

static bool read_coordinates(cw_geojson_parser *parser, const cw_json *coordinates, cw_geometry *geometry) {
    if (!cw_json_is_array(coordinates))
        return cw_json_fail(coordinates, "an array as \"coordinates\"");
    size_t most = coordinates->extent / 3 + 1; /* a position takes three nodes or more */
    geometry->points = cw_arena_array(parser->arena, double, 3 * most);
    CW_TRY(geometry->points);
    geometry->paths.sizes = cw_arena_array(parser->arena, uint32_t, most);
    CW_TRY(geometry->paths.sizes);
    geometry->faces.sizes = cw_arena_array(parser->arena, uint32_t, coordinates->count);
    CW_TRY(geometry->faces.sizes);
    if (geometry->form == CW_SINGLE)
        return add_part(parser, coordinates, geometry);
    CW_JSON_EACH (part, coordinates)
        CW_TRY(add_part(parser, part, geometry));
    return true;
}

enum { TYPE, BBOX, CRS, COORDINATES, GEOMETRIES, GEOMETRY_MEMBERS };
enum { ID = COORDINATES, PROPERTIES, GEOMETRY, FEATURE_MEMBERS };
enum { COLLECTION = 6 };

static const cw_span geometry_types[] = {
    CW_NAME("Point"),   CW_NAME("MultiPoint"),   CW_NAME("LineString"),         CW_NAME("MultiLineString"),
    CW_NAME("Polygon"), CW_NAME("MultiPolygon"), CW_NAME("GeometryCollection"), {0}};

/* Leaves what has no structure in a feature in the parser's `members`. */
static bool pick_members(cw_geojson_parser *parser, const cw_json *object, const cw_span *names,
                         const cw_json **found, cw_span *members) {
    parser->members.count = 0;
    CW_TRY(cw_json_pick(object, names, found, &parser->members));
    cw_import *import = parser->import;
    cw_json_keep_extent(&parser->members, found[BBOX], import->options->transform || import->options->crs,
                        cw_store_warnings(import->store));
    CW_TRY(!parser->members.failed);
    CW_TRY(cw_geojson_note_crs(parser, found[CRS], parser->arena));
    return !parser->members.count || cw_arena_take(parser->arena, &parser->members, members);
}

static bool read_geometry(cw_geojson_parser *parser, const cw_json *value, cw_feature *feature) {
    static const cw_span names[] = {CW_NAME("type"),        CW_NAME("bbox"),       CW_NAME("crs"),
                                    CW_NAME("coordinates"), CW_NAME("geometries"), {0}};
    const cw_json *found[GEOMETRY_MEMBERS];
    cw_geometry geometry = {.upward = true, .flat = true};
    if (!cw_json_is_given(value))
        return true;
    CW_TRY(pick_members(parser, value, names, found, &geometry.members));
    int type = cw_json_find(found[TYPE], geometry_types);
    if (type < 0)
        return cw_json_fail(found[TYPE], "the \"type\" of a GeoJSON geometry, such as \"Polygon\"");
    if (type == COLLECTION) {
        bool is_null = cw_json_has_type(found[GEOMETRIES], CW_JSON_NULL); /* GDAL, for an empty point in it */
        if (!is_null && !cw_json_is_array(found[GEOMETRIES]))
            return cw_json_fail(found[GEOMETRIES], "an array as \"geometries\"");
        cw_warn_count(cw_store_warnings(parser->import->store),
                      "the further members of # GeometryCollection{|s} are left out",
                      geometry.members.size > 0);
        feature->is_collection = true;
        CW_JSON_EACH (member, found[GEOMETRIES])
            CW_TRY(read_geometry(parser, member, feature));
        return true;
    }
    geometry.kind = (cw_geometry_kind)(type / 2);
    geometry.form = type % 2 ? CW_MULTI : CW_SINGLE;
    CW_TRY(cw_json_has_type(found[COORDINATES], CW_JSON_NULL) ||
           read_coordinates(parser, found[COORDINATES], &geometry));
    return geometry.corner_count == 0 || cw_push(&parser->geometries, geometry);
}

static bool read_id(cw_geojson_parser *parser, const cw_json *id, cw_feature *feature) {
    feature->id_is_number = cw_json_is_number(id);
    if (feature->id_is_number)
        feature->id = id->text;
    else if (cw_json_is_string(id))
        return cw_json_string(id, parser->arena, &feature->id);
    else if (cw_json_is_given(id))
        return cw_json_fail(id, "a string or a number as \"id\"");
    return true;
}

static bool read_feature(cw_geojson_parser *parser, const cw_json *value, cw_feature *feature) {
    static const cw_span names[] = {CW_NAME("type"),
                                    CW_NAME("bbox"),
                                    CW_NAME("crs"),
                                    CW_NAME("id"),
                                    CW_NAME("properties"),
                                    CW_NAME("geometry"),
                                    {0}};
    const cw_json *found[FEATURE_MEMBERS];
    CW_TRY(pick_members(parser, value, names, found, &feature->members));
    CW_TRY(read_id(parser, found[ID], feature));
    if (!found[GEOMETRY])
        cw_warn_count(cw_store_warnings(parser->import->store),
                      "# {feature lacks|features lack} the member \"geometry\", and count{s|} as having none",
                      1);
    const cw_json *properties = found[PROPERTIES];
    if (cw_json_is_array(properties) && properties->count == 0) /* as PHP writes an empty object */
        feature->attributes = CW_SPAN("{}");
    else if (cw_json_is_given(properties) && !cw_json_is_object(properties))
        return cw_json_fail(properties, "an object or null as \"properties\"");
    else if (properties)
        CW_TRY(cw_json_copy_compact(properties, parser->arena, &feature->attributes));
    return read_geometry(parser, found[GEOMETRY], feature);
}

bool cw_geojson_parse_feature(cw_geojson_parser *parser, const cw_json *value, cw_arena *arena,
                              cw_feature *feature) {
    *feature = (cw_feature){0};
    parser->arena = arena;
    parser->geometries.count = 0;
    const cw_json *type = cw_json_get(value, "type");
    if (cw_json_is(type, "Feature"))
        CW_TRY(read_feature(parser, value, feature));
    else if (cw_json_find(type, geometry_types) >= 0)
        CW_TRY(read_geometry(parser, value, feature));
    else if (cw_json_is(type, "CityJSON") || cw_json_is(type, "CityJSONFeature"))
        return cw_fail_advising(CW_ADVICE_FROM,
                                "this is CityJSON, not GeoJSON; read it with --from cityjson");
    else
        return cw_json_is_object(value) ? cw_json_fail(type, "a GeoJSON \"type\", such as \"Feature\"")
                                        : cw_json_fail(value, "a GeoJSON Feature");
    feature->geometries = parser->geometries.items;
    feature->geometry_count = parser->geometries.count;
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        cw_box_include(&parser->extent, geometry->points, geometry->corner_count);
    }
    return true;
}
