/* CityGML 2.0 has one property for each level of detail and kind of geometry, and not all of them in each
 * element. So a geometry takes the best one of the nearest level, and shares it with any others that do. Its
 * polygons stand in their semantic surfaces where there can be such. The cost is linear in the faces. */
#include "formats/citygml/put_plan.h"

#include "base/hash.h"
#include "formats/citygml/write_ids.h"
#include "json/stream.h"

enum { LEAST_SURFACE_LEVEL = 2, LEAST_OPENING_LEVEL = 3, LONGEST_PROPERTY = 32, MOST_NAMESAKES = 16 };

typedef struct {
    cw_xml_out *out;
    const cw_feature *feature;
    cw_gml_plan *plan;
    CW_ARRAY(cw_gml_planned_surface *) known; /* those that have an identity */
    cw_numbering by_identity;
} planner;

static void free_planner(planner *self) {
    cw_free(self->known.items);
    cw_numbering_free(&self->by_identity);
}

static void warn(const planner *self, const char *message) {
    cw_warn(self->out->warnings, message, 1, self->feature->number, self->feature->id);
}

static void *allocate_zeroed(cw_arena *arena, size_t size) {
    void *block = cw_arena_allocate(arena, size);
    return block ? memset(block, 0, size) : NULL;
}

static unsigned level_of(const cw_geometry *geometry) {
    if (geometry->lod.size && geometry->lod.data[0] >= '0' && geometry->lod.data[0] <= '9')
        return CW_MIN((unsigned)(geometry->lod.data[0] - '0'), CW_GML_LEVELS - 1);
    bool is_of_map = geometry->upward || (geometry->flat && geometry->kind != CW_SURFACES);
    return is_of_map ? 0 : 1;
}

static cw_span find_property(const cw_gml_layout *layout, unsigned level, cw_span ending) {
    char name[LONGEST_PROPERTY] = {'l', 'o', 'd', (char)('0' + level)};
    memcpy(name + strlen("lodN"), ending.data, ending.size);
    return cw_gml_find_name(layout->properties, (cw_span){name, strlen("lodN") + ending.size});
}

static cw_span property_at(const cw_gml_layout *layout, cw_geometry_kind kind, unsigned level) {
    static const char *const choices[] = {
        [CW_POINTS] = "Geometry",
        [CW_LINES] = "MultiCurve Network Geometry",
        [CW_SURFACES] = "MultiSurface FootPrint Geometry",
        [CW_SOLIDS] = "Solid MultiSolid Geometry MultiSurface FootPrint",
    };
    for (const char *endings = choices[kind]; *endings;) {
        cw_span property = find_property(layout, level, cw_gml_take_name(&endings));
        if (property.size)
            return property;
    }
    return cw_gml_find_name(layout->properties, CW_SPAN("geometry"));
}

static const cw_trait *semantics_of(const cw_geometry *geometry) {
    for (size_t i = 0; i < geometry->trait_count; i++)
        if (geometry->traits[i].kind == CW_SEMANTICS && geometry->traits[i].choices)
            return &geometry->traits[i];
    return NULL;
}

static bool is_opening(const cw_gml_kind *kind) { return strcmp(kind->property, "opening") == 0; }

/* NULL unless the object can have this surface at this level. */
static const cw_gml_kind *kind_of_surface(const cw_gml_plan *plan, cw_span surface, unsigned level) {
    const cw_gml_kind *kind = cw_gml_kind_of_type(cw_json_peek_string(surface, "type"));
    if (!kind || kind->role != CW_GML_SURFACE || !kind->property)
        return NULL;
    const char *modules = kind->module ? kind->module : "bldg brid tun";
    cw_span property = cw_span_of(is_opening(kind) ? "boundedBy" : kind->property);
    bool fits = level >= (is_opening(kind) ? LEAST_OPENING_LEVEL : LEAST_SURFACE_LEVEL) &&
                cw_gml_find_name(modules, cw_span_of(plan->kind->module)).size &&
                cw_gml_find_name(plan->layout->properties, property).size;
    return fits ? kind : NULL;
}

static bool surfaces_hold_all(const cw_gml_plan *plan, const cw_gml_planned_shape *shape) {
    const cw_geometry *geometry = &shape->geometry;
    const cw_trait *semantics = semantics_of(geometry);
    if (!semantics || geometry->kind != CW_SURFACES)
        return false;
    for (size_t i = 0; i < geometry->faces.count; i++)
        if (semantics->choices[i] < 0)
            return false;
    for (size_t i = 0; i < semantics->entry_count; i++)
        if (!kind_of_surface(plan, semantics->entries[i], shape->level))
            return false;
    return true;
}

