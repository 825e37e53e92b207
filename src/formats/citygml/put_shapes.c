/* Each polygon is written once: in its semantic surface if it has one, and then the solid around it links to
 * it. Only what is linked to, or has an appearance, gets an id. Those are made of the numbers of the feature,
 * the geometry and the part, so they need no counter that threads would have to share. */
#include "formats/citygml/put_shapes.h"

static void put_shape_id(cw_xml_out *out, const cw_gml_planned_shape *shape) {
    cw_put(&out->text, "cellweld-");
    cw_put_integer(&out->text, (int64_t)shape->feature + 1);
    cw_put_char(&out->text, '-');
    cw_put_integer(&out->text, (int64_t)shape->number + 1);
}

void cw_gml_put_face_id(cw_xml_out *out, const cw_gml_planned_shape *shape, uint32_t face) {
    put_shape_id(out, shape);
    if (shape->is_tin)
        return;
    cw_put(&out->text, "-p");
    cw_put_integer(&out->text, (int64_t)face + 1);
}

void cw_gml_put_ring_id(cw_xml_out *out, const cw_gml_planned_shape *shape, uint32_t path) {
    put_shape_id(out, shape);
    cw_put(&out->text, "-r");
    cw_put_integer(&out->text, (int64_t)path + 1);
}

static bool has_texture(const cw_geometry *geometry) {
    for (size_t i = 0; i < geometry->trait_count; i++)
        if (geometry->traits[i].kind == CW_TEXTURE)
            return true;
    return false;
}

static void put_positions(cw_xml_out *out, const cw_gml_planned_shape *shape, uint32_t path) {
    const cw_geometry *geometry = &shape->geometry;
    const double *points = geometry->points + 3 * (size_t)shape->first_corners[path];
    cw_put(&out->text, "<gml:posList srsDimension=\"3\">");
    cw_xml_put_reals(out, points, 3 * (size_t)geometry->paths.sizes[path]);
    if (geometry->kind >= CW_SURFACES) {
        cw_put_char(&out->text, ' ');
        cw_xml_put_reals(out, points, 3);
    }
    cw_put(&out->text, "</gml:posList>");
}

static void put_rings(cw_xml_out *out, const cw_gml_planned_shape *shape, uint32_t face) {
    for (uint32_t i = 0; i < shape->geometry.faces.sizes[face]; i++) {
        uint32_t path = shape->first_paths[face] + i;
        cw_put(&out->text, i ? "<gml:interior><gml:LinearRing" : "<gml:exterior><gml:LinearRing");
        if (has_texture(&shape->geometry)) {
            cw_put(&out->text, " gml:id=\"");
            cw_gml_put_ring_id(out, shape, path);
            cw_put_char(&out->text, '"');
        }
        cw_put_char(&out->text, '>');
        put_positions(out, shape, path);
        cw_put(&out->text, i ? "</gml:LinearRing></gml:interior>" : "</gml:LinearRing></gml:exterior>");
    }
}

static void put_polygon(cw_xml_out *out, const cw_gml_planned_shape *shape, uint32_t face) {
    cw_put(&out->text, "<gml:surfaceMember><gml:Polygon");
    if (shape->has_appearance || (shape->property.size && shape->places[face] == CW_GML_IN_SURFACE)) {
        cw_put(&out->text, " gml:id=\"");
        cw_gml_put_face_id(out, shape, face);
        cw_put_char(&out->text, '"');
    }
    cw_put_char(&out->text, '>');
    put_rings(out, shape, face);
    cw_put(&out->text, "</gml:Polygon></gml:surfaceMember>\n");
}

static void put_members(cw_xml_out *out, const cw_gml_planned_shape *shape, uint32_t first, size_t count) {
    for (uint32_t face = first; face < first + count; face++) {
        if (shape->places[face] == CW_GML_IN_SHAPE) {
            put_polygon(out, shape, face);
        } else if (shape->places[face] == CW_GML_IN_SURFACE) {
            cw_put(&out->text, "<gml:surfaceMember xlink:href=\"#");
            cw_gml_put_face_id(out, shape, face);
            cw_put(&out->text, "\"/>\n");
        }
    }
}

