/* Numbers templates in the order of their first use. Equal shapes are one template, so a file that writes out
 * the same tree for each instance has it once. A shape in another member is read when its id is first met,
 * and further instances of it cost a look-up. */
#include "formats/citygml/instances.h"

#include <inttypes.h>

#include "base/hash.h"
#include "formats/citygml/links.h"
#include "formats/citygml/paints.h"
#include "formats/citygml/positions.h"
#include "formats/citygml/shapes.h"
#include "input/frame.h"
#include "model/transform.h"
#include "json/write.h"

#define NO_TEMPLATE UINT64_MAX

/* A template is one geometry, so of a mixture it has the parts of the highest dimension. */
static bool read_shape(cw_gml_member *member, cw_gml_node *node, char lod, cw_geometry *geometry) {
    CW_SCOPED(cw_release_unchecked) cw_gml_parts parts = {0};
    cw_gml_shape shape = {.lod = lod, .is_local = true};
    CW_TRY(cw_gml_list_parts(member, node, &parts, &shape.form));
    uint8_t highest = CW_POINTS;
    for (size_t i = 0; i < parts.count; i++)
        highest = CW_MAX(highest, parts.items[i].kind);
    shape.parts = parts.items;
    for (size_t i = 0; i < parts.count; i++) {
        if (parts.items[i].kind == highest)
            shape.parts[shape.count++] = parts.items[i];
        else
            CW_TRY(cw_gml_pass_over(member, parts.items[i].node));
    }
    CW_TRY(cw_gml_make_geometry(member, shape, geometry));
    for (size_t i = 0; i < geometry->corner_count; i++)
        if (geometry->points[3 * i + 2] == CW_NO_HEIGHT)
            geometry->points[3 * i + 2] = 0;
    return true;
}

/* A last row of 0 0 0 w divides the shape by w. No output has a place for any other. */
static void normalise_matrix(const cw_gml_member *member, const cw_gml_node *implicit, double *matrix) {
    const double *last_row = matrix + CW_GML_MATRIX_NUMBERS - 4;
    double weight = last_row[3];
    bool is_affine = last_row[0] == 0 && last_row[1] == 0 && last_row[2] == 0 && weight != 0;
    for (size_t i = 0; is_affine && i < CW_GML_MATRIX_NUMBERS; i++)
        is_affine = isfinite(matrix[i] / weight);
    for (size_t i = 0; is_affine && i < CW_GML_MATRIX_NUMBERS; i++)
        matrix[i] /= weight;
    if (!is_affine)
        cw_gml_tell(member, cw_store_warnings(member->import->store),
                    "the last row of # transformationMatrix {element|elements} is not that of an affine map, "
                    "and is not applied",
                    implicit);
}

static bool read_matrix(cw_gml_member *member, const cw_gml_node *implicit, double *matrix) {
    static const double identity[CW_GML_MATRIX_NUMBERS] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    const cw_gml_node *given = cw_gml_child(implicit, "transformationMatrix");
    cw_reals *numbers = &member->numbers;
    numbers->count = 0;
    CW_TRY(!given || cw_gml_read_numbers(member, given, cw_gml_text(given), numbers));
    if (given && numbers->count != CW_GML_MATRIX_NUMBERS)
        return cw_gml_fail(member, given, "a transformationMatrix has 16 numbers, not %zu; correct the line",
                           numbers->count);
    memcpy(matrix, given ? numbers->items : identity, sizeof identity);
    normalise_matrix(member, implicit, matrix);
    const double *transform = member->import->options->transform;
    return !transform || cw_transform_placement(transform, matrix) ||
           cw_gml_fail(member, implicit, "the transform makes its transformationMatrix infinite");
}

static bool read_anchor(cw_gml_member *member, const cw_gml_node *implicit, cw_geometry *anchor) {
    const cw_gml_node *property = cw_gml_child(implicit, "referencePoint");
    cw_gml_part part = {.kind = CW_POINTS, .surface = -1};
    CW_TRY(!property || cw_gml_content(member, property, &part.node));
    CW_TRY(!part.node || cw_gml_make_geometry(member, (cw_gml_shape){.parts = &part, .count = 1}, anchor));
    anchor->role = CW_ANCHOR;
    anchor->form = CW_SINGLE;
    return true;
}

bool cw_gml_read_instance(cw_gml_member *member, const cw_gml_node *implicit, char lod,
                          cw_gml_instances *instances, cw_geometry *anchor) {
    *anchor = (cw_geometry){0};
    const cw_gml_node *property = implicit->first;
    while (property && cw_gml_word_of(property) != CW_WORD_TEMPLATE)
        property = property->next;
    if (!property) /* it has a libraryObject, which is another file */
        return cw_gml_pass_over(member, implicit);

    cw_gml_instance instance = {.lod = lod, .line = member->tree.line + implicit->line};
    cw_span id = cw_gml_id_in_link(cw_gml_attribute(property, "href"));
    cw_gml_node *shape = property->first ? property->first : cw_gml_tree_find(&member->tree, id);
    if (shape) {
        CW_TRY(read_shape(member, shape, lod, &instance.shape));
    } else {
        instance.far_id = id;
        CW_TRY(cw_arena_keep(member->results, &instance.far_id));
    }
    CW_TRY(read_matrix(member, implicit, instance.matrix));
    CW_TRY(read_anchor(member, implicit, anchor));
    return anchor->corner_count ? cw_push(instances, instance) : cw_gml_pass_over(member, implicit);
}

