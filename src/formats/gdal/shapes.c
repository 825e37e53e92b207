#include "formats/gdal/shapes.h"

#include "formats/gdal/patches.h"

typedef CW_ARRAY(cw_geometry) geometry_list;

static void free_geometry_list(geometry_list *list) { cw_free(list->items); }

typedef struct {
    cw_reals points;
    cw_counts paths, faces;
    bool is_patch;
} outline;

static void free_outline(outline *parts) {
    cw_free(parts->points.items);
    cw_free(parts->paths.items);
    cw_free(parts->faces.items);
}

static OGRwkbGeometryType type_of(OGRGeometryH shape) {
    return cw_gdal.OGR_GT_Flatten(cw_gdal.OGR_G_GetGeometryType(shape));
}

static bool add_path(outline *parts, OGRGeometryH path, bool is_ring) {
    size_t count = (size_t)cw_gdal.OGR_G_GetPointCount(path);
    size_t before = parts->points.count;
    CW_TRY(cw_resize(&parts->points, before + 3 * count));
    double *first = parts->points.items + before;
    const int stride = 3 * sizeof(double);
    cw_gdal.OGR_G_GetPoints(path, first, stride, first + 1, stride, first + 2, stride);
    if (is_ring && count > 1) {
        const double *last = first + 3 * (count - 1);
        bool same_height = last[2] == first[2] || (isnan(last[2]) && isnan(first[2]));
        count -= last[0] == first[0] && last[1] == first[1] && same_height;
    }
    parts->points.count = before + 3 * count;
    return cw_push(&parts->paths, (uint32_t)count);
}

/* Empty parts are left out. */
static bool add_parts(outline *parts, OGRGeometryH shape, bool is_ring) {
    OGRwkbGeometryType type = type_of(shape);
    if (cw_gdal.OGR_G_IsEmpty(shape))
        return true;
    if (type == wkbPoint || type == wkbLineString)
        return add_path(parts, shape, is_ring);
    bool is_face = type == wkbPolygon || type == wkbTriangle;
    size_t paths_before = parts->paths.count;
    size_t points_before = parts->points.count;
    for (int i = 0; i < cw_gdal.OGR_G_GetGeometryCount(shape); i++)
        CW_TRY(add_parts(parts, cw_gdal.OGR_G_GetGeometryRef(shape, i), is_face));
    size_t rings = parts->paths.count - paths_before;
    if (parts->is_patch && type == wkbTIN && parts->points.count - points_before == 9 * rings)
        cw_patch_untwist_strip(parts->points.items + points_before, rings);
    return !is_face || cw_push(&parts->faces, (uint32_t)rings);
}

static bool keep_level(const cw_counts *sizes, cw_arena *arena, cw_level *level) {
    level->count = sizes->count;
    return sizes->count == 0 ||
           (level->sizes = cw_arena_copy(arena, sizes->items, sizes->count * sizeof *sizes->items));
}

/* GDAL gives the parts of a MultiPatch as a collection, but they are one surface. */
static bool add_geometries(OGRGeometryH shape, bool is_patch, cw_arena *arena, geometry_list *list) {
    OGRwkbGeometryType type = type_of(shape);
    if (type == wkbGeometryCollection && !is_patch) {
        for (int i = 0; i < cw_gdal.OGR_G_GetGeometryCount(shape); i++)
            CW_TRY(add_geometries(cw_gdal.OGR_G_GetGeometryRef(shape, i), false, arena, list));
        return true;
    }
    CW_SCOPED(free_outline) outline parts = {.is_patch = is_patch};
    CW_TRY(add_parts(&parts, shape, false));
    if (parts.points.count == 0)
        return true;
    cw_geometry geometry = {
        .kind = (cw_geometry_kind)cw_gdal.OGR_G_GetDimension(shape),
        .form = type <= wkbPolygon || type == wkbTriangle ? CW_SINGLE : CW_MULTI,
        .upward = type <= wkbMultiPolygon && !is_patch,
        .flat = !cw_gdal.OGR_G_Is3D(shape),
        .corner_count = parts.points.count / 3,
        .points = cw_arena_copy(arena, parts.points.items, parts.points.count * sizeof(double)),
    };
    CW_TRY(geometry.points);
    CW_TRY(keep_level(&parts.paths, arena, &geometry.paths));
    CW_TRY(keep_level(&parts.faces, arena, &geometry.faces));
    return cw_push(list, geometry);
}

bool cw_gdal_take_shape(cw_gdal_scope *scope, OGRGeometryH shape, bool is_patch, cw_arena *arena,
                        cw_feature *feature) {
    if (!shape)
        return true;
    if (cw_gdal.OGR_G_IsMeasured(shape))
        cw_warn_count(scope->warnings, "the measures (M) of # {geometry|geometries} are left out", 1);
    if (cw_gdal.OGR_G_HasCurveGeometry(shape, true))
        cw_warn_count(scope->warnings, "the arcs of # {geometry|geometries} became straight pieces", 1);
    CW_SCOPED(cw_gdal_free_geometry) OGRGeometryH straight = NULL;
    if (cw_gdal.OGR_G_HasCurveGeometry(shape, false)) {
        straight = cw_gdal.OGR_G_GetLinearGeometry(shape, 0, NULL);
        shape = straight;
        CW_TRY(cw_gdal_check(scope, straight, "straighten its arcs"));
    }
    CW_SCOPED(free_geometry_list) geometry_list list = {0};
    CW_TRY(add_geometries(shape, is_patch, arena, &list));
    feature->is_collection = type_of(shape) == wkbGeometryCollection && !is_patch;
    feature->geometry_count = list.count;
    return list.count == 0 ||
           (feature->geometries = cw_arena_copy(arena, list.items, list.count * sizeof *list.items));
}
