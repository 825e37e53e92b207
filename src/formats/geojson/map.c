#include "formats/geojson/map.h"

#include "catalogue/measures.h"
#include "formats/mesh/losses.h"
#include "formats/mesh/unused.h"
#include "model/crs.h"
#include "model/record.h"
#include "result/complex.h"
#include "json/feature.h"

void cw_map_writer_close(cw_map_writer *writer) {
    cw_warn_count(writer->warnings,
                  "a map has no solids, so # {is written as its|are written as their} faces", writer->solids);
    cw_warn_count(writer->warnings,
                  "a map cannot hold semantic surfaces, materials, textures or normals; # {geometry loses "
                  "its own|geometries lose theirs}",
                  writer->traits);
    cw_warn_count(writer->warnings,
                  "a map has no templates, so # {instance is written as its anchor point|instances are "
                  "written as their anchor points}",
                  writer->instances);
    cw_warn_count(writer->warnings, "a map cannot hold the location{|s} of # address{|es}",
                  writer->locations);
    cw_free(writer->text.items);
    cw_json_tree_free(&writer->tree);
}

bool cw_map_put_description(cw_map_writer *writer, const cw_feature *feature) {
    cw_text *text = &writer->text;
    if (feature->id.data) {
        cw_put(text, ",\"id\":");
        (feature->id_is_number ? cw_put_span : cw_json_put_string)(text, feature->id);
    }
    if (feature->type.size) {
        cw_put(text, ",\"featureType\":");
        cw_json_put_string(text, feature->type);
    }
    cw_json_put_relatives(text, feature);
    cw_put(text, ",\"properties\":");
    cw_put_span(text, feature->attributes.size ? feature->attributes : CW_SPAN("{}"));
    return cw_json_put_further_members(text, feature->members, writer->reserved, &writer->tree,
                                       writer->warnings);
}

static void put_parts(cw_map_writer *writer, const cw_geometry *geometry) {
    cw_text *text = &writer->text;
    const uint32_t *size = geometry->paths.sizes;
    bool has_rings = geometry->kind >= CW_SURFACES;
    for (size_t part = 0, corner = 0; part < cw_primitive_count(geometry); part++) {
        cw_put(text, part ? (has_rings ? ",[" : ",") : (has_rings ? "[" : ""));
        for (size_t ring = 0; ring < (has_rings ? geometry->faces.sizes[part] : 1);
             ring++, corner += *size++) {
            if (ring)
                cw_put_char(text, ',');
            if (geometry->kind == CW_POINTS)
                cw_json_put_reals(text, geometry->points + 3 * corner, geometry->flat ? 2 : 3);
            else
                writer->put_path(writer, geometry, corner, *size);
        }
        if (has_rings)
            cw_put_char(text, ']');
    }
}

static bool put_geometry(cw_map_writer *writer, const cw_geometry *geometry) {
    static const char *const types[] = {"Point\"", "LineString\"", "Polygon\"", "Polygon\""};
    cw_text *text = &writer->text;
    bool is_multiple =
        geometry->role != CW_ANCHOR &&
        (geometry->form != CW_SINGLE || geometry->kind == CW_SOLIDS || cw_primitive_count(geometry) != 1);
    cw_put(text, is_multiple ? "\"type\":\"Multi" : "\"type\":\"");
    cw_put(text, types[geometry->kind]);
    cw_json_put_key(text, geometry->kind == CW_POINTS ? "coordinates" : writer->paths_name);
    if (is_multiple)
        cw_put_char(text, '[');
    put_parts(writer, geometry);
    if (is_multiple)
        cw_put_char(text, ']');
    if (geometry->lod.size) {
        cw_put(text, ",\"lod\":");
        cw_json_put_string(text, geometry->lod);
    }
    writer->solids += geometry->solids.count;
    writer->traits += geometry->trait_count > 0;
    writer->instances += geometry->role == CW_ANCHOR;
    return geometry->role == CW_ANCHOR ||
           cw_json_put_further_members(text, geometry->members, writer->reserved, &writer->tree,
                                       writer->warnings);
}

static size_t count_geometries(const cw_feature *feature) {
    size_t count = 0;
    for (size_t i = 0; i < feature->geometry_count; i++)
        count += feature->geometries[i].role != CW_LOOSE;
    return count;
}

