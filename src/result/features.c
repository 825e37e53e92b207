#include "result/features.h"

#include <inttypes.h>

#include "base/progress.h"
#include "model/family.h"
#include "model/frame.h"
#include "model/winding.h"
#include "result/bare.h"
#include "result/clean.h"
#include "result/complex.h"
#include "result/pieces.h"
#include "result/refine.h"

/* A cursor counts features, and after them bare cells. */
struct cw_feature_reader {
    cw_store *store;
    unsigned with;
    bool swaps_axes;
    cw_join vertices, positions; /* of the corners */
    cw_column bare;
    uint64_t bare_ends[CW_FEATURE_SECTIONS]; /* of each section, in that column */
};

static bool open_reader(cw_feature_reader *reader) {
    cw_store *store = reader->store;
    CW_TRY(cw_require_finished(store));
    if (reader->with & CW_WITH_EASTING_FIRST) {
        cw_frame frame;
        CW_TRY(cw_frame_of(store, &frame));
        reader->swaps_axes = frame.north_first;
    }
    CW_TRY(cw_join_open(&reader->vertices, &store->space, &store->corners.items.view, 0, 0,
                        &store->merged[0].map.view));
    CW_TRY(cw_join_open(&reader->positions, &store->space, &reader->vertices.view, 0, 1,
                        cw_all_positions(store)));
    if (!(reader->with & CW_WITH_BARE_CELLS))
        return true;
    for (unsigned dimension = CW_SOLIDS + 1; reader->with & CW_WITH_WARNINGS && dimension < CW_DIMENSIONS;
         dimension++)
        cw_warn_count(&store->warnings,
                      "# cell{|s} beyond dimension 3 {is|are} left out; a complex directory holds {it|them}",
                      cw_result_count(store, dimension));
    return cw_list_bare_cells(store, &reader->bare, reader->bare_ends + 1);
}

cw_feature_reader *cw_features_open(cw_store *store, unsigned with) {
    cw_feature_reader *reader = cw_allocate(sizeof *reader);
    CW_TRY(reader);
    *reader = (cw_feature_reader){store, with};
    if (!open_reader(reader))
        cw_features_close(&reader);
    return reader;
}

void cw_features_close(cw_feature_reader **reader) {
    if (!*reader)
        return;
    cw_join_close(&(*reader)->positions);
    cw_join_close(&(*reader)->vertices);
    cw_column_close(&(*reader)->bare);
    cw_free(*reader);
    *reader = NULL;
}

/* What a batch's geometries take their shares of, in order. What is not needed is NULL. */
typedef struct {
    double *points;
    uint64_t *terms[4];
    bool *face_is_first;
    cw_list_batch pieces;
    cw_words piece_starts, piece_points;
    size_t edge;
    cw_words scratch;
    cw_text source_name;
    uint64_t named_source; /* 1 + its number */
} batch_cells;

static void free_cells(batch_cells *cells) {
    cw_list_batch_free(&cells->pieces);
    cw_free(cells->piece_starts.items);
    cw_free(cells->piece_points.items);
    cw_free(cells->scratch.items);
    cw_free(cells->source_name.items);
}

static bool merge_corners(const cw_feature_reader *reader, cw_feature_batch *batch, batch_cells *cells) {
    cw_words *corners = &batch->corners.items, *rows = &cells->scratch;
    uint64_t first = batch->corners.first_item;
    CW_TRY(cw_join_load(&reader->vertices, first, corners->count, corners->items, rows));
    memcpy(corners->items, rows->items, corners->count * sizeof(uint64_t));
    CW_TRY(cw_join_load(&reader->positions, first, corners->count, corners->items, rows));
    for (size_t i = 0; i < corners->count; i++)
        corners->items[i] = cw_term_cell(corners->items[i]);
    cells->points = cw_arena_copy(&batch->arena, cw_drop_shifts(rows->items, corners->count),
                                  3 * corners->count * sizeof(double));
    return cells->points != NULL;
}

/* Clears `is_first` where a term's class has another first member than the one in `members`, and puts the
 * classes in the members' place. */
