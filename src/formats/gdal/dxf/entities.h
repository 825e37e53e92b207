/* What each entity of a drawing is. */
#pragma once

#include "formats/gdal/dxf/placement.h"
#include "formats/gdal/dxf/shape.h"
#include "formats/gdal/texts.h"

typedef enum {
    CW_DXF_NOTHING, /* it holds nothing that could be lost */
    CW_DXF_GEOMETRY,
    CW_DXF_REFERENCE,
    /* The others are only counted. */
    CW_DXF_LOST_TEXT,
    CW_DXF_LOST_DIMENSION,
    CW_DXF_LOST_LEADER,
    CW_DXF_LOST_PAPER,
    CW_DXF_LOST_TYPE,
    CW_DXF_LOST_MESH,
    CW_DXF_LOST_SHAPE,
    CW_DXF_LOST_BLOCK,
    CW_DXF_LOST_ATTRIBUTES,
    CW_DXF_ROLES
} cw_dxf_role;

/* The warning for each role that is lost; NULL for the others. */
extern const char *const cw_dxf_losses[CW_DXF_ROLES];

enum { CW_DXF_BY_BLOCK = 0, CW_DXF_BY_LAYER = 256, CW_DXF_NO_TRUE_COLOUR = -1 };

/* Its texts are UTF-8, and empty if it lacks them. */
typedef struct {
    cw_dxf_role role;
    uint64_t place;
    cw_span layer, linetype, handle;
    int64_t colour, true_colour;
    cw_span members; /* further attributes, as JSON members */
    cw_span name;    /* of the block or the type, as an example for a warning */

    cw_geometry geometry; /* in the coordinates of its drawing or block */
    bool is_invisible, has_thickness, is_smoothed, has_loose_edges, has_only_fit_points, is_open_hatch;

    uint64_t block; /* the key of the one that a reference places */
    cw_dxf_placement placement;
} cw_dxf_entity;

/* A zeroed one is ready once its texts are open. */
typedef struct {
    cw_texts texts;
    cw_text text;
    cw_dxf_shape shape;
    cw_arena arena;
} cw_dxf_parser;

void cw_dxf_parser_free(cw_dxf_parser *parser);

/* Names of blocks or layers that differ only in case have the same key. */
uint64_t cw_dxf_name_key(cw_span name);

/* The entity lasts until the next call. A record of the type BLOCK counts as a reference to another file. */
bool cw_dxf_parse_entity(cw_dxf_parser *parser, cw_dxf_groups groups, bool in_block, cw_dxf_entity *entity);