void cw_gml_library_free(cw_gml_library *library) {
    cw_city_templates_free(&library->templates);
    cw_city_lists_free(&library->lists);
    cw_numbering_free(&library->by_shape);
    cw_numbering_free(&library->by_id);
    *library = (cw_gml_library){0};
}

static bool add_template(cw_gml_library *library, cw_gml_member *member, cw_geometry *shape) {
    cw_city_templates *templates = &library->templates;
    shape->corners = cw_arena_array(member->results, uint64_t, shape->corner_count);
    CW_TRY(shape->corners);
    for (size_t i = 0; i < shape->corner_count; i++) {
        shape->corners[i] = templates->vertex_count++;
        cw_put_char(&templates->vertices, ',');
        cw_json_put_reals(&templates->vertices, shape->points + 3 * i, 3);
    }
    templates->writer.warnings = cw_store_warnings(member->import->store);
    templates->writer.lists = &library->lists;
    cw_put_char(&templates->writer.text, ',');
    templates->count++;
    return cw_city_put_geometry(&templates->writer, shape, 0);
}

static bool number_shape(cw_gml_library *library, cw_gml_member *member, cw_geometry shape,
                         uint64_t *number) {
    *number = NO_TEMPLATE;
    if (shape.corner_count == 0)
        return true;
    cw_geometry with_points = shape;
    with_points.role = CW_LOOSE;
    member->text.count = 0;
    cw_feature_encode(&(cw_feature){.geometry_count = 1, .geometries = &with_points}, &member->text);
    CW_TRY(!member->text.failed);
    *number = library->templates.count;
    CW_TRY(cw_numbering_find(&library->by_shape, cw_numbering_key(cw_text_span(&member->text)), number));
    return *number < library->templates.count || add_template(library, member, &shape);
}

static bool number_far_shape(cw_gml_library *library, cw_gml_member *member, const cw_gml_instance *instance,
                             uint64_t *number) {
    cw_pair key = cw_numbering_key(instance->far_id);
    key.value += (uint8_t)instance->lod;
    size_t known = library->by_id.entries.count;
    *number = NO_TEMPLATE;
    CW_TRY(cw_numbering_find(&library->by_id, key, number));
    if (library->by_id.entries.count == known)
        return true;

    cw_gml_node *node;
    cw_geometry shape = {0};
    member->tree.line = instance->line;
    member->steps = 0;
    CW_TRY(cw_gml_read_paints(member) && cw_gml_follow(member, instance->far_id, &node));
    if (node && !read_shape(member, node, instance->lod, &shape))
        return cw_fail_at("line %" PRIu64 ", in the template %.*s", instance->line,
                          CW_SHOW(instance->far_id));
    cw_gml_tree_clear(&member->tree);
    CW_TRY(number_shape(library, member, shape, number));
    library->by_id.entries.items[known].third = *number;
    return true;
}

/* An anchor without a template loses its corner. */
static bool complete_anchor(cw_gml_library *library, cw_gml_member *member, const cw_gml_instance *instance,
                            cw_geometry *anchor) {
    uint64_t number;
    CW_TRY(instance->far_id.data ? number_far_shape(library, member, instance, &number)
                                 : number_shape(library, member, instance->shape, &number));
    if (number == NO_TEMPLATE) {
        anchor->corner_count = 0;
        return cw_gml_tally_add(&member->passed_over, CW_SPAN("ImplicitGeometry"), 1);
    }
    cw_text *json = &member->text;
    json->count = 0;
    cw_put_format(json, "\"template\":%" PRIu64 ",\"transformationMatrix\":", number);
    cw_json_put_reals(json, instance->matrix, CW_GML_MATRIX_NUMBERS);
    return cw_arena_take(member->results, json, &anchor->members);
}

bool cw_gml_number_instances(cw_gml_library *library, cw_gml_member *member, cw_family family,
                             const cw_gml_instance **next) {
    for (cw_feature *feature = family.features; feature < family.features + family.count; feature++) {
        size_t kept = 0;
        for (size_t i = 0; i < feature->geometry_count; i++) {
            cw_geometry *geometry = &feature->geometries[i];
            if (geometry->role == CW_ANCHOR)
                CW_TRY(complete_anchor(library, member, (*next)++, geometry));
            if (geometry->corner_count > 0)
                feature->geometries[kept++] = *geometry;
        }
        feature->geometry_count = kept;
    }
    return true;
}