static bool check_first_members(const cw_store *store, const cw_cells *faces, const uint64_t *terms,
                                cw_words *members, bool *is_first) {
    CW_AUTO uint64_t *firsts = cw_allocate(members->count * sizeof *firsts);
    CW_TRY(firsts && cw_gather(&store->space, &faces->first.view, terms, members->count, 1, firsts));
    for (size_t i = 0; i < members->count; i++) {
        is_first[i] &= firsts[i] == members->items[i];
        members->items[i] = cw_term_cell(terms[i]);
    }
    return true;
}

static bool map_faces_and_solids(const cw_feature_reader *reader, cw_feature_batch *batch,
                                 batch_cells *cells) {
    const cw_store *store = reader->store;
    const cw_manifest *manifest = &store->manifest;
    cw_words *inputs = &cells->scratch;
    for (unsigned dimension = 2; dimension <= 3; dimension++) {
        if (!(reader->with & CW_WITH_TERMS) && !manifest->merged[dimension].collapsed &&
            !manifest->split[dimension].collapsed)
            continue;
        uint64_t **terms = &cells->terms[dimension];
        CW_TRY(cw_feature_batch_map(store, batch, dimension, terms, inputs));
        bool with_firsts = dimension == 2 && reader->with & CW_WITH_TERMS;
        if (with_firsts) {
            CW_TRY(cells->face_is_first = cw_arena_array(&batch->arena, bool, inputs->count));
            memset(cells->face_is_first, true, inputs->count * sizeof(bool));
            CW_TRY(check_first_members(store, &store->merged[2], *terms, inputs, cells->face_is_first));
        }
        CW_TRY(cw_follow_split(store, dimension, *terms, inputs->count));
        CW_TRY(!with_firsts || !manifest->is_split ||
               check_first_members(store, &store->split[2], *terms, inputs, cells->face_is_first));
    }
    return true;
}

/* Without a split, each edge is its own one piece. */
static bool map_edges(const cw_feature_reader *reader, cw_feature_batch *batch, batch_cells *cells) {
    const cw_store *store = reader->store;
    if (!(reader->with & CW_WITH_TERMS) && !store->manifest.splits)
        return true;
    CW_TRY(cw_feature_batch_map(store, batch, 1, &cells->terms[1], &cells->scratch));
    if (!store->manifest.is_split) {
        CW_TRY(cw_append(&cells->pieces.items, cells->terms[1], cells->scratch.count));
        for (size_t i = 1; i <= cells->scratch.count; i++)
            CW_TRY(cw_push(&cells->pieces.ends, i));
        return true;
    }
    cw_words *starts = &cells->piece_starts;
    CW_TRY(cw_edge_pieces(store, cells->terms[1], cells->scratch.count, &cells->pieces, starts));
    for (size_t edge = 0; edge < cells->pieces.ends.count; edge++)
        if (cw_list_size(&cells->pieces, edge)) /* the geometry has this vertex already */
            starts->items[cw_list_start(&cells->pieces, edge)] = CW_NONE;
    CW_TRY(cw_resize(&cells->piece_points, 4 * starts->count));
    CW_TRY(cw_gather(&store->space, &store->positions.view, starts->items, starts->count, 0,
                     cells->piece_points.items));
    cw_drop_shifts(cells->piece_points.items, starts->count);
    return true;
}

static bool fit_geometry(cw_geometry *geometry, batch_cells *cells, cw_arena *arena) {
    geometry->points = cells->points;
    cells->points += 3 * geometry->corner_count;
    if ((geometry->face_terms = cells->terms[2]))
        cells->terms[2] += geometry->faces.count;
    if ((geometry->face_is_first = cells->face_is_first))
        cells->face_is_first += geometry->faces.count;
    if ((geometry->solid_terms = cells->terms[3]))
        cells->terms[3] += geometry->solids.count;
    CW_TRY(!cells->terms[1] ||
           cw_geometry_refine(geometry, &cells->pieces, cells->piece_starts.items,
                              (const double *)cells->piece_points.items, &cells->edge, arena));
    /* A flat feature that was welded to one with heights has them now. */
    for (size_t i = 0; geometry->flat && i < geometry->corner_count; i++)
        geometry->flat = geometry->points[3 * i + 2] == 0;
    return cw_geometry_clean(geometry, &cells->scratch);
}

