/* What GDAL would not tell about an entity. It goes through GDAL in place of the entity's classes, which
 * every copy keeps when a block is placed. */
#pragma once

#include "base/text.h"

typedef enum {
    CW_DXF_PLAIN,  /* it is what GDAL makes of it */
    CW_DXF_RING,   /* a closed polyline */
    CW_DXF_ARCHED, /* one with arcs, whose last point only nearly meets the first */
    CW_DXF_HATCH,
    CW_DXF_FACE, /* these two are walks; see meshes.h */
    CW_DXF_MESH,
    CW_DXF_FIT_POINTS, /* of a spline that has no control points */
    /* The others are points that stand for something else. */
    CW_DXF_FILLER,
    CW_DXF_REFERENCE, /* the entities of a block follow, and share its attributes */
    CW_DXF_LOST_TEXT,
    CW_DXF_LOST_DIMENSION,
    CW_DXF_LOST_LEADER,
    CW_DXF_LOST_PAPER,
    CW_DXF_LOST_TYPE,
    CW_DXF_LOST_MESH,
    CW_DXF_LOST_BLOCK,
    CW_DXF_LOST_ATTRIBUTES,
    CW_DXF_ROLES
} cw_dxf_role;

/* The warning for each role that is lost; NULL for the others. */
extern const char *const cw_dxf_losses[CW_DXF_ROLES];

enum { CW_DXF_BY_BLOCK = 0, CW_DXF_BY_LAYER = 256, CW_DXF_NO_TRUE_COLOUR = -1 };

typedef struct {
    uint64_t place;
    cw_dxf_role role;
    int32_t colour, true_colour;
    uint8_t hatch_style;
    bool in_block, has_thickness, is_smoothed;
} cw_dxf_label;

/* `detail` is an example for the warning if the entity is lost, and else its attributes as JSON members. */
void cw_dxf_put_label(cw_text *text, const cw_dxf_label *label, cw_span detail);

/* From the field SubClasses. `detail` points into `bytes`. */
bool cw_dxf_read_label(const char *classes, cw_text *bytes, cw_dxf_label *label, cw_span *detail);
