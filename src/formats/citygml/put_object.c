/* Writes an object by walking the layout of its element, and giving each property what the plan and the
 * family have for it. Nothing is written twice or moved. */
#include "formats/citygml/put_object.h"

#include "formats/citygml/put_address.h"
#include "formats/citygml/put_appearance.h"
#include "formats/citygml/put_family.h"
#include "formats/citygml/put_shapes.h"
#include "formats/citygml/put_values.h"
#include "formats/citygml/write_ids.h"
#include "model/winding.h"

void cw_gml_writer_free(cw_gml_writer *writer) {
    cw_xml_out_free(&writer->out);
    cw_free(writer->taken_ids.items);
    cw_json_tree_free(&writer->attributes);
}

static void open_object(cw_gml_writer *writer, const char *module, const cw_gml_kind *kind, cw_gml_id id) {
    cw_xml_begin(&writer->out, module, cw_span_of(kind->element));
    cw_gml_put_id(&writer->out, &writer->taken_ids, id);
    cw_put(&writer->out.text, ">\n");
}

static bool parse_attributes(cw_gml_writer *writer, cw_span json, const cw_gml_kind *kind,
                             cw_gml_attributes *attributes) {
    const cw_gml_layout *layout = cw_gml_layout_of(kind);
    *attributes =
        (cw_gml_attributes){.values = json.size ? cw_json_parse(&writer->attributes, json) : NULL,
                            .module = kind->module,
                            .own_names = layout ? layout->attributes : "",
                            .skipped = kind->role == CW_GML_SURFACE ? "type id parent children" : ""};
    return attributes->values || !json.size;
}

static void open_address(cw_xml_out *out, const char *module, const cw_json *address) {
    cw_xml_open(out, module, CW_SPAN("address"));
    cw_put(&out->text, "<core:Address>");
    cw_gml_put_xal(out, address);
}

static void close_address(cw_xml_out *out, const char *module) {
    cw_put(&out->text, "</core:Address>");
    cw_xml_close(out, module, CW_SPAN("address"));
}

/* One address or a list of them; NULL for anything else, and for the door of a tunnel, which has none. */
static const cw_json *addresses_of_door(const char *module, const cw_gml_kind *kind, const cw_json *values) {
    if (strcmp(kind->element, "Door") != 0 || strcmp(module, "tun") == 0)
        return NULL;
    const cw_json *given = cw_json_get(values, "address");
    if (!cw_json_is_array(given))
        return cw_json_is_object(given) ? given : NULL;
    CW_JSON_EACH (address, given)
        CW_TRY(cw_json_is_object(address));
    return given;
}

static void put_addresses_of_door(cw_xml_out *out, const char *module, const cw_json *given) {
    if (cw_json_is_object(given)) {
        open_address(out, module, given);
        close_address(out, module);
        return;
    }
    CW_JSON_EACH (address, given)
        put_addresses_of_door(out, module, address);
}

static bool put_surface(cw_gml_writer *writer, const cw_gml_object_node *object,
                        const cw_gml_planned_surface *surface) {
    cw_xml_out *out = &writer->out;
    const char *module = object->kind->module;
    cw_xml_open(out, module, cw_span_of(surface->kind->property));
    open_object(writer, module, surface->kind,
                (cw_gml_id){.id = surface->id, .feature = object->feature->number, .is_of_surface = true});
    cw_gml_attributes attributes;
    CW_TRY(parse_attributes(writer, surface->json, surface->kind, &attributes));
    const cw_json *addresses = addresses_of_door(module, surface->kind, attributes.values);
    if (addresses)
        attributes.skipped = "type id parent children address";
    cw_gml_put_common_attributes(out, &attributes);
    cw_gml_put_own_attributes(out, &attributes);
    cw_gml_put_surface_shapes(out, module, surface);
    put_addresses_of_door(out, module, addresses);
    for (const cw_gml_planned_surface *opening = surface->first_opening; opening; opening = opening->next)
        CW_TRY(put_surface(writer, object, opening));
    cw_xml_close(out, module, cw_span_of(surface->kind->element));
    cw_xml_close(out, module, cw_span_of(surface->kind->property));
    return true;
}

/* An address whose "location" is null has the next loose geometry. */
static void put_address(cw_xml_out *out, const cw_gml_object_node *object, const cw_json *address,
                        size_t *next_geometry) {
    const cw_feature *feature = object->feature;
    if (!cw_json_is_object(address))
        return;
    open_address(out, object->kind->module, address);
    while (*next_geometry < feature->geometry_count && feature->geometries[*next_geometry].role != CW_LOOSE)
        ++*next_geometry;
    if (cw_json_has_type(cw_json_get(address, "location"), CW_JSON_NULL) &&
        *next_geometry < feature->geometry_count) {
        cw_put(&out->text, "<core:multiPoint>");
        cw_gml_put_points(out, &feature->geometries[(*next_geometry)++]);
        cw_put(&out->text, "</core:multiPoint>\n");
    }
    close_address(out, object->kind->module);
}