static bool fit_feature(cw_feature *feature, batch_cells *cells, cw_arena *arena, bool *collapsed) {
    size_t kept = 0, corners_before = 0, corners_after = 0;
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        bool was_empty = geometry->corner_count == 0;
        if (geometry->role != CW_LOOSE) {
            corners_before += geometry->corner_count;
            CW_TRY(fit_geometry(geometry, cells, arena));
            corners_after += geometry->corner_count;
        }
        if (geometry->corner_count == 0 && !was_empty)
            continue;
        if (kept++ != i)
            feature->geometries[kept - 1] = *geometry;
    }
    feature->geometry_count = kept;
    *collapsed = corners_before > 0 && corners_after == 0;
    return true;
}

static bool note_source_name(void *context, uint64_t number, const cw_source *source) {
    batch_cells *cells = context;
    cells->named_source = number + 1;
    cells->source_name.count = 0;
    cw_put_span(&cells->source_name, source->name);
    return !cells->source_name.failed;
}

/* One without an id is named by its file and its line or record. */
static bool warn_of(const cw_feature_reader *reader, const char *message, const cw_feature *feature,
                    batch_cells *cells) {
    if (!(reader->with & CW_WITH_WARNINGS))
        return true;
    CW_AUTO cw_text place = {0};
    if (!feature->id.data) {
        CW_TRY(cells->named_source == feature->source + 1 ||
               cw_sources_scan(reader->store, feature->source, feature->source + 1, note_source_name, cells));
        cw_put_span(&place, cw_text_span(&cells->source_name));
        cw_put_format(&place, ":%" PRIu64, feature->place);
    }
    cw_warn(&reader->store->warnings, message, 1, feature->number,
            feature->id.data ? feature->id : cw_text_span(&place));
    return !place.failed;
}

static bool fit_family(const cw_feature_reader *reader, cw_family family, const uint64_t *verdicts,
                       batch_cells *cells, cw_arena *arena) {
    bool renamed = false;
    for (size_t i = 0; i < family.count; i++)
        renamed |= verdicts[i] > CW_VERDICT_REPEAT;
    CW_TRY(!renamed || cw_family_rename(family, verdicts, arena));
    for (size_t i = 0; i < family.count; i++) {
        bool collapsed;
        CW_TRY(fit_feature(&family.features[i], cells, arena, &collapsed));
        CW_TRY(
            !collapsed || verdicts[i] == CW_VERDICT_REPEAT ||
            warn_of(
                reader,
                "# {feature has collapsed, and is|features have collapsed, and are} written without geometry",
                &family.features[i], cells));
        CW_TRY(verdicts[i] <= CW_VERDICT_REPEAT ||
               warn_of(reader, "# feature{|s} had an id that was taken, and {is|are} renamed",
                       &family.features[i], cells));
    }
    return true;
}

static bool fill_features(const cw_feature_reader *reader, cw_feature_batch *batch) {
    CW_SCOPED(free_cells) batch_cells cells = {0};
    CW_AUTO cw_words verdicts = {0};
    CW_TRY(cw_feature_batch_fill(reader->store, batch));
    CW_TRY(cw_view_load(&reader->store->verdicts.view, batch->first, batch->owners.count, &verdicts));
    CW_TRY(merge_corners(reader, batch, &cells) && map_faces_and_solids(reader, batch, &cells) &&
           map_edges(reader, batch, &cells));
    size_t kept = 0;
    for (size_t i = 0; i < batch->families.count; i++) {
        cw_family family = batch->families.items[i];
        const uint64_t *verdict = verdicts.items + (family.features - batch->features);
        CW_TRY(fit_family(reader, family, verdict, &cells, &batch->arena));
        if (*verdict != CW_VERDICT_REPEAT)
            batch->families.items[kept++] = family;
    }
    batch->families.count = kept;
    return true;
}

static uint64_t end_of(const cw_feature_reader *reader, unsigned section) {
    return cw_rows(&reader->store->owners) + reader->bare_ends[section];
}

static size_t bare_batch_size(const cw_feature_reader *reader, uint64_t cursor) {
    unsigned section = 0;
    while (end_of(reader, section) <= cursor)
        section++;
    return CW_MIN(end_of(reader, section) - cursor, cw_chunk_rows(&reader->store->space) / 8 + 1);
}

