/* Rewrites each entity so that GDAL neither drops nor refuses it, and labels it with what GDAL would not
 * tell. */
#include "formats/gdal/dxf/entities.h"

#include <ctype.h>

#include "base/hash.h"
#include "formats/gdal/dxf/meshes.h"
#include "formats/gdal/dxf/values.h"

#define TYPES_OF_GDAL "POINT LINE LWPOLYLINE POLYLINE MLINE ARC CIRCLE ELLIPSE SPLINE HATCH SOLID TRACE"

enum {
    FIT_POINT_CODE = 11,
    THICKNESS_CODE = 39,
    BULGE_CODE = 42,
    FOLLOWERS_CODE = 66,
    PAPER_SPACE_CODE = 67,
    HATCH_STYLE_CODE = 75,
    TRUE_COLOUR_CODE = 420,
};
enum { CLOSED = 1, CONSTANT_ATTRIBUTE = 2, POLYLINE_IN_SPACE = 8, RGB_MASK = 0xFFFFFF };

void cw_dxf_translator_free(cw_dxf_translator *translator) {
    cw_free(translator->out.items);
    cw_texts_close(&translator->texts);
    cw_free(translator->members.items);
    cw_free(translator->name.items);
    cw_free(translator->points.items);
}

uint64_t cw_dxf_name_key(cw_span name) {
    uint64_t key = 0;
    for (size_t i = 0; i < name.size; i++) {
        uint8_t byte = (uint8_t)name.data[i];
        key = cw_mix(key, (uint64_t)(isascii(byte) ? toupper(byte) : byte));
    }
    return key;
}

void cw_dxf_put_block_name(cw_text *text, uint64_t key) {
    cw_dxf_put_integer(text, CW_DXF_NAME, (int64_t)key);
}

static bool has_nonzero(cw_dxf_groups entity, int code) {
    for (size_t i = 0; i < entity.count; i++) {
        double value;
        if (entity.items[i].code == code && cw_dxf_real(&entity.items[i], &value) && value != 0)
            return true;
    }
    return false;
}

static cw_dxf_label label_of(const cw_dxf_translator *translator, cw_dxf_groups entity, cw_dxf_role role) {
    cw_dxf_label label = {
        .place = entity.items[0].place,
        .role = role,
        .colour = CW_DXF_BY_LAYER,
        .true_colour = CW_DXF_NO_TRUE_COLOUR,
        .in_block = translator->in_block,
        .has_thickness = has_nonzero(entity, THICKNESS_CODE),
    };
    if (cw_dxf_find(entity, CW_DXF_COLOUR))
        label.colour = (int32_t)cw_dxf_integer(entity, CW_DXF_COLOUR);
    if (cw_dxf_find(entity, TRUE_COLOUR_CODE))
        label.true_colour = (int32_t)(cw_dxf_integer(entity, TRUE_COLOUR_CODE) & RGB_MASK);
    if (role == CW_DXF_HATCH)
        label.hatch_style = (uint8_t)cw_dxf_integer(entity, HATCH_STYLE_CODE);
    if (role == CW_DXF_MESH)
        label.is_smoothed = cw_dxf_is_smoothed(entity);
    return label;
}

static void put_labelled(cw_dxf_translator *translator, cw_span type, const cw_dxf_label *label,
                         cw_span detail) {
    cw_dxf_put(&translator->out, CW_DXF_TYPE, type);
    cw_dxf_put_label(&translator->out, label, detail);
    translator->labels += !translator->in_block;
}

void cw_dxf_put_filler(cw_dxf_translator *translator) {
    cw_dxf_label label = {.role = CW_DXF_FILLER, .in_block = true};
    put_labelled(translator, CW_SPAN("POINT"), &label, CW_SPAN(""));
}

static bool put_start(cw_dxf_translator *translator, cw_span type, cw_dxf_groups entity, cw_dxf_role role) {
    translator->members.count = 0;
    CW_TRY(cw_dxf_put_members(&translator->texts, entity, &translator->members));
    cw_dxf_label label = label_of(translator, entity, role);
    put_labelled(translator, type, &label, cw_text_span(&translator->members));
    return true;
}

bool cw_dxf_put_lost(cw_dxf_translator *translator, cw_dxf_role role, uint64_t place, cw_span example) {
    translator->name.count = 0;
    CW_TRY(cw_dxf_decode(&translator->texts, example, &translator->name));
    cw_dxf_label label = {.place = place, .role = role, .in_block = translator->in_block};
    put_labelled(translator, CW_SPAN("POINT"), &label, cw_text_span(&translator->name));
    return true;
}

static bool put_group(cw_dxf_translator *translator, const cw_dxf_group *group) {
    if (group->code == CW_DXF_CLASS || group->code >= CW_DXF_EXTENDED)
        return true;
    if (group->code == CW_DXF_LAYER || group->code == CW_DXF_LINETYPE) {
        translator->name.count = 0;
        CW_TRY(cw_dxf_decode(&translator->texts, group->value, &translator->name));
        cw_dxf_put(&translator->out, group->code, cw_text_span(&translator->name));
    } else if (cw_dxf_holds_real(group->code)) {
        double value; /* GDAL would read any word as some number */
        CW_TRY(cw_dxf_real(group, &value));
        cw_dxf_put_real(&translator->out, group->code, value);
    } else {
        cw_dxf_put(&translator->out, group->code, group->value);
    }
    return true;
}

