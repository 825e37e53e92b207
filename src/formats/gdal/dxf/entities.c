/* Tells what an entity is, and reads its attributes and its geometry. */
#include "formats/gdal/dxf/entities.h"

#include <ctype.h>

#include "base/hash.h"
#include "formats/gdal/dxf/loops.h"
#include "formats/gdal/dxf/meshes.h"
#include "formats/gdal/dxf/multilines.h"
#include "formats/gdal/dxf/overlaps.h"
#include "formats/gdal/dxf/paths.h"
#include "formats/gdal/dxf/values.h"

enum {
    FIT_POINT_CODE = 11,
    THICKNESS_CODE = 39,
    INVISIBLE_CODE = 60,
    PAPER_SPACE_CODE = 67,
    HATCH_STYLE_CODE = 75,
    TRUE_COLOUR_CODE = 420,
};
enum { CONSTANT_ATTRIBUTE = 2, RGB_MASK = 0xFFFFFF };

const char *const cw_dxf_losses[CW_DXF_ROLES] = {
    [CW_DXF_LOST_TEXT] = "# {text has no cells, and is|texts have no cells, and are} left out",
    [CW_DXF_LOST_DIMENSION] = "# {dimension has no cells, and is|dimensions have no cells, and are} left out",
    [CW_DXF_LOST_LEADER] = "# {leader has no cells, and is|leaders have no cells, and are} left out",
    [CW_DXF_LOST_PAPER] =
        "# {entity|entities} in paper space {is|are} no part of the model, and {is|are} left out",
    [CW_DXF_LOST_TYPE] =
        "# {entity is of a type|entities are of types} that cellweld does not read, and {is|are} left out",
    [CW_DXF_LOST_MESH] = "# {mesh has no faces, and is|meshes have no faces, and are} left out",
    [CW_DXF_LOST_SHAPE] = "# {entity has|entities have} no geometry, and {is|are} left out",
    [CW_DXF_LOST_BLOCK] = "# {reference|references} to a block that the drawing lacks {is|are} left out",
    [CW_DXF_LOST_ATTRIBUTES] =
        "the attributes of # block reference{|s} inside another block, or without geometry, are left out",
};

void cw_dxf_parser_free(cw_dxf_parser *parser) {
    cw_texts_close(&parser->texts);
    cw_free(parser->text.items);
    cw_dxf_shape_free(&parser->shape);
    cw_arena_free(&parser->arena);
}

uint64_t cw_dxf_name_key(cw_span name) {
    uint64_t key = 0;
    for (size_t i = 0; i < name.size; i++) {
        uint8_t byte = (uint8_t)name.data[i];
        key = cw_mix(key, (uint64_t)(isascii(byte) ? toupper(byte) : byte));
    }
    return key;
}

/* A window on the model, a stray end mark, the form for an attribute that each reference fills in, and
 * entities without any points. */
static bool holds_nothing(cw_dxf_groups entity, bool in_block) {
    if (in_block && cw_dxf_is(entity, "ATTDEF"))
        return !(cw_dxf_integer(entity, CW_DXF_FLAGS) & CONSTANT_ATTRIBUTE);
    if (cw_dxf_is(entity, "LWPOLYLINE SPLINE"))
        return !cw_dxf_find(entity, CW_DXF_X) && !cw_dxf_find(entity, FIT_POINT_CODE);
    if (cw_dxf_is(entity, "POLYLINE")) {
        cw_dxf_take_record(&entity);
        return !cw_dxf_is(entity, "VERTEX");
    }
    return cw_dxf_is(entity, "VIEWPORT SEQEND");
}

static cw_dxf_role role_of(cw_dxf_groups entity, bool in_block) {
    if (holds_nothing(entity, in_block))
        return CW_DXF_NOTHING;
    if (cw_dxf_is(entity, "TEXT MTEXT ATTDEF ATTRIB"))
        return CW_DXF_LOST_TEXT;
    if (cw_dxf_is(entity, "DIMENSION ARC_DIMENSION LARGE_RADIAL_DIMENSION"))
        return CW_DXF_LOST_DIMENSION;
    if (cw_dxf_is(entity, "LEADER MLEADER MULTILEADER"))
        return CW_DXF_LOST_LEADER;
    if (cw_dxf_integer(entity, PAPER_SPACE_CODE) == 1)
        return CW_DXF_LOST_PAPER;
    if (cw_dxf_is(entity, "BLOCK"))
        return CW_DXF_LOST_BLOCK;
    if (cw_dxf_is(entity, "INSERT"))
        return CW_DXF_REFERENCE;
    if (cw_dxf_is(entity, CW_DXF_PATH_TYPES " HATCH MLINE") || cw_dxf_is_mesh(entity))
        return CW_DXF_GEOMETRY;
    return CW_DXF_LOST_TYPE;
}

static bool decode(cw_dxf_parser *parser, cw_span value, cw_span *text) {
    parser->text.count = 0;
    CW_TRY(cw_dxf_decode(&parser->texts, value, &parser->text));
    return cw_arena_take(&parser->arena, &parser->text, text);
}

static bool read_attributes(cw_dxf_parser *parser, cw_dxf_groups groups, cw_dxf_entity *entity) {
    CW_TRY(decode(parser, cw_dxf_text(groups, CW_DXF_LAYER), &entity->layer));
    CW_TRY(decode(parser, cw_dxf_text(groups, CW_DXF_LINETYPE), &entity->linetype));
    CW_TRY(decode(parser, cw_dxf_text(groups, CW_DXF_HANDLE), &entity->handle));
    if (cw_dxf_find(groups, CW_DXF_COLOUR))
        entity->colour = cw_dxf_integer(groups, CW_DXF_COLOUR);
    if (cw_dxf_find(groups, TRUE_COLOUR_CODE))
        entity->true_colour = cw_dxf_integer(groups, TRUE_COLOUR_CODE) & RGB_MASK;
    entity->is_invisible = cw_dxf_integer(groups, INVISIBLE_CODE);
    CW_TRY(cw_dxf_put_members(&parser->texts, groups, &parser->text));
    return cw_arena_take(&parser->arena, &parser->text, &entity->members);
}

