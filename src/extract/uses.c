/* Lists the uses of each dimension by the identity that the result gave their cells, and numbers those by
 * first use. The result has settled which cells are the same, so nothing is searched or compared again. It
 * costs one walk of the stream, and a few passes over the lists. */
#include "extract/uses.h"

#include "external/first_use.h"
#include "model/geometry.h"

typedef CW_ARRAY(cw_use) use_list;

typedef struct {
    use_list of[CW_SOLIDS + 1];
} batch_uses;

static void free_uses(batch_uses *uses) {
    for (unsigned dimension = 0; dimension <= CW_SOLIDS; dimension++)
        cw_free(uses->of[dimension].items);
}

/* An edge is known by its two vertices. */
static bool list_edges(const cw_geometry *geometry, use_list *uses) {
    const uint64_t *corners = geometry->corners;
    for (size_t path = 0; path < geometry->paths.count; path++) {
        size_t size = geometry->paths.sizes[path];
        for (size_t i = 0; i < size && cw_corner_has_side(geometry, i, size); i++) {
            uint64_t from = corners[i];
            uint64_t to = corners[i + 1 < size ? i + 1 : 0];
            CW_TRY(cw_push(uses,
                           (cw_use){.term = cw_term(CW_MIN(from, to), from > to), .rest = CW_MAX(from, to)}));
        }
        corners += size;
    }
    return true;
}

/* A featureless face that falls apart comes as several polygons with one term. Each is a face here. */
static bool list_faces(const cw_feature *feature, const cw_geometry *geometry, use_list *uses) {
    uint64_t part = 0;
    for (size_t i = 0; i < geometry->faces.count; i++) {
        bool continues =
            feature->number == CW_NONE && i > 0 && geometry->face_terms[i] == geometry->face_terms[i - 1];
        part = continues ? part + 1 : 0;
        CW_TRY(cw_push(uses, (cw_use){.term = geometry->face_terms[i], .rest = part}));
    }
    return true;
}

static bool list_uses_of(const cw_feature *feature, const cw_geometry *geometry, unsigned top,
                         batch_uses *uses) {
    for (size_t i = 0; i < geometry->corner_count; i++)
        CW_TRY(cw_push(&uses->of[0], (cw_use){.term = cw_term(geometry->corners[i], false)}));
    if (top == 0 || geometry->kind == CW_POINTS)
        return true;
    CW_TRY(list_edges(geometry, &uses->of[CW_LINES]));
    CW_TRY(list_faces(feature, geometry, &uses->of[CW_SURFACES]));
    for (size_t i = 0; i < geometry->solids.count; i++)
        CW_TRY(cw_push(&uses->of[CW_SOLIDS], (cw_use){.term = geometry->solid_terms[i]}));
    return true;
}

typedef struct {
    unsigned top;
    cw_column of[CW_SOLIDS + 1];
} use_tables;

static void close_tables(use_tables *tables) {
    for (unsigned dimension = 0; dimension <= CW_SOLIDS; dimension++)
        cw_column_close(&tables->of[dimension]);
}

static bool list_uses(void *context, cw_job *job, cw_feature_batch *batch) {
    use_tables *tables = context;
    CW_SCOPED(free_uses) batch_uses uses = {0};
    CW_EACH_FEATURE (feature, batch)
        for (size_t i = 0; i < feature->geometry_count; i++)
            if (feature->geometries[i].role != CW_LOOSE)
                CW_TRY(list_uses_of(feature, &feature->geometries[i], tables->top, &uses));

    uint64_t first[CW_SOLIDS + 1] = {0};
    CW_TRY(cw_gate_enter(job, 0));
    for (unsigned dimension = 0; dimension <= tables->top; dimension++)
        first[dimension] = cw_column_reserve(&tables->of[dimension], uses.of[dimension].count);
    cw_gate_leave(job, 0);
    for (unsigned dimension = 0; dimension <= tables->top; dimension++)
        CW_TRY(cw_column_write(&tables->of[dimension], first[dimension], uses.of[dimension].count,
                               uses.of[dimension].items));
    return true;
}

bool cw_number_uses(const cw_feature_stream *stream, unsigned top, cw_complex *complex,
                    uint64_t of_features[CW_SOLIDS + 1]) {
    const cw_workspace *space = complex->space;
    CW_SCOPED(close_tables) use_tables tables = {.top = top};
    for (unsigned dimension = 0; dimension <= tables.top; dimension++)
        CW_TRY(cw_column_open_scratch(&tables.of[dimension], space, CW_INTEGERS(CW_USE_WORDS)));

    for (unsigned section = 0; section < CW_FEATURE_SECTIONS; section++) {
        CW_TRY(cw_features_each_in(stream, section, space->threads, list_uses, &tables));
        for (unsigned dimension = 0; section == 0 && dimension <= tables.top; dimension++)
            of_features[dimension] = cw_rows(&tables.of[dimension]);
    }
    for (unsigned dimension = 0; dimension <= tables.top; dimension++) {
        cw_cells *cells = &complex->cells[dimension];
        CW_TRY(cw_column_flush(&tables.of[dimension]));
        CW_TRY(cw_number_by_first_use(space, &tables.of[dimension].view, &cells->map, &cells->first));
        cw_column_close(&tables.of[dimension]);
    }
    return true;
}