static bool has_code(cw_dxf_groups record, size_t index, int code) {
    return index < record.count && record.items[index].code == code;
}

/* A spline in the outline of a hatch ends with the number of its fit points since release 2010. GDAL counts
 * on that, and would otherwise pass over the rest of the hatch and the next entity. */
static bool put_hatch_groups(cw_dxf_translator *translator, cw_dxf_groups hatch) {
    enum { START_TANGENT = 12, KNOT = 40, WEIGHT = 42, EDGE_TYPE = 72, CONTROL_POINT_COUNT = 96, COUNT = 97 };
    bool in_spline = false;
    for (size_t i = 1; i < hatch.count; i++) {
        int code = hatch.items[i].code;
        if (in_spline && code != KNOT && code != WEIGHT && code != CW_DXF_X && code != CW_DXF_Y) {
            in_spline = false;
            /* The same code also ends a loop, as the number of the entities that it follows. */
            bool counts_fit_points =
                code == COUNT &&
                (has_code(hatch, i + 1, FIT_POINT_CODE) || has_code(hatch, i + 1, START_TANGENT) ||
                 has_code(hatch, i + 1, EDGE_TYPE) || has_code(hatch, i + 1, COUNT));
            if (!counts_fit_points)
                cw_dxf_put_integer(&translator->out, COUNT, 0);
        }
        in_spline |= code == CONTROL_POINT_COUNT;
        CW_TRY(put_group(translator, &hatch.items[i]));
    }
    return true;
}

static bool put_unchanged(cw_dxf_translator *translator, cw_dxf_groups entity, cw_dxf_role role) {
    /* A trace has the groups of a solid fill. */
    cw_span type = cw_dxf_is(entity, "TRACE") ? CW_SPAN("SOLID") : entity.items[0].value;
    CW_TRY(put_start(translator, type, entity, role));
    if (role == CW_DXF_HATCH)
        return put_hatch_groups(translator, entity);
    cw_dxf_groups last = cw_dxf_take_record(&entity);
    for (size_t i = 1; i < last.count; i++)
        CW_TRY(put_group(translator, &last.items[i]));
    while (entity.count > 0) {
        last = cw_dxf_take_record(&entity);
        for (size_t i = 0; i < last.count; i++)
            if (last.items[i].code != CW_DXF_LAYER && last.items[i].code != CW_DXF_LINETYPE)
                CW_TRY(put_group(translator, &last.items[i]));
    }
    if (cw_dxf_is(last, "POLYLINE VERTEX"))
        cw_dxf_put(&translator->out, CW_DXF_TYPE, CW_SPAN("SEQEND"));
    return true;
}

/* The translator's points, in place of the entity. */
static bool put_polyline(cw_dxf_translator *translator, cw_dxf_groups entity, cw_dxf_role role, int flags) {
    static const int kept_codes[] = {CW_DXF_HANDLE, CW_DXF_LAYER, CW_DXF_LINETYPE};
    cw_text *out = &translator->out;
    CW_TRY(put_start(translator, CW_SPAN("POLYLINE"), entity, role));
    for (size_t i = 0; i < CW_LENGTH(kept_codes); i++) {
        const cw_dxf_group *group = cw_dxf_find(entity, kept_codes[i]);
        if (group)
            CW_TRY(put_group(translator, group));
    }
    cw_dxf_put_integer(out, CW_DXF_FLAGS, POLYLINE_IN_SPACE | flags);
    for (size_t i = 0; i < translator->points.count; i += 3) {
        cw_dxf_put(out, CW_DXF_TYPE, CW_SPAN("VERTEX"));
        cw_dxf_put_point(out, CW_DXF_X, translator->points.items + i);
    }
    cw_dxf_put(out, CW_DXF_TYPE, CW_SPAN("SEQEND"));
    return true;
}

static bool put_mesh(cw_dxf_translator *translator, cw_dxf_groups entity) {
    CW_TRY(cw_dxf_walk_mesh(entity, translator->in_block, &translator->points));
    if (translator->points.count == 0)
        return cw_dxf_put_lost(translator, CW_DXF_LOST_MESH, entity.items[0].place, CW_SPAN(""));
    return put_polyline(translator, entity, cw_dxf_is(entity, "3DFACE") ? CW_DXF_FACE : CW_DXF_MESH, 0);
}