/* False if it has no place at all. */
static bool choose_property(const planner *self, cw_gml_planned_shape *shape) {
    const cw_gml_layout *layout = self->plan->layout;
    cw_geometry_kind kind = shape->geometry.kind;
    shape->property = property_at(layout, kind, shape->level);
    if ((!shape->property.size || shape->geometry.form != CW_COMPOSITE) &&
        surfaces_hold_all(self->plan, shape)) {
        shape->property = (cw_span){0};
        return true;
    }
    unsigned given = shape->level;
    for (unsigned step = 2; !shape->property.size && step < 2 * CW_GML_LEVELS; step++) {
        shape->level = step % 2 ? given - step / 2 : given + step / 2;
        if (shape->level < CW_GML_LEVELS)
            shape->property = property_at(layout, kind, shape->level);
    }
    if (!shape->property.size) {
        warn(self,
             "left out # {geometry|geometries} of a kind that CityGML 2.0 does not allow in such an object");
        return false;
    }
    if (shape->level != given && shape->geometry.lod.size)
        warn(self,
             "# {geometry gets|geometries get} the nearest level of detail that CityGML 2.0 allows in such "
             "an object");
    if (kind == CW_SOLIDS &&
        (cw_gml_is_property(shape->property, "Surface") || cw_gml_is_property(shape->property, "FootPrint")))
        warn(self,
             "CityGML 2.0 has no solids in such objects, so # {solid becomes its|solids become their} faces");
    return true;
}

/* Such as 1.2 beside 1.3, which would fill one property twice. */
static bool has_finer_twin(const cw_gml_plan *plan, const cw_gml_planned_shape *shape, size_t count) {
    cw_span lod = shape->geometry.lod;
    for (size_t i = 0; lod.size > 1 && i < count; i++) {
        cw_span other = plan->shapes[i].geometry.lod;
        if (other.size == lod.size && other.data[0] == lod.data[0] &&
            memcmp(other.data, lod.data, lod.size) > 0)
            return true;
    }
    return false;
}

/* An instance stays one if its level has a free property for that. */
static bool resolve_instance(planner *self, const cw_instances *instances, cw_gml_planned_shape *shape) {
    cw_gml_plan *plan = self->plan;
    cw_instance *instance = cw_arena_array(&self->out->arena, cw_instance, 1);
    CW_TRY(instance);
    CW_TRY(cw_instance_of(instances, self->feature->source, &shape->geometry, &self->out->tree, instance));
    cw_span property =
        find_property(plan->layout, level_of(instance->template), CW_SPAN("ImplicitRepresentation"));
    for (const cw_gml_planned_shape *earlier = plan->shapes; earlier < shape; earlier++)
        if (earlier->property.data == property.data)
            property = (cw_span){0};
    if (!property.size)
        return cw_instance_expand(instances, instance, &self->out->arena, &shape->geometry);
    shape->geometry = *instance->template;
    shape->instance = instance;
    shape->property = property;
    return true;
}

static bool index_parts(cw_gml_planned_shape *shape, cw_arena *arena) {
    const cw_geometry *geometry = &shape->geometry;
    shape->first_paths = cw_arena_array(arena, uint32_t, geometry->faces.count);
    shape->first_corners = cw_arena_array(arena, uint32_t, geometry->paths.count);
    shape->places = allocate_zeroed(arena, geometry->faces.count);
    CW_TRY(shape->first_paths && shape->first_corners && shape->places);
    for (uint32_t i = 0, path = 0; i < geometry->faces.count; path += geometry->faces.sizes[i++])
        shape->first_paths[i] = path;
    for (uint32_t i = 0, corner = 0; i < geometry->paths.count; corner += geometry->paths.sizes[i++])
        shape->first_corners[i] = corner;
    return true;
}

bool cw_gml_list_faces(const cw_gml_planned_shape *shape, const cw_trait *trait, cw_arena *arena,
                       cw_gml_face_lists *lists) {
    size_t count = shape->geometry.faces.count;
    lists->first = cw_arena_array(arena, uint32_t, trait->entry_count);
    lists->next = cw_arena_array(arena, uint32_t, count);
    CW_TRY(lists->first && lists->next);
    for (size_t i = 0; i < trait->entry_count; i++)
        lists->first[i] = CW_GML_END;
    for (size_t face = count; trait->choices && face-- > 0;) {
        int32_t choice = trait->choices[trait->kind == CW_TEXTURE ? shape->first_paths[face] : face];
        if (choice < 0)
            continue;
        lists->next[face] = lists->first[choice];
        lists->first[choice] = (uint32_t)face;
    }
    return true;
}

static void append_surface(cw_gml_planned_surface **first, cw_gml_planned_surface **last,
                           cw_gml_planned_surface *surface) {
    *(*last ? &(*last)->next : first) = surface;
    *last = surface;
}

