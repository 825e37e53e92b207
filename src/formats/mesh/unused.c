/* Counts the merged vertices that lie on no edge, and takes off those that features have as points. */
#include "formats/mesh/unused.h"

#include "catalogue/sources.h"
#include "external/sorter.h"
#include "extract/extract.h"
#include "result/complex.h"

enum { SORTER_SHARE = 8 };     /* one part in so many of the memory */
enum { AS_POINT, ON_NO_EDGE }; /* minor keys, so that a vertex comes as a point first */

static bool find_objects(void *has_objects, uint64_t number, const cw_source *source) {
    (void)number;
    if (cw_span_is(source->format, "obj") && source->feature_count)
        *(bool *)has_objects = true;
    return true;
}

static bool add_points_of(cw_sorter *vertices, const cw_feature *feature) {
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        if (geometry->kind != CW_POINTS || geometry->role == CW_LOOSE)
            continue;
        for (size_t k = 0; k < geometry->corner_count; k++)
            CW_TRY(cw_sorter_add(vertices, geometry->corners[k], AS_POINT, "", 0));
    }
    return true;
}

static bool add_points(void *vertices, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    for (size_t i = 0; i < batch->families.count; i++)
        for (size_t k = 0; k < batch->families.items[i].count; k++)
            CW_TRY(add_points_of(vertices, &batch->families.items[i].features[k]));
    return true;
}

static bool add_free_vertices(void *vertices, uint64_t first, size_t count, uint64_t *numbers) {
    (void)first;
    for (size_t i = 0; i < count; i++)
        CW_TRY(cw_sorter_add(vertices, numbers[i], ON_NO_EDGE, "", 0));
    return true;
}

static bool count_unused(cw_extract *extract, const cw_column *free_vertices, uint64_t *count) {
    CW_AUTO_SORTER *vertices = cw_sorter_open(cw_extract_space(extract), SORTER_SHARE);
    CW_TRY(vertices);
    CW_AUTO_FEATURES *features = cw_extract_features(extract, CW_WITH_FEATURELESS_CELLS);
    CW_TRY(features);
    CW_TRY(cw_features_each(features, cw_extract_space(extract)->threads, add_points, vertices));
    CW_TRY(cw_view_scan(&free_vertices->view, cw_extract_space(extract), 0, cw_rows(free_vertices),
                        add_free_vertices, vertices));
    for (uint64_t last_point = UINT64_MAX;;) {
        cw_sorted vertex;
        CW_TRY(cw_sorter_next(vertices, &vertex));
        if (!vertex.found)
            return true;
        if (vertex.minor == AS_POINT)
            last_point = vertex.major;
        else if (vertex.major != last_point)
            ++*count;
    }
}

bool cw_note_unused_vertices(cw_extract *extract) {
    bool has_objects = false;
    if (cw_extract_is_whole(extract) && !cw_extract_team(extract)) /* a part has only what features use */
        CW_TRY(cw_extract_sources(extract, find_objects, &has_objects));
    if (!has_objects)
        return true;
    CW_AUTO_COLUMN free_vertices = {0};
    uint64_t count = 0;
    CW_TRY(cw_list_maximal_cells(cw_extract_cells(extract), 0, &free_vertices));
    if (cw_rows(&free_vertices))
        CW_TRY(count_unused(extract, &free_vertices, &count));
    cw_warn_count(cw_extract_notes(extract),
                  "# {vertex belongs|vertices belong} to no feature; OBJ, PLY and OFF keep {it|them}", count);
    return true;
}