static void put_composite(cw_xml_out *out, const cw_gml_planned_shape *shape, uint32_t first, size_t count) {
    cw_put(&out->text, "<gml:CompositeSurface>\n");
    put_members(out, shape, first, count);
    cw_put(&out->text, "</gml:CompositeSurface>");
}

static void put_solids(cw_xml_out *out, const cw_gml_planned_shape *shape, bool as_members) {
    const cw_geometry *geometry = &shape->geometry;
    const uint32_t *shell_size = geometry->shells.sizes;
    uint32_t face = 0;
    for (size_t solid = 0; solid < geometry->solids.count; solid++) {
        cw_put(&out->text, as_members ? "<gml:solidMember><gml:Solid>" : "<gml:Solid>");
        for (size_t i = 0; i < geometry->solids.sizes[solid]; i++, face += *shell_size++) {
            cw_put(&out->text, i ? "<gml:interior>" : "<gml:exterior>");
            put_composite(out, shape, face, *shell_size);
            cw_put(&out->text, i ? "</gml:interior>" : "</gml:exterior>");
        }
        cw_put(&out->text, as_members ? "</gml:Solid></gml:solidMember>\n" : "</gml:Solid>");
    }
}

static void put_lines(cw_xml_out *out, const cw_gml_planned_shape *shape, cw_span member) {
    for (uint32_t path = 0; path < shape->geometry.paths.count; path++) {
        cw_xml_open(out, "gml", member);
        cw_put(&out->text, "<gml:LineString>");
        put_positions(out, shape, path);
        cw_put(&out->text, "</gml:LineString>");
        cw_xml_close(out, "gml", member);
    }
}

static void put_point(cw_xml_out *out, const double *point) {
    cw_put(&out->text, "<gml:Point><gml:pos srsDimension=\"3\">");
    cw_xml_put_reals(out, point, 3);
    cw_put(&out->text, "</gml:pos></gml:Point>");
}

void cw_gml_put_points(cw_xml_out *out, const cw_geometry *geometry) {
    cw_put(&out->text, "<gml:MultiPoint>");
    for (size_t i = 0; i < geometry->corner_count; i++) {
        cw_put(&out->text, "<gml:pointMember>");
        put_point(out, geometry->points + 3 * i);
        cw_put(&out->text, "</gml:pointMember>\n");
    }
    cw_put(&out->text, "</gml:MultiPoint>");
}

typedef enum {
    MULTI_POINT,
    MULTI_CURVE,
    NETWORK,
    MULTI_SURFACE,
    COMPOSITE_SURFACE,
    SOLID,
    MULTI_SOLID,
    COMPOSITE_SOLID,
    MULTI_GEOMETRY,
} container;

/* Points and a single solid need none around them. */
static const char *const container_elements[] = {
    [MULTI_CURVE] = "MultiCurve",       [NETWORK] = "GeometricComplex",
    [MULTI_SURFACE] = "MultiSurface",   [COMPOSITE_SURFACE] = "CompositeSurface",
    [MULTI_SOLID] = "MultiSolid",       [COMPOSITE_SOLID] = "CompositeSolid",
    [MULTI_GEOMETRY] = "MultiGeometry",
};

static container own_container(const cw_geometry *geometry) {
    bool is_composite = geometry->form == CW_COMPOSITE;
    if (geometry->kind < CW_SURFACES)
        return geometry->kind == CW_POINTS ? MULTI_POINT : MULTI_CURVE;
    if (geometry->kind == CW_SURFACES)
        return is_composite ? COMPOSITE_SURFACE : MULTI_SURFACE;
    if (geometry->form == CW_SINGLE && geometry->solids.count == 1)
        return SOLID;
    return is_composite ? COMPOSITE_SOLID : MULTI_SOLID;
}

