#include "formats/cityjson/header_out.h"

#include "base/search.h"
#include "catalogue/measures.h"
#include "formats/cityjson/grid_choice.h"
#include "formats/cityjson/parse.h"
#include "formats/cityjson/schema.h"
#include "model/evidence.h"
#include "result/complex.h"
#include "json/write.h"

void cw_city_header_close(cw_city_header *header) {
    cw_json_union_free(&header->members);
    cw_json_union_free(&header->metadata);
    cw_json_union_free(&header->extensions);
    cw_json_union_free(&header->themes);
    cw_city_lists_free(&header->lists);
    cw_city_templates_free(&header->templates);
    cw_numbering_free(&header->template_sets);
    cw_free(header->first_templates.items);
    cw_free(header->city_sources.items);
}

typedef struct {
    cw_city_header *header;
    cw_json_tree tree;
    cw_lookups lookups;
} header_scan;

static void free_scan(header_scan *scan) {
    cw_json_tree_free(&scan->tree);
    cw_lookups_free(&scan->lookups);
}

static bool look_up_in_header(void *context, cw_geometry *geometry, cw_arena *arena) {
    const header_scan *scan = context;
    cw_city_check_geometry(CW_SPAN(""), cw_city_shape_name(geometry), geometry,
                           cw_extract_warnings(scan->header->extract));
    return cw_look_up_traits(&scan->lookups, geometry, arena, cw_extract_warnings(scan->header->extract));
}

static bool add_templates(header_scan *scan, uint64_t source, const cw_json *templates,
                          const cw_json *appearance) {
    cw_city_header *header = scan->header;
    cw_pair key = cw_numbering_key(templates->text),
            looks = cw_numbering_key(appearance ? appearance->text : CW_SPAN(""));
    uint64_t first = header->templates.count;
    CW_TRY(cw_numbering_find(&header->template_sets, (cw_pair){key.key + looks.key, key.value + looks.value},
                             &first));
    if (first == header->templates.count)
        CW_TRY(cw_city_parse_lookups(NULL, appearance, NULL, &scan->tree.arena, &scan->lookups) &&
               cw_city_add_templates(&header->templates, templates, look_up_in_header, scan));
    return first == cw_city_first_template(header, source) ||
           cw_push(&header->first_templates, (cw_pair){source, first});
}

static bool add_members(cw_json_union *all, const cw_json *object, const cw_span *except,
                        cw_warnings *warnings) {
    CW_JSON_EACH (member, cw_json_is_object(object) ? object : NULL)
        CW_TRY(cw_json_find(cw_json_key(member), except) >= 0 || cw_json_union_add(all, member, warnings));
    return true;
}

static bool add_city_header(header_scan *scan, uint64_t source, const cw_json *top) {
    static const cw_span names[] = {CW_NAME("transform"),          CW_NAME("metadata"),
                                    CW_NAME("extensions"),         CW_NAME("appearance"),
                                    CW_NAME("geometry-templates"), {0}};
    static const cw_span lists[] = {CW_NAME("materials"),
                                    CW_NAME("textures"),
                                    CW_NAME("vertices-texture"),
                                    {0}},
                         none[] = {{0}};
    cw_city_header *header = scan->header;
    cw_warnings *warnings = cw_extract_warnings(header->extract);
    const cw_json *appearance = cw_json_get(top, "appearance"),
                  *templates = cw_json_get(top, "geometry-templates");
    CW_TRY(add_members(&header->members, top, names, warnings));
    CW_TRY(add_members(&header->metadata, cw_json_get(top, "metadata"), none, warnings));
    CW_TRY(add_members(&header->extensions, cw_json_get(top, "extensions"), none, warnings));
    CW_TRY(add_members(&header->themes, appearance, lists, warnings));
    return !templates || add_templates(scan, source, templates, appearance);
}

static bool add_header(void *context, uint64_t number, const cw_source *source) {
    header_scan *scan = context;
    bool is_city = cw_format_is_city_model(source->format);
    bool is_map = cw_span_is(source->format, "geojson") || cw_span_is(source->format, "geojsonseq");
    scan->header->has_other_formats |= !is_city;
    if (is_city)
        CW_TRY(cw_intervals_add(&scan->header->city_sources, number, 1));
    if (!source->header.size || !(is_city || is_map))
        return true;
    const cw_json *top = cw_json_parse(&scan->tree, source->header);
    CW_TRY(top);
    if (is_city)
        return add_city_header(scan, number, top);
    CW_JSON_EACH (member, top)
        if (!cw_json_is(cw_json_key(member), "bbox"))
            cw_warn_about(cw_extract_warnings(scan->header->extract),
                          "CityJSON cannot hold these members of a FeatureCollection",
                          cw_json_key(member)->text);
    return true;
}

