#include "formats/cityjson/put_object.h"

#include "formats/cityjson/schema.h"
#include "model/winding.h"
#include "json/feature.h"

static const cw_span name_prefix = CW_NAME("feature-");

void cw_city_object_writer_free(cw_city_object_writer *writer) {
    cw_city_writer_free(&writer->geometries);
    cw_json_tree_free(&writer->tree);
}

static bool list_vertices(cw_city_object_writer *writer, cw_geometry *geometry, cw_arena *arena) {
    cw_city_list *list = &writer->geometries.lists->of[CW_CITY_VERTICES];
    const cw_grid *grid = &writer->header->grid;
    bool is_loose = geometry->role == CW_LOOSE;
    CW_TRY(!is_loose || (geometry->corners = cw_arena_array(arena, uint64_t, geometry->corner_count)));
    for (size_t i = 0; i < geometry->corner_count; i++) {
        const double *point = geometry->points + 3 * i;
        uint64_t index = list->count;
        if (is_loose)
            CW_TRY(cw_grid_reaches(grid, point));
        else if (writer->lists_vertices || geometry->corners[i] & CW_CITY_OWN_HEIGHT)
            CW_TRY(cw_numbering_find(&list->known, (cw_pair){geometry->corners[i], cw_bits(point[2] + 0.0)},
                                     &index));
        else
            continue;
        if (index == list->count) {
            cw_grid_put_vertex(&list->items, grid, point);
            list->count++;
        }
        geometry->corners[i] = index;
    }
    return true;
}

static void warn_of_losses(const cw_city_object_writer *writer, const cw_feature *feature,
                           cw_geometry *geometry) {
    cw_warnings *warnings = writer->geometries.warnings;
    const double *ring = geometry->points;
    uint64_t spoilt = 0;
    for (size_t i = 0; geometry->kind >= CW_SURFACES && geometry->role == CW_OWN && i < geometry->paths.count;
         i++) {
        spoilt += cw_grid_spoils(&writer->header->grid, ring, geometry->paths.sizes[i]);
        ring += 3 * (size_t)geometry->paths.sizes[i];
    }
    cw_warn(warnings,
            "rounding to the CityJSON scale gives # ring{|s} a repeated point or no area, which a larger ε "
            "avoids",
            spoilt, feature->number, feature->id);
    if (!feature->type.size && geometry->members.size) {
        cw_warn_count(warnings, "CityJSON cannot hold the further members of # {geometry|geometries}", 1);
        geometry->members.size = 0;
    }
}

static bool put_geometry(cw_city_object_writer *writer, const cw_feature *feature, cw_geometry *geometry,
                         cw_arena *arena) {
    warn_of_losses(writer, feature, geometry);
    if (geometry->kind == CW_SURFACES && cw_span_is(feature->type, "TINRelief"))
        geometry->form = CW_COMPOSITE; /* the only form that it may have */
    cw_city_check_geometry(feature->type, cw_city_shape_name(geometry), geometry,
                           writer->geometries.warnings);
    if (writer->lists_vertices || writer->has_own_heights || geometry->role == CW_LOOSE)
        CW_TRY(list_vertices(writer, geometry, arena));
    uint64_t first_template =
        geometry->role == CW_ANCHOR ? cw_city_first_template(writer->header, feature->source) : 0;
    return cw_city_put_geometry(&writer->geometries, geometry, first_template);
}

/* Each "location" that is null takes the next loose geometry. */
static bool put_addresses(cw_city_object_writer *writer, const cw_json *addresses, cw_feature *feature,
                          cw_arena *arena) {
    cw_text *text = &writer->geometries.text;
    const char *copied = addresses->text.data;
    size_t next = 0;
    cw_json_put_key_of(text, addresses);
    CW_JSON_EACH (address, addresses) {
        const cw_json *location = cw_json_get(address, "location");
        while (next < feature->geometry_count && feature->geometries[next].role != CW_LOOSE)
            next++;
        if (!cw_json_has_type(location, CW_JSON_NULL) || next == feature->geometry_count)
            continue;
        cw_put_bytes(text, copied, (size_t)(location->text.data - copied));
        copied = location->text.data + location->text.size;
        CW_TRY(put_geometry(writer, feature, &feature->geometries[next++], arena));
    }
    cw_put_bytes(text, copied, (size_t)(addresses->text.data + addresses->text.size - copied));
    return true;
}

