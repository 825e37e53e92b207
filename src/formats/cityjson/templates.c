#include "formats/cityjson/templates.h"

#include "formats/cityjson/parse.h"
#include "json/write.h"

void cw_city_templates_free(cw_city_templates *templates) {
    cw_city_writer_free(&templates->writer);
    cw_free(templates->vertices.items);
}

static bool add_vertices(cw_city_templates *templates, const cw_json *vertices) {
    CW_AUTO cw_reals checked = {0};
    CW_JSON_EACH (vertex, vertices) {
        checked.count = 0;
        CW_TRY(cw_city_parse_row(vertex, CW_LOOKUP_POINTS, &checked));
        cw_put_char(&templates->vertices, ',');
        cw_json_put_compact(&templates->vertices, vertex->text);
    }
    templates->vertex_count += vertices->count;
    return true;
}

bool cw_city_add_templates(cw_city_templates *templates, const cw_json *given, cw_trait_look_up look_up,
                           void *context) {
    const cw_json *geometries = cw_json_get(given, "templates"),
                  *vertices = cw_json_get(given, "vertices-templates");
    if (!cw_json_is_given(given) || (cw_json_is_object(given) && given->count == 0))
        return true;
    if (!cw_json_is_array(geometries) || !cw_json_is_array(vertices))
        return cw_json_fail(given, "the arrays \"templates\" and \"vertices-templates\"");
    CW_SCOPED(cw_city_parser_free) cw_city_parser parser = {templates->writer.warnings};
    CW_SCOPED(cw_arena_free) cw_arena arena = {0};
    CW_JSON_EACH (value, geometries) {
        cw_geometry geometry;
        cw_arena_clear(&arena);
        CW_TRY(cw_city_parse_geometry(&parser, value, &arena, &geometry));
        CW_TRY(cw_check_corners(&geometry, vertices->count));
        if (geometry.role == CW_ANCHOR)
            return cw_fail("a template cannot be an instance of another");
        for (size_t i = 0; i < geometry.corner_count; i++)
            geometry.corners[i] += templates->vertex_count;
        cw_put_char(&templates->writer.text, ',');
        CW_TRY(look_up(context, &geometry, &arena));
        CW_TRY(cw_city_put_geometry(&templates->writer, &geometry, 0));
        templates->count++;
    }
    return add_vertices(templates, vertices);
}

void cw_city_put_templates(cw_text *text, const cw_city_templates *templates) {
    if (!templates->count)
        return;
    cw_json_put_key(text, "geometry-templates");
    cw_put_char(text, '{');
    cw_city_put_list(text, "templates", &templates->writer.text);
    cw_city_put_list(text, "vertices-templates", &templates->vertices);
    cw_put_char(text, '}');
}