static bool check_against_schema(cw_city_header *header) {
    const cw_json_union *parts[] = {&header->metadata, &header->extensions, &header->themes};
    CW_AUTO cw_text text = {0};
    cw_put_char(&text, '[');
    for (size_t i = 0; i < CW_LENGTH(parts); i++) {
        cw_json_put_comma(&text);
        cw_put_char(&text, '{');
        cw_json_union_put(parts[i], &text);
        cw_put_char(&text, '}');
    }
    cw_put_char(&text, ']');
    CW_TRY(!text.failed);
    CW_AUTO_JSON_TREE tree = {0};
    const cw_json *all = cw_json_parse(&tree, cw_text_span(&text));
    CW_TRY(all);
    const cw_json *metadata = cw_json_first(all);
    const cw_json *extensions = cw_json_next(all, metadata);
    cw_city_check_header(metadata, extensions, cw_json_next(all, extensions),
                         cw_extract_warnings(header->extract));
    return true;
}

bool cw_city_header_open(cw_city_header *header, const cw_export *export) {
    cw_extract *extract = export->extract;
    header->extract = extract;
    header->templates.writer =
        (cw_city_writer){cw_extract_warnings(extract), export->location, &header->lists};
    CW_SCOPED(free_scan) header_scan scan = {header};
    CW_TRY(cw_extract_box(extract, &header->box));
    CW_TRY(cw_grid_choose(export, &header->box, &header->grid));
    CW_TRY(cw_box_is_empty(&header->box) || (cw_grid_reaches(&header->grid, header->box.least) &&
                                             cw_grid_reaches(&header->grid, header->box.greatest)));
    CW_TRY(cw_extract_sources(extract, add_header, &scan));
    return check_against_schema(header);
}

uint64_t cw_city_first_template(const cw_city_header *header, uint64_t source) {
    const cw_pair *firsts = header->first_templates.items;
    size_t up_to_source = cw_lower_bound_of_keys(firsts, header->first_templates.count, source + 1);
    return up_to_source > 0 ? firsts[up_to_source - 1].value : 0;
}

static void put_extent(const cw_city_header *header, cw_text *text) {
    const cw_grid *grid = &header->grid;
    double extent[6];
    for (size_t i = 0, axis = 0; i < 6; i++, axis = i % 3)
        extent[i] = (double)cw_grid_round(grid, i < 3 ? header->box.least : header->box.greatest, axis) *
                        grid->scale[axis] +
                    grid->translate[axis];
    cw_json_put_key(text, "geographicalExtent");
    cw_json_put_reals(text, extent, 6);
}

static bool put_reference_system(cw_city_header *header, cw_text *text) {
    static const char register_path[] = "://www.opengis.net/def/crs/";
    CW_AUTO cw_text url = {0};
    cw_span crs;
    CW_TRY(cw_extract_crs(header->extract, &header->metadata.arena, &crs));
    if (!crs.size && !cw_extract_frame(header->extract)->geographic)
        return true;
    /* The schema takes the URL of one code, and not that of a pair. */
    if (cw_crs_is_pair(crs)) {
        cw_warn_about(cw_extract_warnings(header->extract),
                      "CityJSON cannot name a compound reference system that has no code of its own, so that "
                      "of the heights is left out",
                      crs);
        crs = cw_crs_describe(crs).horizontal;
    }
    if (!crs.size) {
        cw_put_format(&url, "https%sOGC/1.3/CRS84", register_path);
    } else if (!cw_crs_put_url(crs, &url)) {
        if (!memmem(crs.data, CW_MIN(crs.size, strlen("https") + strlen(register_path)), register_path,
                    strlen(register_path))) {
            cw_warn_about(cw_extract_warnings(header->extract),
                          "CityJSON cannot name a reference system that has no code", cw_crs_name(crs));
            return true;
        }
        cw_put_span(&url, crs);
    }
    cw_json_put_key(text, "referenceSystem");
    cw_json_put_string(text, cw_text_span(&url));
    return !url.failed;
}

bool cw_city_header_put(cw_city_header *header, cw_text *text) {
    cw_put(text, "{\"type\":\"CityJSON\",\"version\":\"2.0\"");
    cw_grid_put(text, &header->grid);
    cw_put(text, ",\"metadata\":{");
    cw_json_union_put(&header->metadata, text);
    if (!cw_box_is_empty(&header->box))
        put_extent(header, text);
    CW_TRY(put_reference_system(header, text));
    cw_put_char(text, '}');
    if (header->extensions.members.count) {
        cw_put(text, ",\"extensions\":{");
        cw_json_union_put(&header->extensions, text);
        cw_put_char(text, '}');
    }
    cw_json_union_put(&header->members, text);
    cw_city_put_templates(text, &header->templates);
    return true;
}
