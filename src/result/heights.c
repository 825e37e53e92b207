/* Replaces the heights of features by those of their vertices. It is a step of its own, since one stream may
 * be kept for formats of both sorts. A batch costs a gather of its corners' positions. */
#include "result/heights.h"

#include "external/gather.h"

bool cw_has_own_heights(const cw_store *store) {
    const cw_position_bounds *bounds = &cw_store_weld(store)->bounds;
    bool may_have_heights = bounds->least[2] != 0 || bounds->greatest[2] != 0 || cw_store_team(store);
    return cw_store_settings(store)->plan && may_have_heights;
}

static bool list_corners(const cw_feature *feature, cw_words *vertices) {
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        if (geometry->role != CW_LOOSE)
            CW_TRY(cw_append(vertices, geometry->corners, geometry->corner_count));
    }
    return true;
}

/* Returns the first position that it has not used. */
static const cw_position *take_heights(cw_feature *feature, const cw_position *next) {
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        for (size_t corner = 0; geometry->role != CW_LOOSE && corner < geometry->corner_count; corner++) {
            double height = next++->point[2];
            if (geometry->corners[corner] >= CW_NEW_CELL)
                continue;
            geometry->points[3 * corner + 2] = height;
            geometry->flat &= height == 0;
        }
    }
    return next;
}

bool cw_locate_corners(const cw_complex *complex, const cw_feature_batch *batch, cw_words *positions) {
    CW_AUTO cw_words vertices = {0};
    CW_EACH_FEATURE (feature, batch)
        CW_TRY(list_corners(feature, &vertices));
    for (size_t i = 0; i < vertices.count; i++)
        if (vertices.items[i] >= CW_NEW_CELL)
            vertices.items[i] = 0; /* it keeps its own height */
    CW_TRY(cw_resize(positions, CW_POSITION_WORDS * vertices.count));
    return cw_gather(complex->space, cw_all_positions(complex), vertices.items, vertices.count, CW_PLAIN_KEYS,
                     positions->items);
}

bool cw_take_vertex_heights(void *complex, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    if (cw_all_positions(complex)->rows == 0)
        return true;
    CW_AUTO cw_words positions = {0};
    CW_TRY(cw_locate_corners(complex, batch, &positions));
    const cw_position *next = (const cw_position *)positions.items;
    CW_EACH_FEATURE (feature, batch)
        next = take_heights(feature, next);
    return true;
}
