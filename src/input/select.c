/* Applies the import's options to each feature as it is read: the level of detail, the transform, and the
 * recipe's own function. This comes before any cell is made, so what is dropped leaves no vertices behind.
 * It takes a few passes over the corners. */
#include <float.h>
#include <inttypes.h>

#include "catalogue/plan.h"
#include "input/chunk.h"
#include "input/frame.h"
#include "model/body.h"
#include "model/holes.h"
#include "model/revision.h"
#include "model/transform.h"

/* Without branches, so that it becomes vector instructions: adding 1 to an exponent of all ones carries into
 * the sign. */
static bool are_finite(const double *values, size_t count) {
    const uint64_t exponent = cw_bits(INFINITY);
    const uint64_t one_in_exponent = cw_bits(DBL_MIN);
    uint64_t carries = 0;
    for (size_t i = 0; i < count; i++)
        carries |= (cw_bits(values[i]) & exponent) + one_in_exponent;
    return (int64_t)carries >= 0;
}

static bool transform_points(const cw_import *import, double *points, size_t count) {
    if (import->options->transform)
        cw_transform_points(import->options->transform, points, count);
    if (!are_finite(points, 3 * count))
        return cw_fail("a coordinate is NaN or infinite; mend or remove that vertex");
    return true;
}

bool cw_chunk_add_points(cw_chunk *chunk, const double *points, size_t count) {
    size_t before = chunk->points.count;
    CW_TRY(cw_append(&chunk->points, points, 3 * count));
    if (transform_points(chunk->import, chunk->points.items + before, count))
        return true;
    chunk->points.count = before;
    return false;
}

static bool has_wanted_lod(cw_import *import, const cw_geometry *geometry) {
    cw_span wanted = cw_span_of(import->options->lod);
    cw_span lod = geometry->lod;
    if (!wanted.data || lod.size == 0 || geometry->role == CW_LOOSE)
        return true;
    if (lod.size > wanted.size && lod.data[wanted.size] == '.')
        lod.size = wanted.size;
    bool matches = cw_span_equal(lod, wanted);
    if (matches)
        import->kept_a_lod = true;
    else
        import->dropped_a_lod = true;
    return matches;
}

void cw_chunk_mirror_faces(cw_chunk *chunk) {
    const cw_import *import = chunk->import;
    bool has_featureless_faces = import->source.featureless || chunk->has_raw_chains;
    if (!has_featureless_faces || import->orientation == CW_UNORIENTED ||
        !cw_transform_mirrors(import->options->transform))
        return;
    for (size_t face = 0; face < chunk->cells[2].ends.count; face++) {
        uint64_t *terms = cw_list_items(&chunk->cells[2], face);
        size_t size = cw_list_size(&chunk->cells[2], face);
        for (size_t i = 0; 2 * i < size; i++) {
            uint64_t early = terms[i];
            uint64_t late = terms[size - 1 - i];
            terms[i] = cw_term_negated_if(late, true);
            terms[size - 1 - i] = cw_term_negated_if(early, true);
        }
    }
}

static bool warn_of_stray_holes(const cw_import *import, const cw_feature *feature) {
    bool found = false;
    for (size_t i = 0; i < feature->geometry_count && !found; i++)
        CW_TRY(cw_find_stray_hole(&feature->geometries[i], &found));
    if (!found)
        return true;
    CW_AUTO cw_text place = {0};
    cw_put_span(&place, import->source.name);
    cw_put_format(&place, ":%" PRIu64, feature->place);
    cw_warn(
        cw_store_warnings(import->store),
        "# {feature has|features have} a hole outside its outline, which some programs add to the area and "
        "others take from it; make it a polygon of its own",
        1, feature->place, cw_text_span(&place));
    return !place.failed;
}

/* One corner is evidence enough for a note. */
static void record_heights(cw_import *import, const cw_feature *feature) {
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        bool is_of_map = geometry->kind == CW_LINES || (geometry->kind == CW_SURFACES && geometry->upward);
        if (!is_of_map || geometry->role != CW_OWN || geometry->corner_count == 0)
            continue;
        if (geometry->flat && !import->has_flat_map)
            import->has_flat_map = true;
        if (geometry->points[2] != 0 && !import->has_raised_map)
            import->has_raised_map = true;
    }
}

static void note_new_geometry(cw_import *import, const cw_feature *feature) {
    import->has_new_geometry = true;
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (!feature->geometries[i].flat)
            import->has_heights = true;
}

bool cw_chunk_select(cw_chunk *chunk, cw_feature *feature, bool *keep) {
    const cw_import_options *options = chunk->import->options;
    size_t kept = 0;
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        if (!has_wanted_lod(chunk->import, geometry))
            continue;
        cw_settle_heights(chunk->import, geometry);
        CW_TRY(transform_points(chunk->import, geometry->points, geometry->corner_count));
        if (options->transform)
            cw_follow_transform(options->transform, geometry);
        cw_keep_outside_out(chunk->import, geometry);
        if (options->transform && geometry->role == CW_ANCHOR && !cw_transform_is_shift(options->transform))
            cw_warn_count(
                cw_store_warnings(chunk->import->store),
                "the transform moves # template instance{|s}, but does not turn, mirror or scale {it|them}",
                1);
        if (options->crs && geometry->role != CW_OWN)
            cw_warn_count(cw_store_warnings(chunk->import->store),
                          "# {address location or template shape is|address locations and template shapes "
                          "are} not reprojected",
                          1);
        feature->geometries[kept++] = *geometry;
    }
    feature->geometry_count = kept;
    *keep = true;
    CW_TRY(cw_feature_settle_body(feature));
    if (options->inspect)
        CW_TRY(options->inspect(options->context, chunk->import, feature, &chunk->arena, keep));
    if (!*keep)
        return true;
    CW_TRY(cw_feature_revise(feature, &chunk->arena));
    if (cw_revises(feature->revision, CW_REVISES_GEOMETRY))
        note_new_geometry(chunk->import, feature);
    if (cw_store_settings(chunk->import->store)->plan)
        CW_TRY(cw_require_plan_of_feature(feature));
    record_heights(chunk->import, feature);
    return warn_of_stray_holes(chunk->import, feature);
}