/* Stands for its id, or else, if it has a name, for all its attributes. Zero if it has neither. */
static bool identify(planner *self, const cw_gml_planned_surface *surface, cw_pair *key) {
    *key = surface->id.size ? cw_numbering_key(surface->id) : (cw_pair){0};
    if (surface->id.size || !cw_json_peek_string(surface->json, "name").size)
        return true;
    const cw_json *members = cw_json_parse(&self->out->tree, surface->json);
    CW_JSON_EACH (member, members) {
        if (cw_gml_is_among(cw_json_key(member), "parent children"))
            continue;
        cw_span name = cw_json_key(member)->text;
        key->key = cw_hash(member->text.data, member->text.size, key->key);
        key->value = cw_hash(name.data, name.size, key->value);
    }
    return members != NULL;
}

/* The entries of several shapes are one surface if they have one identity and one kind. */
static bool find_surface(planner *self, cw_gml_planned_surface wanted, const cw_gml_planned_shape *shape,
                         cw_gml_planned_surface **found) {
    *found = cw_arena_copy(&self->out->arena, &wanted, sizeof wanted);
    CW_TRY(*found);
    cw_pair key;
    CW_TRY(identify(self, &wanted, &key));
    if (key.key == 0 && key.value == 0)
        return true;
    /* Namesakes within a shape are matched in their order. */
    for (size_t tries = wanted.id.size ? 1 : MOST_NAMESAKES; tries > 0; tries--, key.value++) {
        uint64_t number = self->known.count;
        CW_TRY(cw_numbering_find(&self->by_identity, key, &number));
        if (number == self->known.count)
            return cw_push(&self->known, *found);
        cw_gml_planned_surface *earlier = self->known.items[number];
        if (earlier->kind == wanted.kind && earlier->last_use->shape != shape) {
            *found = earlier;
            return true;
        }
    }
    if (wanted.id.size)
        warn(self,
             "# semantic {surface loses its id|surfaces lose their ids}, which another of the object has");
    (*found)->id = (cw_span){0};
    return true;
}

static bool add_use(planner *self, const cw_gml_planned_shape *shape, uint32_t entry,
                    cw_gml_planned_surface *surface) {
    cw_gml_use *use =
        cw_arena_copy(&self->out->arena, &(cw_gml_use){.shape = shape, .entry = entry}, sizeof *use);
    CW_TRY(use);
    *(surface->last_use ? &surface->last_use->next : &surface->first_use) = use;
    surface->last_use = use;
    return true;
}

/* An opening that names no surface around it gets a wall without geometry, since it cannot stand alone. */
static bool hang_opening(planner *self, cw_gml_planned_surface *opening,
                         cw_gml_planned_surface *const *of_entry, size_t count) {
    const cw_json *members = cw_json_parse(&self->out->tree, opening->json);
    CW_TRY(members);
    const cw_json *index = cw_json_get(members, "parent");
    uint64_t parent = count;
    if (!cw_json_is_number(index) || !cw_json_index(index, &parent))
        parent = count;
    cw_gml_planned_surface *holder = parent < count ? of_entry[parent] : NULL;
    if (!holder || is_opening(holder->kind)) {
        holder = allocate_zeroed(&self->out->arena, sizeof *holder);
        CW_TRY(holder);
        holder->kind = cw_gml_kind_of_element(CW_SPAN("WallSurface"));
        append_surface(&self->plan->first_surface, &self->plan->last_surface, holder);
    }
    append_surface(&holder->first_opening, &holder->last_opening, opening);
    return true;
}

static void place_faces(cw_gml_planned_shape *shape, uint32_t entry, cw_gml_face_place place) {
    const cw_gml_face_lists *lists = &shape->by_surface;
    for (uint32_t face = lists->first[entry]; face != CW_GML_END; face = lists->next[face])
        shape->places[face] = (uint8_t)place;
}

/* `*surface` is NULL if the entry gives none. */
static bool add_entry(planner *self, cw_gml_planned_shape *shape, cw_span json, uint32_t entry,
                      cw_gml_planned_surface **surface) {
    cw_gml_plan *plan = self->plan;
    cw_span type = cw_json_peek_string(json, "type");
    bool may_be_bounded = shape->geometry.kind >= CW_SURFACES && !shape->instance && !shape->is_tin;
    const cw_gml_kind *kind = may_be_bounded ? kind_of_surface(plan, json, shape->level) : NULL;
    *surface = NULL;
    if (!kind) {
        if (cw_gml_is_property(shape->property, "FootPrint") && cw_span_is(type, "RoofSurface"))
            place_faces(shape, entry, CW_GML_IN_ROOF_EDGE);
        else
            cw_warn_about(
                self->out->warnings,
                "left out the semantics that CityGML 2.0 does not allow in such an object or level of "
                "detail",
                type);
        return true;
    }
    cw_gml_planned_surface wanted = {.kind = kind, .id = cw_gml_surface_id(self->out, json), .json = json};
    CW_TRY(find_surface(self, wanted, shape, surface));
    if (!(*surface)->first_use && !is_opening(kind))
        append_surface(&plan->first_surface, &plan->last_surface, *surface);
    place_faces(shape, entry, CW_GML_IN_SURFACE);
    return add_use(self, shape, entry, *surface);
}

