/* From the coordinates of a flat entity, or of a block, to those of the drawing. */
#pragma once

#include "formats/gdal/dxf/groups.h"

/* An object coordinate system: its three axes, through the origin. */
typedef struct {
    double axes[3][3];
    bool is_world;
} cw_dxf_plane;

/* The one that the entity's extrusion direction gives. */
bool cw_dxf_plane_of(cw_dxf_groups entity, cw_dxf_plane *plane);

void cw_dxf_enter_plane(const cw_dxf_plane *plane, double point[3]);
void cw_dxf_leave_plane(const cw_dxf_plane *plane, double *points, size_t count);

/* Where a reference puts its block: once, or in rows and columns. */
typedef struct {
    cw_dxf_plane plane;
    double origin[3]; /* in that plane */
    double scale[3];
    double cosine, sine; /* of its rotation */
    int64_t columns, rows;
    double column_spacing, row_spacing;
} cw_dxf_placement;

bool cw_dxf_placement_of(cw_dxf_groups reference, cw_dxf_placement *placement);

/* The placement of one copy in the rows and columns. */
cw_dxf_placement cw_dxf_placement_at(const cw_dxf_placement *grid, int64_t column, int64_t row);

bool cw_dxf_placement_mirrors(const cw_dxf_placement *placement);

/* Moves the points of a block that has this base point. */
void cw_dxf_place(const cw_dxf_placement *placement, const double base[3], double *points, size_t count);