/* Addresses come last in the layouts that have them. An extent follows from the geometry, and is no loss. */
static bool put_further_members(cw_xml_out *out, const cw_gml_object_node *object,
                                const cw_gml_layout *layout) {
    const cw_json *members = cw_json_parse_members(&out->tree, object->feature->members);
    CW_JSON_EACH (member, members) {
        const cw_json *key = cw_json_key(member);
        size_t next_geometry = 0;
        if (cw_json_is(key, "address") && cw_gml_is_among(key, layout->properties)) {
            put_address(out, object, member, &next_geometry);
            CW_JSON_EACH (address, cw_json_is_array(member) ? member : NULL)
                put_address(out, object, address, &next_geometry);
        } else if (!cw_gml_is_among(key, "geographicalExtent bbox children_roles")) {
            cw_warn_about(out->warnings, "CityGML cannot hold these members of features", key->text);
        }
    }
    return members != NULL;
}

static bool put_object(cw_gml_writer *writer, const cw_gml_object_node *object);

static bool put_property(cw_gml_writer *writer, const cw_gml_object_node *object, const cw_gml_plan *plan,
                         cw_span property) {
    cw_xml_out *out = &writer->out;
    cw_gml_put_shapes(out, plan, property);
    for (const cw_gml_planned_surface *surface = plan->first_surface; surface; surface = surface->next)
        if (cw_span_is(property, surface->kind->property))
            CW_TRY(put_surface(writer, object, surface));
    for (const cw_gml_object_node *held = object->first_held; held; held = held->next) {
        if (!cw_span_equal(held->property, property))
            continue;
        cw_xml_begin(out, object->kind->module, property);
        if (held->role.size && cw_span_is(property, "groupMember"))
            cw_xml_put_attribute(out, "role", held->role);
        cw_put_char(&out->text, '>');
        CW_TRY(put_object(writer, held));
        cw_xml_close(out, object->kind->module, property);
    }
    return true;
}

static bool put_object(cw_gml_writer *writer, const cw_gml_object_node *object) {
    cw_xml_out *out = &writer->out;
    cw_feature *feature = object->feature;
    /* The rings of a city model stay as they are. */
    if (!feature->type.size)
        CW_TRY(cw_feature_wind(feature, CW_ANTICLOCKWISE));
    cw_gml_plan plan;
    CW_TRY(cw_gml_make_plan(out, writer->instances, feature, object->kind, &plan));
    bool is_relief = plan.shape_count > 0 && plan.shapes->is_tin;
    if (is_relief)
        cw_put_format(&out->text, "<dem:ReliefFeature><dem:lod>%u</dem:lod><dem:reliefComponent>",
                      plan.shapes->level);

    open_object(writer, object->kind->module, object->kind,
                (cw_gml_id){.id = feature->id, .feature = feature->number});
    cw_gml_attributes attributes;
    CW_TRY(parse_attributes(writer, feature->attributes, object->kind, &attributes));
    cw_gml_put_common_attributes(out, &attributes);
    CW_TRY(cw_gml_put_appearances(out, &plan, writer->location));
    cw_gml_put_own_attributes(out, &attributes);
    for (const char *properties = plan.layout->properties; *properties;)
        CW_TRY(put_property(writer, object, &plan, cw_gml_take_name(&properties)));
    if (feature->members.size)
        CW_TRY(put_further_members(out, object, plan.layout));
    cw_xml_close(out, object->kind->module, cw_span_of(object->kind->element));

    if (is_relief)
        cw_put(&out->text, "</dem:reliefComponent></dem:ReliefFeature>\n");
    return true;
}

bool cw_gml_put_family(cw_gml_writer *writer, cw_family family) {
    cw_xml_out *out = &writer->out;
    cw_arena_clear(&out->arena);
    const cw_gml_object_node *nodes = cw_gml_nest_family(out, family);
    CW_TRY(nodes);
    for (size_t i = 0; i < family.count; i++) {
        if (nodes[i].holder)
            continue;
        cw_put(&out->text, "<core:cityObjectMember>\n");
        CW_TRY(put_object(writer, &nodes[i]));
        cw_put(&out->text, "</core:cityObjectMember>\n");
    }
    return true;
}