bool cw_map_has_geometry(const cw_feature *feature) { return count_geometries(feature) > 0; }

bool cw_map_put_geometries(cw_map_writer *writer, const cw_feature *feature) {
    cw_text *text = &writer->text;
    size_t count = count_geometries(feature);
    bool is_collection = count > 1 || (count && feature->is_collection);
    writer->locations += feature->geometry_count - count;
    if (is_collection)
        cw_put(text, "\"type\":\"GeometryCollection\",\"geometries\":[");
    for (size_t i = 0, written = 0; i < feature->geometry_count; i++) {
        if (feature->geometries[i].role == CW_LOOSE)
            continue;
        if (is_collection)
            cw_put(text, written++ ? "},{" : "{");
        CW_TRY(put_geometry(writer, &feature->geometries[i]));
    }
    if (is_collection)
        cw_put(text, "}]");
    return true;
}

typedef struct {
    cw_warnings *warnings;
    const cw_span *reserved;
    cw_json_tree tree;
    cw_json_union members;
    size_t box_axes;
} header_union;

static void free_header_union(header_union *all) {
    cw_json_tree_free(&all->tree);
    cw_json_union_free(&all->members);
}

static bool add_header(void *context, uint64_t number, const cw_source *source) {
    header_union *all = context;
    bool is_city = cw_span_is(source->format, "cityjson") || cw_span_is(source->format, "cityjsonseq");
    bool is_map = cw_span_is(source->format, "geojson") || cw_span_is(source->format, "geojsonseq");
    (void)number;
    if (!source->header.size || !(is_city || is_map))
        return true;
    const cw_json *header = cw_json_parse(&all->tree, source->header);
    CW_TRY(header);
    CW_JSON_EACH (member, header) {
        const cw_json *key = cw_json_key(member);
        if (is_city && !cw_json_is(key, "transform"))
            cw_warn_about(all->warnings, "a map cannot hold these members of a CityJSON file", key->text);
        else if (is_map && cw_json_is(key, "bbox"))
            all->box_axes = CW_MAX(all->box_axes, member->count == 6 ? 3 : 2);
        else if (is_map && cw_json_is_free(member, all->reserved, all->warnings))
            CW_TRY(cw_json_union_add(&all->members, member, all->warnings));
    }
    return true;
}

static bool put_crs(cw_extract *extract, cw_arena *arena, cw_text *text) {
    CW_AUTO cw_text urn = {0};
    cw_span crs;
    CW_TRY(cw_extract_crs(extract, arena, &crs));
    if (!crs.size || cw_span_is(crs, CW_CRS_LONGITUDE_LATITUDE))
        return true;
    cw_json_put_key(text, "crs");
    cw_put(text, "{\"type\":\"name\",\"properties\":{\"name\":");
    cw_json_put_string(text, cw_crs_put_urn(crs, &urn) ? cw_text_span(&urn) : crs); /* GDAL reads WKT there */
    cw_put(text, "}}");
    return !urn.failed;
}

bool cw_map_put_header(cw_extract *extract, const cw_span *reserved, cw_text *text) {
    CW_SCOPED(free_header_union) header_union all = {cw_extract_warnings(extract), reserved};
    CW_TRY(cw_extract_sources(extract, add_header, &all));
    CW_TRY(cw_warn_of_lost_properties(extract, "left out what a map cannot hold"));
    CW_TRY(cw_note_unused_vertices(extract));
    cw_json_union_put(&all.members, text);
    cw_box box = CW_EMPTY_BOX;
    if (all.box_axes)
        CW_TRY(cw_extract_box(extract, &box));
    if (!cw_box_is_empty(&box)) {
        double corners[6];
        cw_frame frame = *cw_extract_frame(extract);
        box = cw_box_easting_first(&frame, box);
        memcpy(corners, box.least, sizeof box.least);
        memcpy(corners + all.box_axes, box.greatest, sizeof box.greatest);
        cw_json_put_key(text, "bbox");
        cw_json_put_reals(text, corners, 2 * all.box_axes);
    }
    return put_crs(extract, &all.members.arena, text);
}
