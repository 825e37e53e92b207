/* Parses the templates in the headers of the sources, each distinct set once, and places copies of them. That
 * costs a pass over the sources, and for an instance as much as its template is large. */
#include "formats/cityjson/instances.h"

#include "base/search.h"
#include "formats/cityjson/parse.h"
#include "model/evidence.h"
#include "model/metric.h"
#include "model/transform.h"
#include "model/winding.h"

void cw_instances_close(cw_instances *instances) {
    cw_free(instances->templates.items);
    cw_free(instances->first_templates.items);
    cw_arena_free(&instances->arena);
}

typedef struct {
    cw_instances *instances;
    cw_city_parser parser;
    cw_numbering sets;
    cw_json_tree tree;
    cw_lookups lookups;
} source_scan;

static void free_scan(source_scan *scan) {
    cw_city_parser_free(&scan->parser);
    cw_numbering_free(&scan->sets);
    cw_json_tree_free(&scan->tree);
    cw_lookups_free(&scan->lookups);
}

/* The geometries borrow from the text, so this parses a copy that lasts. */
static bool add_templates(source_scan *scan, cw_span header) {
    cw_arena *arena = &scan->instances->arena;
    CW_TRY(cw_arena_keep(arena, &header));
    const cw_json *top = cw_json_parse(&scan->tree, header);
    CW_TRY(top);
    const cw_json *given = cw_json_get(top, "geometry-templates");
    CW_TRY(cw_city_parse_lookups(cw_json_get(given, "vertices-templates"), cw_json_get(top, "appearance"),
                                 NULL, arena, &scan->lookups));
    const cw_json *templates = cw_json_get(given, "templates");
    CW_JSON_EACH (value, templates) {
        cw_geometry geometry;
        CW_TRY(cw_city_parse_geometry(&scan->parser, value, arena, &geometry));
        CW_TRY(cw_look_up_points(&scan->lookups, &geometry, arena));
        CW_TRY(cw_look_up_traits(&scan->lookups, &geometry, arena, scan->parser.warnings));
        geometry.upward = false;
        CW_TRY(cw_push(&scan->instances->templates, geometry));
    }
    return true;
}

static bool add_source(void *context, uint64_t number, const cw_source *source) {
    const cw_span member = CW_SPAN("\"geometry-templates\"");
    source_scan *scan = context;
    cw_instances *instances = scan->instances;
    bool is_city = cw_format_is_city_model(source->format);
    if (!is_city || !source->header.size ||
        !memmem(source->header.data, source->header.size, member.data, member.size))
        return true;
    const cw_json *top = cw_json_parse(&scan->tree, source->header);
    CW_TRY(top);
    const cw_json *templates = cw_json_get(top, "geometry-templates");
    const cw_json *appearance = cw_json_get(top, "appearance");
    if (!templates)
        return true;
    cw_pair shapes = cw_numbering_key(templates->text);
    cw_pair looks = cw_numbering_key(appearance ? appearance->text : CW_SPAN(""));
    uint64_t first = instances->templates.count;
    CW_TRY(cw_numbering_find(&scan->sets, (cw_pair){shapes.key + looks.key, shapes.value + looks.value},
                             &first));
    if (first == instances->templates.count)
        CW_TRY(add_templates(scan, source->header));
    return cw_push(&instances->first_templates, (cw_pair){.key = number, .value = first});
}

bool cw_instances_open(cw_instances *instances, cw_extract *extract) {
    CW_SCOPED(free_scan)
    source_scan scan = {.instances = instances, .parser.warnings = cw_extract_warnings(extract)};
    instances->frame = *cw_extract_frame(extract);
    return cw_extract_sources(extract, add_source, &scan);
}

bool cw_instance_of(const cw_instances *instances, uint64_t source, const cw_geometry *anchor,
                    cw_json_tree *tree, cw_instance *instance) {
    const cw_json *members = cw_json_parse_members(tree, anchor->members);
    CW_TRY(members);
    uint64_t index;
    CW_TRY(cw_json_index(cw_json_get(members, "template"), &index));
    const cw_pair *firsts = instances->first_templates.items;
    size_t up_to_source = cw_lower_bound_of_keys(firsts, instances->first_templates.count, source + 1);
    if (up_to_source == 0 || firsts[up_to_source - 1].value + index >= instances->templates.count)
        return cw_fail("an instance refers to a template that its source does not have");
    instance->template = &instances->templates.items[firsts[up_to_source - 1].value + index];
    instance->point = anchor->points;

    const cw_json *matrix = cw_json_get(members, "transformationMatrix");
    if (!cw_json_is_array(matrix) || matrix->count != CW_MATRIX_SIZE)
        return cw_json_fail(matrix, "16 numbers as the \"transformationMatrix\"");
    double *next = instance->matrix;
    CW_JSON_EACH (number, matrix)
        CW_TRY(cw_json_real(number, next++));
    return true;
}

/* Reversing a geometry changes the values of its traits, which belong to the template. */
static bool copy_traits(cw_geometry *geometry, cw_arena *arena) {
    geometry->traits = cw_arena_copy(arena, geometry->traits, geometry->trait_count * sizeof(cw_trait));
    CW_TRY(geometry->traits);
    for (size_t i = 0; i < geometry->trait_count; i++) {
        cw_trait *trait = &geometry->traits[i];
        if (!trait->values)
            continue;
        trait->values =
            cw_arena_copy(arena, trait->values, trait->width * geometry->corner_count * sizeof(double));
        CW_TRY(trait->values);
    }
    return true;
}

bool cw_instance_expand(const cw_instances *instances, const cw_instance *instance, cw_arena *arena,
                        cw_geometry *geometry) {
    const cw_frame *frame = &instances->frame;
    double scale[3] = {1, 1, 1};
    if (frame->geographic)
        cw_ground_scale(&(cw_metric){.latitude_first = frame->north_first},
                        instance->point[frame->north_first ? 0 : 1], scale);
    *geometry = *instance->template;
    geometry->corners = NULL;
    geometry->points = cw_arena_array(arena, double, 3 * geometry->corner_count);
    CW_TRY(geometry->points);
    for (size_t corner = 0; corner < geometry->corner_count; corner++) {
        for (size_t axis = 0; axis < 3; axis++) {
            const double *row = instance->matrix + 4 * axis;
            double offset = cw_dot(row, instance->template->points + 3 * corner) + row[3];
            geometry->points[3 * corner + axis] = instance->point[axis] + offset / scale[axis];
        }
    }
    if (geometry->trait_count)
        CW_TRY(copy_traits(geometry, arena));
    if (cw_transform_mirrors(instance->matrix))
        cw_geometry_reverse(geometry);
    return true;
}