static container container_for(cw_span property, const cw_geometry *first, size_t count) {
    if (cw_gml_is_property(property, "MultiSurface") || cw_gml_is_property(property, "FootPrint"))
        return MULTI_SURFACE;
    if (cw_gml_is_property(property, "MultiCurve"))
        return MULTI_CURVE;
    if (cw_gml_is_property(property, "Network"))
        return NETWORK;
    if (cw_gml_is_property(property, "MultiSolid"))
        return MULTI_SOLID;
    if (cw_gml_is_property(property, "Solid"))
        return count == 1 && own_container(first) == SOLID ? SOLID : COMPOSITE_SOLID;
    return count == 1 ? own_container(first) : MULTI_GEOMETRY;
}

static void open_container(cw_xml_out *out, container kind) {
    if (container_elements[kind])
        cw_xml_open(out, "gml", cw_span_of(container_elements[kind]));
}

static void close_container(cw_xml_out *out, container kind) {
    if (container_elements[kind])
        cw_xml_close(out, "gml", cw_span_of(container_elements[kind]));
}

static size_t count_faces_in(const cw_gml_planned_shape *shape, cw_gml_face_place place) {
    size_t count = 0;
    for (size_t face = 0; face < shape->geometry.faces.count; face++)
        count += shape->places[face] == place;
    return count;
}

static void put_content(cw_xml_out *out, const cw_gml_planned_shape *shape, container kind) {
    const cw_geometry *geometry = &shape->geometry;
    if (kind == MULTI_GEOMETRY) {
        cw_put(&out->text, "<gml:geometryMember>");
        open_container(out, own_container(geometry));
        put_content(out, shape, own_container(geometry));
        close_container(out, own_container(geometry));
        cw_put(&out->text, "</gml:geometryMember>\n");
    } else if (kind == MULTI_POINT) {
        cw_gml_put_points(out, geometry);
    } else if (kind == MULTI_CURVE || kind == NETWORK) {
        put_lines(out, shape, kind == NETWORK ? CW_SPAN("element") : CW_SPAN("curveMember"));
    } else if (kind == MULTI_SURFACE && own_container(geometry) == COMPOSITE_SURFACE) {
        cw_put(&out->text, "<gml:surfaceMember>");
        put_composite(out, shape, 0, geometry->faces.count);
        cw_put(&out->text, "</gml:surfaceMember>\n");
    } else if (kind == MULTI_SURFACE || kind == COMPOSITE_SURFACE) {
        put_members(out, shape, 0, geometry->faces.count);
    } else {
        put_solids(out, shape, kind != SOLID);
    }
}

static void put_implicit(cw_xml_out *out, const cw_gml_planned_shape *shape) {
    cw_put(&out->text, "<core:ImplicitGeometry><core:transformationMatrix>");
    cw_xml_put_reals(out, shape->instance->matrix, CW_MATRIX_SIZE);
    cw_put(&out->text, "</core:transformationMatrix>\n<core:relativeGMLGeometry>");
    container kind = own_container(&shape->geometry);
    open_container(out, kind);
    put_content(out, shape, kind);
    close_container(out, kind);
    cw_put(&out->text, "</core:relativeGMLGeometry>\n<core:referencePoint>");
    put_point(out, shape->instance->point);
    cw_put(&out->text, "</core:referencePoint></core:ImplicitGeometry>");
}

static void put_tin(cw_xml_out *out, const cw_gml_planned_shape *shape) {
    cw_put(&out->text, "<dem:tin><gml:TriangulatedSurface gml:id=\"");
    put_shape_id(out, shape);
    cw_put(&out->text, "\"><gml:trianglePatches>\n");
    for (uint32_t face = 0; face < shape->geometry.faces.count; face++) {
        cw_put(&out->text, "<gml:Triangle>");
        put_rings(out, shape, face);
        cw_put(&out->text, "</gml:Triangle>\n");
    }
    cw_put(&out->text, "</gml:trianglePatches></gml:TriangulatedSurface></dem:tin>\n");
}

