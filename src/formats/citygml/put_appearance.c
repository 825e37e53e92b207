/* Each object has its own appearances, so that it can be read, and cut out, on its own. A material or texture
 * is written once for each geometry that has it, with the polygons as its targets. */
#include "formats/citygml/put_appearance.h"

#include "formats/citygml/put_shapes.h"
#include "io/path.h"

static bool are_numbers(const cw_json *value, size_t count) {
    if (count == 1)
        return cw_json_is_number(value);
    if (!cw_json_is_array(value) || value->count != count)
        return false;
    CW_JSON_EACH (item, value)
        if (!cw_json_is_number(item))
            return false;
    return true;
}

/* Nothing unless the entry has a member of this name with so many numbers. */
static bool put_fractions(cw_xml_out *out, const cw_json *entry, const char *name, size_t count) {
    const cw_json *value = cw_json_get(entry, name);
    if (!are_numbers(value, count))
        return true;
    double fractions[4];
    for (size_t i = 0; i < count; i++) {
        double given;
        CW_TRY(cw_json_real(count == 1 ? value : value + 1 + i, &given));
        fractions[i] = fmin(fmax(given, 0), 1);
        if (fractions[i] != given)
            cw_warn_about(out->warnings, "these values of materials are cut to CityGML's range from 0 to 1",
                          cw_span_of(name));
    }
    cw_xml_open(out, "app", cw_span_of(name));
    cw_xml_put_reals(out, fractions, count);
    cw_xml_close(out, "app", cw_span_of(name));
    return true;
}

static void put_choice(cw_xml_out *out, const cw_json *entry, const char *name, const char *choices) {
    const cw_json *value = cw_json_get(entry, name);
    if (cw_gml_is_among(value, choices))
        cw_xml_put_element(out, "app", name, cw_json_inside(value));
}

static bool put_material_values(cw_xml_out *out, const cw_json *material) {
    static const struct {
        const char *name;
        size_t count;
    } quantities[] = {{"ambientIntensity", 1}, {"diffuseColor", 3}, {"emissiveColor", 3},
                      {"specularColor", 3},    {"shininess", 1},    {"transparency", 1}};
    const cw_json *name = cw_json_get(material, "name");
    if (cw_json_is_string(name))
        cw_xml_put_element(out, "gml", "name", cw_xml_content(out, name));
    for (size_t i = 0; i < CW_LENGTH(quantities); i++)
        CW_TRY(put_fractions(out, material, quantities[i].name, quantities[i].count));
    const cw_json *is_smooth = cw_json_get(material, "isSmooth");
    if (cw_json_has_type(is_smooth, CW_JSON_TRUE) || cw_json_has_type(is_smooth, CW_JSON_FALSE))
        cw_xml_put_element(out, "app", "isSmooth", is_smooth->text);
    if (cw_json_get(material, "mtl"))
        cw_warn_count(out->warnings, "CityGML keeps only the colours and the diffuse image of OBJ materials",
                      1);
    return true;
}

/* The faces of a shape that have one entry of a trait. */
typedef struct {
    const cw_gml_planned_shape *shape;
    const cw_trait *trait;
    const cw_json *entry;
    uint32_t first;
    const uint32_t *next;
} targets;

static bool put_material(cw_xml_out *out, targets faces) {
    size_t count = 0;
    for (uint32_t face = faces.first; face != CW_GML_END; face = faces.next[face])
        count++;
    if (faces.shape->is_tin && count < faces.shape->geometry.faces.count) {
        cw_warn_count(out->warnings, "left out # material{|s} of a part of a TIN, which CityGML cannot name",
                      1);
        return true;
    }
    cw_put(&out->text, "<app:surfaceDataMember><app:X3DMaterial>\n");
    CW_TRY(put_material_values(out, faces.entry));
    for (uint32_t face = faces.first; face != CW_GML_END;
         face = faces.shape->is_tin ? CW_GML_END : faces.next[face]) {
        cw_put(&out->text, "<app:target>#");
        cw_gml_put_face_id(out, faces.shape, face);
        cw_put(&out->text, "</app:target>\n");
    }
    cw_put(&out->text, "</app:X3DMaterial></app:surfaceDataMember>\n");
    return true;
}

/* NULL unless all corners of the ring have them. */
static const double *texture_points_of(targets faces, uint32_t path) {
    if (!faces.trait->values)
        return NULL;
    const double *points = faces.trait->values + 2 * (size_t)faces.shape->first_corners[path];
    for (size_t i = 0; i < faces.shape->geometry.paths.sizes[path]; i++)
        if (isnan(points[2 * i]))
            return NULL;
    return points;
}

