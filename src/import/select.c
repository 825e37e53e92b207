/* The import options at work: what is taken, and where it is put. */
#include "import/chunk.h"

static bool place_points(const cw_import *import, double *points, size_t count) {
    const double *matrix = import->options->transform;
    for (double *point = points; matrix && point < points + 3 * count; point += 3) {
        double given[3] = {point[0], point[1], point[2]};
        for (size_t row = 0; row < 3; row++)
            point[row] = cw_dot(matrix + 4 * row, given) + matrix[4 * row + 3];
    }
    uint64_t overflowing = 0; /* the top bit is set once an exponent is all ones */
    for (size_t i = 0; i < 3 * count; i++)
        overflowing |= (cw_bits(points[i]) & (uint64_t)0x7FF << 52) + ((uint64_t)1 << 52);
    return !(overflowing >> 63) || cw_fail("a coordinate is NaN or infinite; mend or remove that vertex");
}

bool cw_chunk_add_points(cw_chunk *chunk, const double *points, size_t count) {
    size_t before = chunk->points.count;
    CW_TRY(cw_append(&chunk->points, points, 3 * count));
    if (place_points(chunk->import, chunk->points.items + before, count))
        return true;
    chunk->points.count = before;
    return false;
}

static bool has_wanted_lod(cw_import *import, const cw_geometry *geometry) {
    cw_span wanted = cw_span_of(import->options->lod), lod = geometry->lod;
    if (!wanted.data || lod.size == 0 || geometry->role == CW_LOOSE)
        return true;
    if (lod.size > wanted.size && lod.data[wanted.size] == '.')
        lod.size = wanted.size;
    bool matches = cw_span_equal(lod, wanted);
    *(matches ? &import->kept_a_lod : &import->dropped_a_lod) = true;
    return matches;
}

bool cw_chunk_select(cw_chunk *chunk, cw_feature *feature, bool *keep) {
    const cw_import_options *options = chunk->import->options;
    size_t kept = 0;
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        if (!has_wanted_lod(chunk->import, geometry))
            continue;
        CW_TRY(place_points(chunk->import, geometry->points, geometry->corner_count));
        for (size_t corner = 0; options->transform && corner < geometry->corner_count; corner++)
            geometry->flat &= geometry->points[3 * corner + 2] == 0;
        if (options->crs && geometry->role != CW_OWN)
            cw_warn_count(&chunk->import->store->warnings,
                          "# {address location or template shape is|address locations and template shapes "
                          "are} not reprojected",
                          1);
        feature->geometries[kept++] = *geometry;
    }
    feature->geometry_count = kept;
    *keep = true;
    return !options->inspect || options->inspect(options->context, feature, &chunk->arena, keep);
}