static bool measure(const cw_feature_reader *reader, uint64_t *cursor, cw_feature_batch *batch) {
    uint64_t features = cw_rows(&reader->store->owners);
    batch->first = *cursor;
    CW_TRY(*cursor >= features || cw_feature_batch_measure(reader->store, *cursor, features, batch));
    *cursor += *cursor < features ? batch->owners.count : bare_batch_size(reader, *cursor);
    return cw_progress_advance(*cursor - batch->first);
}

/* Rings run as they do in the world, so exchanging the axes leaves a body outside out. Some programs wind
 * them by the numbers instead, which shows in the volume. */
static void swap_axes_of(cw_geometry *geometry) {
    cw_swap_axes(geometry->points, geometry->corner_count, 3);
    if (cw_enclosed_volume(geometry) < 0)
        cw_geometry_reverse(geometry);
}

static void swap_axes(cw_feature_batch *batch) {
    for (size_t i = 0; i < batch->families.count; i++) {
        cw_family family = batch->families.items[i];
        for (cw_feature *feature = family.features; feature < family.features + family.count; feature++)
            for (size_t k = 0; k < feature->geometry_count; k++)
                swap_axes_of(&feature->geometries[k]);
    }
}

static bool fill(const cw_feature_reader *reader, cw_feature_batch *batch) {
    uint64_t features = cw_rows(&reader->store->owners);
    if (batch->first < features)
        CW_TRY(fill_features(reader, batch));
    else
        CW_TRY(cw_fill_bare_batch(reader->store, &reader->bare, batch->first - features,
                                  bare_batch_size(reader, batch->first), batch));
    if (reader->swaps_axes)
        swap_axes(batch);
    return true;
}

bool cw_features_next(const cw_feature_reader *reader, uint64_t *cursor, cw_feature_batch *batch) {
    for (batch->families.count = 0;
         batch->families.count == 0 && *cursor < end_of(reader, CW_FEATURE_SECTIONS - 1);)
        CW_TRY(measure(reader, cursor, batch) && fill(reader, batch));
    return true;
}

bool cw_features_find(const cw_feature_reader *reader, uint64_t number, cw_feature_batch *batch) {
    const cw_store *store = reader->store;
    uint64_t first = number;
    for (size_t at = 0;; first--, at--) {
        if (at == 0) {
            at = CW_MIN(first + 1, 256);
            CW_TRY(cw_resize(&batch->owners, at) &&
                   cw_column_read(&store->owners, first + 1 - at, at, batch->owners.items));
        }
        if (first == 0 || !batch->owners.items[at - 1].continues)
            break;
    }
    return cw_feature_batch_measure(store, first, first + 1, batch) && fill_features(reader, batch);
}

typedef struct {
    const cw_feature_reader *reader;
    cw_feature_step step;
    void *context;
    uint64_t cursor, end;
    cw_feature_batch batches[CW_MAX_WORKERS];
} feature_walk;

static bool take_batch(void *context, cw_job *job) {
    feature_walk *walk = context;
    CW_TRY(measure(walk->reader, &walk->cursor, &walk->batches[job->worker]));
    job->last = walk->cursor == walk->end;
    return true;
}

static bool run_batch(void *context, cw_job *job) {
    feature_walk *walk = context;
    cw_feature_batch *batch = &walk->batches[job->worker];
    return fill(walk->reader, batch) && walk->step(walk->context, job, batch);
}

bool cw_features_each_in(const cw_feature_reader *reader, unsigned section, unsigned workers,
                         cw_feature_step step, void *context) {
    feature_walk walk = {reader, step, context, section ? end_of(reader, section - 1) : 0,
                         end_of(reader, section)};
    cw_progress_expect(walk.end - walk.cursor);
    bool ok = walk.cursor == walk.end || cw_parallel((cw_work){workers, 0, take_batch, run_batch, &walk});
    for (unsigned worker = 0; worker < workers; worker++)
        cw_feature_batch_free(&walk.batches[worker]);
    return ok;
}

bool cw_features_each(const cw_feature_reader *reader, unsigned workers, cw_feature_step step,
                      void *context) {
    for (unsigned section = 0; section < CW_FEATURE_SECTIONS; section++)
        CW_TRY(cw_features_each_in(reader, section, workers, step, context));
    return true;
}