/* The name only shows in a warning, so a wrong guess at its encoding loses nothing. */
static bool read_reference(cw_dxf_parser *parser, cw_dxf_groups groups, cw_dxf_entity *entity) {
    cw_span name = cw_dxf_text(groups, CW_DXF_NAME);
    entity->block = cw_dxf_name_key(name);
    CW_TRY(cw_dxf_decode_quietly(&parser->texts, name, &parser->text));
    CW_TRY(cw_arena_take(&parser->arena, &parser->text, &entity->name));
    return cw_dxf_placement_of(groups, &entity->placement);
}

static bool read_mesh(cw_dxf_parser *parser, cw_dxf_groups groups, cw_dxf_entity *entity) {
    CW_TRY(cw_dxf_add_mesh(&parser->shape, groups, &entity->has_loose_edges));
    CW_TRY(cw_dxf_shape_take(&parser->shape, CW_SURFACES, &parser->arena, &entity->geometry));
    entity->geometry.form = cw_dxf_is(groups, "3DFACE") ? CW_SINGLE : CW_MULTI;
    entity->geometry.upward = false;
    entity->is_smoothed = cw_dxf_is_smoothed(groups);
    return true;
}

static bool read_hatch(cw_dxf_parser *parser, cw_dxf_groups groups, cw_dxf_entity *entity) {
    cw_geometry *hatch = &entity->geometry;
    bool all_close;
    CW_TRY(cw_dxf_read_loops(groups, &parser->shape, &all_close, &entity->has_only_fit_points));
    CW_TRY(cw_dxf_shape_take(&parser->shape, all_close ? CW_SURFACES : CW_LINES, &parser->arena, hatch));
    entity->is_open_hatch = !all_close;
    if (!all_close) {
        hatch->form = CW_MULTI;
    } else if (hatch->corner_count > 0) {
        cw_dxf_hatch_style style = (cw_dxf_hatch_style)cw_dxf_integer(groups, HATCH_STYLE_CODE);
        CW_TRY(cw_dxf_nest_hatch(hatch, style, &parser->arena));
        CW_TRY(cw_dxf_resolve_overlaps(hatch, style, &parser->arena));
    }
    double elevation;
    cw_dxf_plane plane;
    CW_TRY(cw_dxf_number(groups, CW_DXF_Z, &elevation));
    CW_TRY(cw_dxf_plane_of(groups, &plane));
    for (size_t corner = 0; corner < hatch->corner_count; corner++)
        hatch->points[3 * corner + 2] = elevation;
    cw_dxf_leave_plane(&plane, hatch->points, hatch->corner_count);
    return true;
}

static bool read_multiline(cw_dxf_parser *parser, cw_dxf_groups groups, cw_dxf_entity *entity) {
    CW_TRY(cw_dxf_add_multiline(&parser->shape, groups));
    CW_TRY(cw_dxf_shape_take(&parser->shape, CW_LINES, &parser->arena, &entity->geometry));
    entity->geometry.form = CW_MULTI;
    return true;
}

static bool read_path(cw_dxf_parser *parser, cw_dxf_groups groups, cw_dxf_entity *entity) {
    cw_geometry_kind kind;
    CW_TRY(cw_dxf_read_path(groups, &parser->shape, &kind, &entity->has_only_fit_points));
    return cw_dxf_shape_take(&parser->shape, kind, &parser->arena, &entity->geometry);
}

static bool read_geometry(cw_dxf_parser *parser, cw_dxf_groups groups, cw_dxf_entity *entity) {
    double thickness;
    CW_TRY(cw_dxf_number(groups, THICKNESS_CODE, &thickness));
    entity->has_thickness = thickness != 0;
    cw_dxf_shape_clear(&parser->shape);
    bool is_mesh = cw_dxf_is_mesh(groups);
    if (is_mesh)
        CW_TRY(read_mesh(parser, groups, entity));
    else if (cw_dxf_is(groups, "HATCH"))
        CW_TRY(read_hatch(parser, groups, entity));
    else if (cw_dxf_is(groups, "MLINE"))
        CW_TRY(read_multiline(parser, groups, entity));
    else
        CW_TRY(read_path(parser, groups, entity));
    if (entity->geometry.corner_count == 0)
        entity->role = is_mesh ? CW_DXF_LOST_MESH : CW_DXF_LOST_SHAPE;
    return true;
}

bool cw_dxf_parse_entity(cw_dxf_parser *parser, cw_dxf_groups groups, bool in_block, cw_dxf_entity *entity) {
    cw_arena_clear(&parser->arena);
    *entity = (cw_dxf_entity){
        .role = role_of(groups, in_block),
        .place = groups.items[0].place,
        .colour = CW_DXF_BY_LAYER,
        .true_colour = CW_DXF_NO_TRUE_COLOUR,
    };
    switch (entity->role) {
    case CW_DXF_GEOMETRY:
        return read_attributes(parser, groups, entity) && read_geometry(parser, groups, entity);
    case CW_DXF_REFERENCE:
        return read_attributes(parser, groups, entity) && read_reference(parser, groups, entity);
    case CW_DXF_LOST_TYPE:
        return decode(parser, groups.items[0].value, &entity->name);
    case CW_DXF_LOST_BLOCK:
        return decode(parser, cw_dxf_text(groups, CW_DXF_NAME), &entity->name);
    default:
        return true;
    }
}
