/* Overlays the loops with GDAL: a point is filled if an odd number of them go round it, or any in the solid
 * style. A valid hatch costs one test; any other costs an overlay for each loop. */
#include "formats/gdal/dxf/overlaps.h"

#include "base/progress.h"
#include "formats/gdal/shapes.h"
#include "formats/gdal/wkb.h"
#include "model/geometry.h"

#define ROUNDING_OF_AREA 1e-9

/* `shape` stays NULL if GDAL refuses the faces. */
static bool hand_over(const cw_geometry *faces, OGRGeometryH *shape) {
    CW_AUTO cw_text wkb = {0};
    cw_wkb_put(&wkb, faces, (cw_wkb_style){0});
    CW_TRY(!wkb.failed);
    cw_gdal.OGR_G_CreateFromWkbEx(wkb.items, NULL, shape, wkb.count);
    return true;
}

/* GDAL says why a shape is not valid in a warning, which is of no use here. */
static bool check_validity(OGRGeometryH shape, bool *is_valid) {
    CW_SCOPED(cw_warnings_free) cw_warnings ignored = {0};
    CW_AUTO_GDAL scope = {0};
    CW_TRY(cw_gdal_begin(&scope, &ignored));
    *is_valid = cw_gdal.OGR_G_IsValid(shape);
    return true;
}

static bool overlay(cw_gdal_scope *scope, const cw_geometry *loop, cw_dxf_hatch_style style,
                    OGRGeometryH *filled) {
    CW_SCOPED(cw_gdal_free_geometry) OGRGeometryH given = NULL, mended = NULL, area = NULL, before = NULL;
    CW_TRY(hand_over(loop, &given));
    mended = given ? cw_gdal.OGR_G_MakeValid(given) : NULL;
    CW_TRY(cw_gdal_check(scope, mended, "fill a loop of a hatch"));
    if (cw_gdal.OGR_G_GetDimension(mended) < CW_SURFACES)
        return true;
    area = cw_gdal.OGR_G_RemoveLowerDimensionSubGeoms(mended);
    before = *filled;
    if (!before)
        *filled = cw_gdal.OGR_G_RemoveLowerDimensionSubGeoms(mended);
    else if (style == CW_DXF_SOLID_STYLE)
        *filled = cw_gdal.OGR_G_Union(before, area);
    else
        *filled = cw_gdal.OGR_G_SymDifference(before, area);
    return cw_gdal_check(scope, *filled, "overlay the loops of a hatch");
}

static bool fill(cw_gdal_scope *scope, const cw_geometry *hatch, cw_dxf_hatch_style style,
                 OGRGeometryH *filled) {
    cw_geometry loop = {
        .kind = CW_SURFACES,
        .paths.count = 1,
        .faces = {.count = 1, .sizes = &(uint32_t){1}},
        .points = hatch->points,
    };
    for (size_t i = 0; i < hatch->paths.count; i++) {
        CW_TRY(cw_progress_advance(0));
        loop.paths.sizes = &hatch->paths.sizes[i];
        loop.corner_count = hatch->paths.sizes[i];
        if (loop.corner_count >= 3)
            CW_TRY(overlay(scope, &loop, style, filled));
        loop.points += 3 * loop.corner_count;
    }
    return true;
}

bool cw_dxf_resolve_overlaps(cw_geometry *hatch, cw_dxf_hatch_style style, cw_arena *arena) {
    CW_SCOPED(cw_gdal_free_geometry) OGRGeometryH nested = NULL, filled = NULL;
    CW_SCOPED(cw_warnings_free) cw_warnings ignored = {0};
    CW_AUTO_GDAL scope = {0};
    CW_TRY(cw_gdal_begin(&scope, &ignored));
    CW_TRY(hand_over(hatch, &nested));
    CW_TRY(cw_gdal_check(&scope, nested, "take a hatch"));
    bool is_valid;
    CW_TRY(check_validity(nested, &is_valid));
    if (is_valid)
        return true;
    CW_TRY(fill(&scope, hatch, style, &filled));
    /* Loops that only touch along their sides stay the faces that they are. */
    double area = cw_gdal.OGR_G_Area(nested);
    if (!filled || fabs(cw_gdal.OGR_G_Area(filled) - area) <= ROUNDING_OF_AREA * fabs(area))
        return true;
    cw_feature feature = {0};
    CW_TRY(cw_gdal_take_shape(&scope, filled, false, arena, &feature));
    *hatch = feature.geometry_count > 0 ? feature.geometries[0] : (cw_geometry){0};
    return true;
}