/* GDAL refuses a spline without control points. */
static bool put_fit_points(cw_dxf_translator *translator, cw_dxf_groups spline) {
    translator->points.count = 0;
    for (size_t i = 1; i < spline.count; i++) {
        if (spline.items[i].code != FIT_POINT_CODE)
            continue;
        /* The group before the point takes the place of a record's type. */
        cw_dxf_groups groups = {.items = spline.items + i - 1, .count = CW_MIN(spline.count - i, 3) + 1};
        double point[3];
        CW_TRY(cw_dxf_point(groups, FIT_POINT_CODE, point));
        CW_TRY(cw_append(&translator->points, point, 3));
    }
    return put_polyline(translator, spline, CW_DXF_FIT_POINTS,
                        (int)(cw_dxf_integer(spline, CW_DXF_FLAGS) & CLOSED));
}

/* GDAL would give the attributes as texts, so they go ahead of the reference in a label. */
static bool put_reference(cw_dxf_translator *translator, cw_dxf_groups entity) {
    if (translator->in_block) {
        translator->members.count = 0;
        CW_TRY(cw_dxf_put_members(&translator->texts, entity, &translator->members));
        if (translator->members.count > 0)
            CW_TRY(cw_dxf_put_lost(translator, CW_DXF_LOST_ATTRIBUTES, entity.items[0].place, CW_SPAN("")));
    } else {
        CW_TRY(put_start(translator, CW_SPAN("POINT"), entity, CW_DXF_REFERENCE));
    }
    cw_dxf_groups reference = cw_dxf_take_record(&entity);
    for (const cw_dxf_group *group = reference.items; group < reference.items + reference.count; group++)
        if (group->code == CW_DXF_NAME)
            cw_dxf_put_block_name(&translator->out, cw_dxf_name_key(group->value));
        else if (group->code != FOLLOWERS_CODE)
            CW_TRY(put_group(translator, group));
    return true;
}

static cw_dxf_role role_of(cw_dxf_groups entity) {
    if (cw_dxf_is(entity, "TEXT MTEXT ATTDEF ATTRIB"))
        return CW_DXF_LOST_TEXT;
    if (cw_dxf_is(entity, "DIMENSION ARC_DIMENSION LARGE_RADIAL_DIMENSION"))
        return CW_DXF_LOST_DIMENSION;
    if (cw_dxf_is(entity, "LEADER MLEADER MULTILEADER"))
        return CW_DXF_LOST_LEADER;
    if (cw_dxf_integer(entity, PAPER_SPACE_CODE) == 1)
        return CW_DXF_LOST_PAPER;
    if (cw_dxf_is(entity, "INSERT"))
        return CW_DXF_REFERENCE;
    if (cw_dxf_is_mesh(entity))
        return CW_DXF_MESH;
    if (cw_dxf_is(entity, "HATCH"))
        return CW_DXF_HATCH;
    if (cw_dxf_is(entity, "SPLINE") && !cw_dxf_find(entity, CW_DXF_X))
        return CW_DXF_FIT_POINTS;
    if (cw_dxf_is(entity, "LWPOLYLINE POLYLINE") && (cw_dxf_integer(entity, CW_DXF_FLAGS) & CLOSED))
        return has_nonzero(entity, BULGE_CODE) ? CW_DXF_ARCHED : CW_DXF_RING;
    /* A circle is a face in drawings of release 12, which have no classes. */
    if (cw_dxf_is(entity, "CIRCLE") && !cw_dxf_find(entity, CW_DXF_CLASS))
        return CW_DXF_RING;
    return cw_dxf_is(entity, TYPES_OF_GDAL) ? CW_DXF_PLAIN : CW_DXF_LOST_TYPE;
}

/* A window on the model, a stray end mark, the form for an attribute that each reference fills in, and
 * entities without any points. */
static bool holds_nothing(const cw_dxf_translator *translator, cw_dxf_groups entity) {
    if (translator->in_block && cw_dxf_is(entity, "ATTDEF"))
        return !(cw_dxf_integer(entity, CW_DXF_FLAGS) & CONSTANT_ATTRIBUTE);
    if (cw_dxf_is(entity, "LWPOLYLINE SPLINE"))
        return !cw_dxf_find(entity, CW_DXF_X) && !cw_dxf_find(entity, FIT_POINT_CODE);
    if (cw_dxf_is(entity, "POLYLINE")) {
        cw_dxf_take_record(&entity);
        return !cw_dxf_is(entity, "VERTEX");
    }
    return cw_dxf_is(entity, "VIEWPORT SEQEND");
}

bool cw_dxf_translate(cw_dxf_translator *translator, cw_dxf_groups entity) {
    if (holds_nothing(translator, entity))
        return true;
    cw_dxf_role role = role_of(entity);
    if (role > CW_DXF_REFERENCE) {
        cw_span example = role == CW_DXF_LOST_TYPE ? entity.items[0].value : CW_SPAN("");
        return cw_dxf_put_lost(translator, role, entity.items[0].place, example);
    }
    switch (role) {
    case CW_DXF_REFERENCE:
        return put_reference(translator, entity);
    case CW_DXF_MESH:
        return put_mesh(translator, entity);
    case CW_DXF_FIT_POINTS:
        return put_fit_points(translator, entity);
    default:
        return put_unchanged(translator, entity, role);
    }
}