static void put_texture_target(cw_xml_out *out, targets faces, uint32_t face) {
    const cw_gml_planned_shape *shape = faces.shape;
    uint32_t first_path = shape->first_paths[face];
    if (!texture_points_of(faces, first_path)) {
        cw_warn_count(out->warnings,
                      "# {face lacks|faces lack} texture coordinates, and so {loses its|lose their} texture",
                      1);
        return;
    }
    cw_put(&out->text, "<app:target uri=\"#");
    cw_gml_put_face_id(out, shape, face);
    cw_put(&out->text, "\"><app:TexCoordList>");
    for (uint32_t path = first_path; path < first_path + shape->geometry.faces.sizes[face]; path++) {
        const double *points = texture_points_of(faces, path);
        if (!points)
            continue;
        cw_put(&out->text, "<app:textureCoordinates ring=\"#");
        cw_gml_put_ring_id(out, shape, path);
        cw_put(&out->text, "\">");
        cw_xml_put_reals(out, points, 2 * (size_t)shape->geometry.paths.sizes[path]);
        cw_put_char(&out->text, ' ');
        cw_xml_put_reals(out, points, 2);
        cw_put(&out->text, "</app:textureCoordinates>");
    }
    cw_put(&out->text, "</app:TexCoordList></app:target>\n");
}

static bool put_texture(cw_xml_out *out, targets faces, const char *location) {
    const cw_json *image = cw_json_get(faces.entry, "image");
    CW_AUTO cw_text path = {0};
    if (cw_json_is_string(image) && cw_json_inside(image).size)
        cw_put_path_relative(&path, location, cw_xml_content(out, image));
    CW_TRY(!path.failed);
    cw_put(&out->text, "<app:surfaceDataMember><app:ParameterizedTexture>\n<app:imageURI>");
    cw_xml_put_uri(out, cw_text_span(&path));
    cw_put(&out->text, "</app:imageURI>\n");
    const cw_json *type = cw_json_get(faces.entry, "type");
    if (cw_gml_is_among(type, "PNG JPG"))
        cw_xml_put_element(out, "app", "mimeType",
                           cw_span_of(cw_json_is(type, "PNG") ? "image/png" : "image/jpeg"));
    put_choice(out, faces.entry, "textureType", "specific typical unknown");
    put_choice(out, faces.entry, "wrapMode", "none wrap mirror clamp border");
    CW_TRY(put_fractions(out, faces.entry, "borderColor", 3));
    CW_TRY(put_fractions(out, faces.entry, "borderColor", 4));
    for (uint32_t face = faces.first; face != CW_GML_END; face = faces.next[face])
        put_texture_target(out, faces, face);
    cw_put(&out->text, "</app:ParameterizedTexture></app:surfaceDataMember>\n");
    return true;
}

static bool put_trait(cw_xml_out *out, const cw_gml_planned_shape *shape, const cw_trait *trait,
                      const char *location) {
    cw_gml_face_lists lists;
    CW_TRY(cw_gml_list_faces(shape, trait, &out->arena, &lists));
    for (size_t i = 0; i < trait->entry_count; i++) {
        if (lists.first[i] == CW_GML_END)
            continue;
        targets faces = {.shape = shape,
                         .trait = trait,
                         .entry = cw_json_parse(&out->tree, trait->entries[i]),
                         .first = lists.first[i],
                         .next = lists.next};
        CW_TRY(faces.entry);
        CW_TRY(trait->kind == CW_MATERIAL ? put_material(out, faces) : put_texture(out, faces, location));
    }
    return true;
}

typedef struct {
    const cw_gml_planned_shape *shape;
    const cw_trait *trait; /* NULL once it is written */
} waiting_trait;

static bool put_theme(cw_xml_out *out, waiting_trait *waiting, size_t count, const char *location) {
    cw_span theme = waiting->trait->theme;
    cw_put(&out->text, "<app:appearance><app:Appearance>\n");
    if (theme.size)
        cw_xml_put_element(out, "app", "theme", theme);
    for (size_t i = 0; i < count; i++) {
        if (!waiting[i].trait || !cw_span_equal(waiting[i].trait->theme, theme))
            continue;
        CW_TRY(put_trait(out, waiting[i].shape, waiting[i].trait, location));
        waiting[i].trait = NULL;
    }
    cw_put(&out->text, "</app:Appearance></app:appearance>\n");
    return true;
}

bool cw_gml_put_appearances(cw_xml_out *out, const cw_gml_plan *plan, const char *location) {
    CW_AUTO_ARRAY(waiting_trait) waiting = {0};
    for (const cw_gml_planned_shape *shape = plan->shapes; shape < plan->shapes + plan->shape_count;
         shape++) {
        for (size_t i = 0; shape->has_appearance && i < shape->geometry.trait_count; i++) {
            const cw_trait *trait = &shape->geometry.traits[i];
            if (trait->kind == CW_MATERIAL || trait->kind == CW_TEXTURE)
                CW_TRY(cw_push(&waiting, (waiting_trait){.shape = shape, .trait = trait}));
        }
    }
    for (size_t i = 0; i < waiting.count; i++)
        if (waiting.items[i].trait)
            CW_TRY(put_theme(out, waiting.items + i, waiting.count - i, location));
    return true;
}