static bool add_surfaces(planner *self, cw_gml_planned_shape *shape, const cw_trait *semantics) {
    cw_arena *arena = &self->out->arena;
    size_t count = semantics->entry_count;
    cw_gml_planned_surface **of_entry = cw_arena_array(arena, cw_gml_planned_surface *, count);
    CW_TRY(of_entry);
    CW_TRY(cw_gml_list_faces(shape, semantics, arena, &shape->by_surface));
    for (uint32_t i = 0; i < count; i++)
        CW_TRY(add_entry(self, shape, semantics->entries[i], i, &of_entry[i]));
    for (size_t i = 0; i < count; i++)
        if (of_entry[i] && is_opening(of_entry[i]->kind) && of_entry[i]->first_use->shape == shape)
            CW_TRY(hang_opening(self, of_entry[i], of_entry, count));
    return true;
}

static bool plan_traits(planner *self, cw_gml_planned_shape *shape) {
    const cw_geometry *geometry = &shape->geometry;
    bool loses_trait = false;
    for (size_t i = 0; i < geometry->trait_count; i++) {
        cw_trait_kind kind = geometry->traits[i].kind;
        bool is_appearance = geometry->kind >= CW_SURFACES && (kind == CW_MATERIAL || kind == CW_TEXTURE);
        shape->has_appearance |= is_appearance;
        loses_trait |= !is_appearance && kind != CW_SEMANTICS;
    }
    if (loses_trait)
        warn(self,
             "CityGML cannot hold normals, or the appearance of lines and points; # {geometry loses its "
             "own|geometries lose theirs}");
    if (geometry->members.size)
        warn(self, "CityGML cannot hold the further members of # {geometry|geometries}");
    if (geometry->lod.size > 1)
        cw_warn_about(self->out->warnings,
                      "CityGML has only the levels of detail 0 to 4, so these lose their "
                      "decimals",
                      geometry->lod);
    const cw_trait *semantics = semantics_of(geometry);
    return !semantics || add_surfaces(self, shape, semantics);
}

static bool gather_shapes(planner *self, const cw_instances *instances) {
    const cw_feature *feature = self->feature;
    cw_gml_plan *plan = self->plan;
    plan->shapes = cw_arena_array(&self->out->arena, cw_gml_planned_shape, feature->geometry_count);
    CW_TRY(plan->shapes);
    for (size_t i = 0; i < feature->geometry_count; i++) {
        if (feature->geometries[i].role == CW_LOOSE)
            continue;
        cw_gml_planned_shape *shape = &plan->shapes[plan->shape_count++];
        *shape = (cw_gml_planned_shape){
            .geometry = feature->geometries[i], .feature = feature->number, .number = i};
        if (shape->geometry.role == CW_ANCHOR)
            CW_TRY(resolve_instance(self, instances, shape));
        shape->level = level_of(&shape->geometry);
        shape->is_tin = strcmp(plan->kind->element, "TINRelief") == 0;
    }
    return true;
}

static void drop_shapes_without_place(planner *self) {
    cw_gml_plan *plan = self->plan;
    size_t count = plan->shape_count;
    plan->shape_count = 0;
    for (size_t i = 0; i < count; i++) {
        cw_gml_planned_shape shape = plan->shapes[i];
        if (has_finer_twin(plan, &shape, count))
            cw_warn(
                self->out->warnings,
                "left out # {geometry|geometries} beside a finer one, since CityGML has one for each whole "
                "level of detail; choose with --lod",
                1, 0, shape.geometry.lod);
        else if (shape.instance || shape.is_tin || choose_property(self, &shape))
            plan->shapes[plan->shape_count++] = shape;
    }
}

bool cw_gml_make_plan(cw_xml_out *out, const cw_instances *instances, const cw_feature *feature,
                      const cw_gml_kind *kind, cw_gml_plan *plan) {
    *plan = (cw_gml_plan){.kind = kind, .layout = cw_gml_layout_of(kind)};
    CW_SCOPED(free_planner) planner self = {.out = out, .feature = feature, .plan = plan};
    CW_TRY(gather_shapes(&self, instances));
    drop_shapes_without_place(&self);
    for (size_t i = 0; i < plan->shape_count; i++) {
        CW_TRY(index_parts(&plan->shapes[i], &out->arena));
        CW_TRY(plan_traits(&self, &plan->shapes[i]));
    }
    return true;
}
