/* Geometries as ISO well-known binary, the form in which GDAL takes them. Solids become their faces. */
#pragma once

#include "formats/gdal/library.h"
#include "model/feature.h"

typedef struct {
    bool has_heights;
    bool multi; /* a single part too becomes a multi-geometry */
} cw_wkb_style;

OGRwkbGeometryType cw_wkb_type(cw_geometry_kind kind, cw_wkb_style style);

static inline bool cw_wkb_is_multi(const cw_geometry *geometry) {
    return geometry->form != CW_SINGLE || cw_primitive_count(geometry) != 1 || geometry->kind == CW_SOLIDS;
}

void cw_wkb_put(cw_text *wkb, const cw_geometry *geometry, cw_wkb_style style);

/* The geometries follow it. */
void cw_wkb_put_collection(cw_text *wkb, size_t count, cw_wkb_style style);
