#include "formats/gdal/wkb.h"

enum { LITTLE_ENDIAN_MARK = 1, HEIGHTS_OFFSET = 1000, MULTI_OFFSET = wkbMultiPoint - wkbPoint };

typedef struct {
    cw_text *wkb;
    cw_wkb_style style;
    const uint32_t *path_size;
    const double *point;
} encoder;

static uint32_t plain_type(cw_geometry_kind kind, bool multi) {
    return wkbPoint + CW_MIN(kind, CW_SURFACES) + (multi ? MULTI_OFFSET : 0);
}

OGRwkbGeometryType cw_wkb_type(cw_geometry_kind kind, cw_wkb_style style) {
    OGRwkbGeometryType type = (OGRwkbGeometryType)plain_type(kind, style.multi);
    return style.has_heights ? cw_gdal.OGR_GT_SetZ(type) : type;
}

static void put_count(cw_text *wkb, size_t count) { cw_put_bytes(wkb, &(uint32_t){(uint32_t)count}, 4); }

static void put_head(cw_text *wkb, uint32_t type, cw_wkb_style style) {
    cw_put_char(wkb, LITTLE_ENDIAN_MARK);
    put_count(wkb, type + (style.has_heights ? HEIGHTS_OFFSET : 0));
}

static void put_path(encoder *out, cw_geometry_kind kind) {
    size_t count = *out->path_size++;
    size_t written = count + (kind >= CW_SURFACES && count > 0);
    if (kind != CW_POINTS)
        put_count(out->wkb, written);
    for (size_t i = 0; i < written; i++)
        cw_put_bytes(out->wkb, out->point + 3 * (i < count ? i : 0),
                     (out->style.has_heights ? 3 : 2) * sizeof(double));
    out->point += 3 * count;
}

void cw_wkb_put(cw_text *wkb, const cw_geometry *geometry, cw_wkb_style style) {
    encoder out = {wkb, style, geometry->paths.sizes, geometry->points};
    size_t parts = cw_primitive_count(geometry);
    if (style.multi || cw_wkb_is_multi(geometry)) {
        put_head(wkb, plain_type(geometry->kind, true), style);
        put_count(wkb, parts);
    }
    for (size_t part = 0; part < parts; part++) {
        put_head(wkb, plain_type(geometry->kind, false), style);
        size_t paths = geometry->kind >= CW_SURFACES ? geometry->faces.sizes[part] : 1;
        if (geometry->kind >= CW_SURFACES)
            put_count(wkb, paths);
        while (paths-- > 0)
            put_path(&out, geometry->kind);
    }
}

void cw_wkb_put_collection(cw_text *wkb, size_t count, cw_wkb_style style) {
    put_head(wkb, wkbGeometryCollection, style);
    put_count(wkb, count);
}
