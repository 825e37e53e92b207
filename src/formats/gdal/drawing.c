#include "formats/gdal/drawing.h"

#include "base/hash.h"

static const char *text_of(OGRFeatureH entity, const char *name) {
    int field = cw_gdal.OGR_F_GetFieldIndex(entity, name);
    return field >= 0 && cw_gdal.OGR_F_IsFieldSetAndNotNull(entity, field)
               ? cw_gdal.OGR_F_GetFieldAsString(entity, field)
               : "";
}

static bool has_class(OGRFeatureH entity, const char *name) {
    return strstr(text_of(entity, "SubClasses"), name);
}

static uint64_t hash_handle(OGRFeatureH entity) {
    const char *handle = text_of(entity, "EntityHandle");
    return *handle ? cw_hash(handle, strlen(handle), 0) | 1 : 0;
}

/* With blocks in place a dimension is a few plain lines, which have only its handle to tell them by. */
bool cw_drawing_find_dimensions(cw_gdal_session *session, const char *location, cw_words *dimensions) {
    const char *const drivers[] = {"DXF", NULL};
    cw_gdal.CPLSetThreadLocalConfigOption("DXF_INLINE_BLOCKS", "FALSE");
    CW_SCOPED(cw_gdal_close_dataset)
    GDALDatasetH dataset = cw_gdal.GDALOpenEx(location, GDAL_OF_VECTOR, drivers, NULL, NULL);
    cw_gdal.CPLSetThreadLocalConfigOption("DXF_INLINE_BLOCKS", NULL);
    OGRLayerH entities = dataset ? cw_gdal.GDALDatasetGetLayerByName(dataset, "entities") : NULL;
    while (entities) {
        CW_SCOPED(cw_gdal_free_feature) OGRFeatureH entity = cw_gdal.OGR_L_GetNextFeature(entities);
        if (!entity)
            break;
        if (has_class(entity, "Dimension") && hash_handle(entity))
            CW_TRY(cw_push(dimensions, hash_handle(entity)));
    }
    dimensions->count = cw_sort_distinct(dimensions->items, dimensions->count);
    return cw_gdal_check(session, entities, "read the drawing");
}

const char *cw_drawing_annotation(OGRFeatureH entity, const cw_words *dimensions) {
    uint64_t handle = hash_handle(entity);
    size_t at = cw_lower_bound(dimensions->items, dimensions->count, handle);
    if ((at < dimensions->count && dimensions->items[at] == handle) || has_class(entity, "Dimension"))
        return "# parts of dimensions have no cells, and are left out";
    if (has_class(entity, "Leader"))
        return "# leaders have no cells, and are left out";
    if (*text_of(entity, "Text") || has_class(entity, "Text"))
        return "# texts have no cells, and are left out";
    if (strcmp(text_of(entity, "PaperSpace"), "1") == 0)
        return "# entities in paper space are no part of the model, and are left out";
    return NULL;
}

bool cw_drawing_keeps_field(OGRFeatureH entity, int field) {
    const char *name = cw_gdal.OGR_Fld_GetNameRef(cw_gdal.OGR_F_GetFieldDefnRef(entity, field));
    return strcmp(name, "SubClasses") != 0 && cw_gdal.OGR_F_IsFieldSetAndNotNull(entity, field);
}

static bool is_closed_line(const cw_geometry *geometry) {
    if (geometry->kind != CW_LINES || geometry->paths.count != 1 || geometry->corner_count < 4)
        return false;
    const double *first = geometry->points, *last = first + 3 * (geometry->corner_count - 1);
    return first[0] == last[0] && first[1] == last[1] && first[2] == last[2];
}

bool cw_drawing_interpret(OGRFeatureH entity, cw_arena *arena, cw_feature *feature) {
    /* Entities have no classes before release 13. */
    bool is_polyline = has_class(entity, "Polyline") || !*text_of(entity, "SubClasses");
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        geometry->flat = true;
        for (size_t corner = 0; corner < geometry->corner_count; corner++)
            geometry->flat &= geometry->points[3 * corner + 2] == 0;
        geometry->upward &= geometry->flat || !has_class(entity, "AcDbFace");
        if (!is_polyline || !is_closed_line(geometry))
            continue;
        geometry->kind = CW_SURFACES;
        geometry->paths.sizes[0] = (uint32_t)--geometry->corner_count;
        geometry->faces = (cw_level){1, cw_arena_copy(arena, &(uint32_t){1}, sizeof(uint32_t))};
        CW_TRY(geometry->faces.sizes);
    }
    return true;
}