static void put_roof_edge(cw_xml_out *out, const cw_gml_plan *plan) {
    bool is_open = false;
    for (const cw_gml_planned_shape *shape = plan->shapes; shape < plan->shapes + plan->shape_count;
         shape++) {
        for (uint32_t face = 0; shape->level == 0 && face < shape->geometry.faces.count; face++) {
            if (shape->places[face] != CW_GML_IN_ROOF_EDGE)
                continue;
            if (!is_open)
                cw_put(&out->text, "<bldg:lod0RoofEdge><gml:MultiSurface>");
            is_open = true;
            put_polygon(out, shape, face);
        }
    }
    if (is_open)
        cw_put(&out->text, "</gml:MultiSurface></bldg:lod0RoofEdge>\n");
}

static bool stands_in(const cw_gml_planned_shape *shape, cw_span property) {
    if (shape->property.data != property.data)
        return false;
    return shape->geometry.kind < CW_SURFACES ||
           count_faces_in(shape, CW_GML_IN_ROOF_EDGE) < shape->geometry.faces.count;
}

static void put_property(cw_xml_out *out, const cw_gml_plan *plan, cw_span property) {
    const cw_gml_planned_shape *end = plan->shapes + plan->shape_count;
    const cw_gml_planned_shape *first = NULL;
    size_t count = 0;
    for (const cw_gml_planned_shape *shape = plan->shapes; shape < end; shape++)
        if (stands_in(shape, property) && count++ == 0)
            first = shape;
    if (!first)
        return;
    cw_xml_open(out, plan->kind->module, property);
    if (first->instance) {
        put_implicit(out, first);
    } else {
        container kind = container_for(property, &first->geometry, count);
        open_container(out, kind);
        for (const cw_gml_planned_shape *shape = first; shape < end; shape++)
            if (stands_in(shape, property))
                put_content(out, shape, kind);
        close_container(out, kind);
    }
    cw_xml_close(out, plan->kind->module, property);
}

void cw_gml_put_shapes(cw_xml_out *out, const cw_gml_plan *plan, cw_span property) {
    if (cw_span_is(property, "lod0RoofEdge"))
        put_roof_edge(out, plan);
    else if (cw_span_is(property, "lod"))
        cw_put_format(&out->text, "<dem:lod>%u</dem:lod>\n", plan->shapes->level);
    else if (cw_span_is(property, "tin"))
        put_tin(out, plan->shapes);
    else
        put_property(out, plan, property);
}

static void put_surface_level(cw_xml_out *out, const char *module, const cw_gml_planned_surface *surface,
                              unsigned level) {
    bool is_of_water = strcmp(module, "wtr") == 0;
    char name[] = "lodNMultiSurface";
    if (is_of_water)
        memcpy(name, "lodNSurface", sizeof "lodNSurface");
    name[strlen("lod")] = (char)('0' + level);
    container kind = is_of_water ? COMPOSITE_SURFACE : MULTI_SURFACE;
    bool is_open = false;
    for (const cw_gml_use *use = surface->first_use; use; use = use->next) {
        const cw_gml_face_lists *lists = &use->shape->by_surface;
        if (use->shape->level != level || lists->first[use->entry] == CW_GML_END)
            continue;
        if (!is_open) {
            cw_xml_open(out, module, cw_span_of(name));
            open_container(out, kind);
        }
        is_open = true;
        for (uint32_t face = lists->first[use->entry]; face != CW_GML_END; face = lists->next[face])
            put_polygon(out, use->shape, face);
    }
    if (is_open) {
        close_container(out, kind);
        cw_xml_close(out, module, cw_span_of(name));
    }
}

void cw_gml_put_surface_shapes(cw_xml_out *out, const char *module, const cw_gml_planned_surface *surface) {
    for (unsigned level = 0; level < CW_GML_LEVELS; level++)
        put_surface_level(out, module, surface, level);
}