static bool put_further_members(cw_city_object_writer *writer, cw_feature *feature, cw_arena *arena) {
    static const cw_span reserved[] = {CW_NAME("type"),    CW_NAME("attributes"), CW_NAME("geometry"),
                                       CW_NAME("parents"), CW_NAME("children"),   {0}};
    const cw_json *members = cw_json_parse_members(&writer->tree, feature->members);
    CW_JSON_EACH (member, members) {
        cw_city_check_member(feature->type, member, writer->geometries.warnings);
        if (cw_json_is(cw_json_key(member), "address") && cw_json_is_array(member))
            CW_TRY(put_addresses(writer, member, feature, arena));
        else if (cw_json_is_free(member, reserved, writer->geometries.warnings))
            cw_json_put_member(&writer->geometries.text, member);
    }
    return members != NULL;
}

/* The schema wants these members of groups and of parts, even if they are empty. */
static void put_required_relatives(cw_text *text, const cw_feature *feature) {
    static const cw_span wholes[] = {CW_NAME("Building"), CW_NAME("Bridge"), CW_NAME("Tunnel")};
    cw_span type = feature->type;
    if (!feature->children.count && cw_span_is(type, "CityObjectGroup"))
        cw_put(text, ",\"children\":[]");
    for (size_t i = 0; !feature->parents.count && i < CW_LENGTH(wholes); i++)
        if (type.size > wholes[i].size && memcmp(type.data, wholes[i].data, wholes[i].size) == 0)
            cw_put(text, ",\"parents\":[]");
}

bool cw_city_put_object(cw_city_object_writer *writer, cw_feature *feature, cw_arena *arena) {
    cw_text *text = &writer->geometries.text;
    if (!cw_intervals_hold(&writer->header->city_sources, feature->source))
        CW_TRY(cw_feature_wind(feature, CW_ANTICLOCKWISE));
    cw_city_check_type(feature->type, writer->geometries.warnings);
    cw_json_put_string(text, feature->id);
    cw_put(text, ":{\"type\":");
    cw_json_put_string(text, feature->type.size ? feature->type : CW_SPAN("GenericCityObject"));
    if (feature->attributes.size && !cw_span_is(feature->attributes, "null")) {
        cw_put(text, ",\"attributes\":");
        cw_put_span(text, feature->attributes);
    }
    cw_json_put_relatives(text, feature);
    put_required_relatives(text, feature);
    cw_put(text, ",\"geometry\":[");
    for (size_t i = 0; i < feature->geometry_count; i++) {
        if (feature->geometries[i].role != CW_LOOSE) {
            cw_json_put_comma(text);
            CW_TRY(put_geometry(writer, feature, &feature->geometries[i], arena));
        }
    }
    cw_put_char(text, ']');
    CW_TRY(!feature->members.size || put_further_members(writer, feature, arena));
    cw_put_char(text, '}');
    return true;
}

/* The N of "feature-N", or 0. An N of more digits is beyond the reach of any count. */
static uint64_t number_in(cw_span id) {
    uint64_t number = 0;
    CW_TRY(id.size > name_prefix.size && id.size <= name_prefix.size + 18);
    CW_TRY(memcmp(id.data, name_prefix.data, name_prefix.size) == 0);
    for (size_t i = name_prefix.size; i < id.size; i++) {
        CW_TRY(id.data[i] >= '0' && id.data[i] <= '9');
        number = 10 * number + (uint64_t)(id.data[i] - '0');
    }
    return number;
}

static bool pass_taken_numbers(void *free_number, cw_job *job, cw_feature_batch *batch) {
    uint64_t greatest = 0;
    uint64_t *number = free_number;
    for (size_t i = 0; i < batch->families.count; i++)
        for (size_t k = 0; k < batch->families.items[i].count; k++)
            greatest = CW_MAX(greatest, number_in(batch->families.items[i].features[k].id));
    CW_TRY(cw_gate_enter(job, 0));
    *number = CW_MAX(*number, greatest + 1);
    cw_gate_leave(job, 0);
    return true;
}

bool cw_city_find_free_number(const cw_feature_stream *features, unsigned workers, uint64_t *number) {
    *number = 1;
    return cw_features_each(features, workers, pass_taken_numbers, number);
}

size_t cw_city_count_nameless(const cw_feature_batch *batch) {
    size_t count = 0;
    for (size_t i = 0; i < batch->families.count; i++)
        for (size_t k = 0; k < batch->families.items[i].count; k++)
            count += !batch->families.items[i].features[k].id.data;
    return count;
}

bool cw_city_name_features(cw_feature_batch *batch, uint64_t number) {
    CW_AUTO cw_text name = {0};
    for (size_t i = 0; i < batch->families.count; i++) {
        for (size_t k = 0; k < batch->families.items[i].count; k++) {
            cw_feature *feature = &batch->families.items[i].features[k];
            if (feature->id.data)
                continue;
            cw_put_span(&name, name_prefix);
            cw_put_integer(&name, (int64_t)number++);
            CW_TRY(cw_arena_take(&batch->arena, &name, &feature->id));
        }
    }
    return true;
}
