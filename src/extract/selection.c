/* Keeps a recipe's choices, and applies them to batches of features.
 *
 * A writer may walk the features several times and on all threads, while a callback has to run once for each
 * feature, in order. So the answers go to scratch tables first: a list for each feature, and a flag for each
 * face. A feature that stays as it is takes no room there. */
#include "extract/selection.h"

#include <assert.h>
#include <inttypes.h>

#include "base/hash.h"
#include "external/gather.h"
#include "external/sorter.h"
#include "extract/identities.h"
#include "extract/surfaces.h"
#include "model/family.h"
#include "model/revision.h"
#include "result/clean.h"
#include "json/feature.h"

/* The list of a feature is empty if it stays as it is. Otherwise it has bytes: none if the feature is
 * dropped, and else its revision. */
struct cw_selection {
    const cw_store *store;
    bool has_box;
    cw_box box;

    cw_lists changes; /* those past its end are empty */
    cw_list_batch pending_changes;
    cw_layer_moves layer_moves;
    bool has_new_ids, has_new_geometry;

    cw_column kept_faces; /* no rows, or a flag for each face */
    cw_words pending_faces;
    cw_surface_types kept_surfaces; /* none, if all stay */
};

cw_selection *cw_selection_open(const cw_store *store, const cw_box *box) {
    cw_selection *selection = cw_allocate(sizeof *selection);
    CW_TRY(selection);
    *selection = (cw_selection){.store = store, .has_box = box != NULL, .box = box ? *box : CW_EMPTY_BOX};
    const cw_workspace *space = cw_store_space(store);
    if (!cw_lists_open_scratch(&selection->changes, space) ||
        !cw_column_open_scratch(&selection->kept_faces, space, CW_INTEGERS(1)))
        cw_selection_close(&selection);
    return selection;
}

void cw_selection_close(cw_selection **selection) {
    if (!*selection)
        return;
    cw_lists_close(&(*selection)->changes);
    cw_list_batch_free(&(*selection)->pending_changes);
    cw_layer_moves_free(&(*selection)->layer_moves);
    cw_column_close(&(*selection)->kept_faces);
    cw_free((*selection)->pending_faces.items);
    cw_surface_types_free(&(*selection)->kept_surfaces);
    cw_free(*selection);
    *selection = NULL;
}

static bool store_changes(cw_selection *selection) {
    CW_TRY(cw_lists_append(&selection->changes, &selection->pending_changes));
    cw_list_batch_clear(&selection->pending_changes);
    return true;
}

static bool note_change(cw_selection *selection, uint64_t feature, cw_span change) {
    cw_list_batch *pending = &selection->pending_changes;
    size_t most_words = cw_chunk_rows(cw_store_space(selection->store));
    for (;;) {
        if (pending->ends.count + pending->items.count >= most_words)
            CW_TRY(store_changes(selection));
        uint64_t next = cw_list_count(&selection->changes) + pending->ends.count;
        assert(next <= feature);
        if (next == feature)
            return cw_list_add_bytes(pending, change);
        CW_TRY(cw_list_close(pending));
    }
}

bool cw_selection_drop(cw_selection *selection, uint64_t feature) {
    return note_change(selection, feature, CW_SPAN(""));
}

bool cw_selection_revise(cw_selection *selection, uint64_t feature, cw_span revision) {
    assert(revision.size > 0);
    selection->has_new_ids |= cw_revises(revision, CW_REVISES_ID);
    selection->has_new_geometry |= cw_revises(revision, CW_REVISES_GEOMETRY);
    cw_layer_move move = {.first = feature, .end = feature + 1, .layer = cw_revised_layer(revision)};
    if (move.layer.size > 0)
        CW_TRY(cw_layer_moves_add(&selection->layer_moves, move));
    return note_change(selection, feature, revision);
}

static bool store_faces(cw_selection *selection) {
    cw_words *pending = &selection->pending_faces;
    CW_TRY(cw_column_append(&selection->kept_faces, pending->count, pending->items));
    pending->count = 0;
    return true;
}

bool cw_selection_judge_face(cw_selection *selection, bool keep) {
    CW_TRY(cw_push(&selection->pending_faces, keep));
    if (selection->pending_faces.count < cw_chunk_rows(cw_store_space(selection->store)))
        return true;
    return store_faces(selection);
}

bool cw_selection_keep_surface(cw_selection *selection, cw_span type) {
    return cw_surface_types_add(&selection->kept_surfaces, type);
}

const cw_layer_moves *cw_selection_layer_moves(const cw_selection *selection) {
    return &selection->layer_moves;
}

bool cw_selection_has_new_geometry(const cw_selection *selection) { return selection->has_new_geometry; }

static bool judges_faces(const cw_selection *selection) {
    return cw_rows(&selection->kept_faces) > 0 || selection->kept_surfaces.names.count > 0;
}

cw_feature_request cw_selection_widen(const cw_selection *selection, cw_feature_request request) {
    bool needs_cells = judges_faces(selection) || selection->has_new_geometry;
    if (selection->has_box || needs_cells)
        request.without_points = false;
    if (needs_cells)
        request.terms = CW_MAX(request.terms, CW_FACE_TERMS);
    return request;
}

static bool revise_family(cw_family family, cw_arena *arena) {
    for (size_t i = 0; i < family.count; i++) {
        cw_feature *feature = &family.features[i];
        if (feature->revision.size == 0)
            continue;
        cw_feature before = *feature;
        CW_TRY(cw_feature_revise(feature, arena));
        if (cw_revises(feature->revision, CW_REVISES_GEOMETRY))
            CW_TRY(cw_identify_cells(feature, &before, arena));
    }
    CW_TRY(cw_json_drop_revised_extents(family, arena));
    return cw_family_revise_ids(family, arena);
}

/* `changes` starts with the batch's first feature, and may end before its last. */
static bool change_family(const cw_list_batch *changes, cw_family *family, cw_arena *arena) {
    bool *keep = cw_arena_array(arena, bool, family->count);
    CW_TRY(keep);
    size_t kept = 0;
    for (size_t i = 0; i < family->count; i++) {
        cw_feature *feature = &family->features[i];
        uint64_t list = feature->number - changes->first;
        bool is_changed = list < changes->ends.count && cw_list_size(changes, list) > 0;
        feature->revision = is_changed ? cw_list_bytes(changes, list) : (cw_span){0};
        keep[i] = !is_changed || feature->revision.size > 0;
        kept += keep[i];
        if (feature->revision.size > 0)
            CW_TRY(cw_arena_keep(arena, &feature->revision));
    }
    if (kept == 0)
        family->count = 0;
    if (kept < family->count)
        CW_TRY(cw_family_prune(family, keep, arena));
    return revise_family(*family, arena);
}

/* Takes its flags from the front of `*kept`. */
static bool drop_faces(const cw_selection *selection, cw_geometry *geometry, uint64_t **kept) {
    if (selection->kept_surfaces.names.count > 0)
        CW_TRY(cw_judge_surfaces(&selection->kept_surfaces, geometry, *kept));
    bool drops_any = false;
    for (size_t i = 0; i < geometry->faces.count; i++) {
        if (!(*kept)[i]) {
            geometry->face_terms[i] = CW_NONE;
            drops_any = true;
        }
    }
    *kept += geometry->faces.count;
    if (!drops_any)
        return true;
    geometry->kind = CW_SURFACES;
    geometry->form = CW_MULTI;
    geometry->shells.count = 0;
    geometry->solids.count = 0;
    CW_AUTO cw_words stack = {0};
    return cw_geometry_clean(geometry, &stack);
}

static bool drop_faces_of_feature(const cw_selection *selection, cw_feature *feature, uint64_t **kept_faces) {
    size_t kept = 0;
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry geometry = feature->geometries[i];
        bool had_corners = geometry.corner_count > 0;
        if (geometry.role != CW_LOOSE)
            CW_TRY(drop_faces(selection, &geometry, kept_faces));
        if (geometry.corner_count > 0 || !had_corners)
            feature->geometries[kept++] = geometry;
    }
    feature->geometry_count = kept;
    return true;
}

/* The recipe is not asked about the faces that it has made. */
static bool find_answers(const cw_selection *selection, const cw_words *terms, uint64_t *flags) {
    bool has_answers = cw_rows(&selection->kept_faces) > 0;
    if (has_answers) {
        CW_AUTO cw_words keys = {0};
        for (size_t i = 0; i < terms->count; i++)
            CW_TRY(cw_push(&keys, cw_term_cell(terms->items[i]) < CW_NEW_CELL ? terms->items[i] : 0));
        CW_TRY(cw_gather(cw_store_space(selection->store), &selection->kept_faces.view, keys.items,
                         keys.count, CW_TERM_KEYS, flags));
    }
    for (size_t i = 0; i < terms->count; i++)
        if (!has_answers || cw_term_cell(terms->items[i]) >= CW_NEW_CELL)
            flags[i] = true;
    return true;
}

static bool drop_faces_of_batch(const cw_selection *selection, cw_feature_batch *batch) {
    CW_AUTO cw_words terms = {0};
    CW_EACH_FEATURE (feature, batch) {
        for (size_t i = 0; i < feature->geometry_count; i++) {
            const cw_geometry *geometry = &feature->geometries[i];
            if (geometry->role != CW_LOOSE)
                CW_TRY(cw_append(&terms, geometry->face_terms, geometry->faces.count));
        }
    }
    CW_AUTO cw_words flags = {0};
    CW_TRY(cw_resize(&flags, terms.count));
    CW_TRY(find_answers(selection, &terms, flags.items));
    uint64_t *next_flag = flags.items;
    CW_EACH_FEATURE (feature, batch)
        CW_TRY(drop_faces_of_feature(selection, feature, &next_flag));
    return true;
}

static bool load_changes(const cw_selection *selection, const cw_feature_batch *batch,
                         cw_list_batch *changes) {
    uint64_t end = cw_list_count(&selection->changes);
    if (batch->first >= end)
        return true;
    return cw_lists_read(&selection->changes, batch->first, CW_MIN(batch->entries.count, end - batch->first),
                         changes);
}

/* `window` keeps the lists that were read last, since the next original mostly follows the last. */
static bool copy_change(const cw_selection *selection, uint64_t feature, cw_list_batch *window,
                        cw_list_batch *changes) {
    enum { WINDOW_LISTS = 256 };
    uint64_t end = cw_list_count(&selection->changes);
    if (feature < end) {
        if (feature - window->first >= window->ends.count)
            CW_TRY(cw_lists_read(&selection->changes, feature, CW_MIN(end - feature, WINDOW_LISTS), window));
        size_t list = feature - window->first;
        CW_TRY(cw_append(&changes->items, cw_list_items(window, list), cw_list_size(window, list)));
    }
    return cw_list_close(changes);
}

static bool load_changes_of_originals(const cw_selection *selection, const cw_view *originals,
                                      const cw_feature_batch *batch, cw_list_batch *changes) {
    if (batch->first >= originals->rows)
        return true;
    CW_AUTO cw_words rows = {0};
    CW_AUTO_BATCH of_batch = {0};
    CW_AUTO_BATCH of_originals = {0};
    CW_TRY(cw_view_load(originals, batch->first, batch->entries.count, &rows));
    changes->first = batch->first;
    for (size_t i = 0; i < rows.count; i++) {
        if (rows.items[i] == CW_NONE)
            CW_TRY(copy_change(selection, batch->first + i, &of_batch, changes));
        else
            CW_TRY(copy_change(selection, rows.items[i], &of_originals, changes));
    }
    return true;
}

static bool choose_families(const cw_selection *selection, const cw_view *originals, cw_feature_batch *batch,
                            cw_box *boxes) {
    CW_AUTO_BATCH changes = {0};
    CW_TRY(originals ? load_changes_of_originals(selection, originals, batch, &changes)
                     : load_changes(selection, batch, &changes));
    for (size_t i = 0; i < batch->families.count; i++) {
        cw_family *family = &batch->families.items[i];
        cw_box box = selection->has_box || boxes ? cw_family_box(*family) : CW_EMPTY_BOX;
        if (boxes)
            boxes[i] = box;
        bool has_place = box.least[0] <= box.greatest[0];
        if (selection->has_box && !(has_place && cw_boxes_meet(&box, &selection->box)))
            family->count = 0;
        else if (changes.ends.count > 0)
            CW_TRY(change_family(&changes, family, &batch->arena));
    }
    return true;
}

static bool is_gone(cw_family family) {
    if (family.count == 0)
        return true;
    bool stands_for_a_cell = family.features[0].number == CW_NONE;
    return stands_for_a_cell && family.features[0].geometry_count == 0;
}

bool cw_selection_apply(const cw_selection *selection, const cw_view *originals, cw_feature_batch *batch,
                        cw_box *boxes) {
    CW_TRY(choose_families(selection, originals, batch, boxes));
    if (judges_faces(selection))
        CW_TRY(drop_faces_of_batch(selection, batch));

    size_t kept = 0;
    for (size_t i = 0; i < batch->families.count; i++) {
        if (is_gone(batch->families.items[i]))
            continue;
        if (boxes)
            boxes[kept] = boxes[i];
        batch->families.items[kept++] = batch->families.items[i];
    }
    batch->families.count = kept;
    return true;
}

typedef struct {
    const cw_selection *selection;
    cw_sorter *ids;
} id_survey;

static bool sort_ids(void *context, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    const id_survey *survey = context;
    CW_TRY(cw_selection_apply(survey->selection, NULL, batch, NULL));
    CW_AUTO cw_text record = {0}; /* the feature's number, and then its id */
    CW_EACH_FEATURE (feature, batch) {
        cw_span id = feature->id;
        if (!id.data)
            continue;
        record.count = 0;
        cw_put_bytes(&record, &feature->number, sizeof feature->number);
        cw_put_span(&record, id);
        CW_TRY(!record.failed);
        CW_TRY(cw_sorter_add(survey->ids, cw_hash(id.data, id.size, 1), cw_hash(id.data, id.size, 2),
                             record.items, record.count));
    }
    return true;
}

static bool require_distinct_ids(const cw_selection *selection) {
    enum { SORTER_PARTS = 4 }; /* the stream needs the rest */
    const cw_workspace *space = cw_store_space(selection->store);
    CW_AUTO_FEATURES *features = cw_result_features(
        selection->store, cw_selection_widen(selection, (cw_feature_request){.without_points = true}));
    CW_TRY(features);
    CW_AUTO_SORTER *ids = cw_sorter_open(space, SORTER_PARTS);
    CW_TRY(ids);
    CW_TRY(cw_features_each(features, space->threads, sort_ids,
                            &(id_survey){.selection = selection, .ids = ids}));

    cw_sorted before = {.found = false};
    uint64_t number_before = 0;
    for (cw_sorted next;; before = next) {
        CW_TRY(cw_sorter_next(ids, &next));
        if (!next.found)
            return true;
        uint64_t number;
        memcpy(&number, next.data, sizeof number);
        cw_span id = {.data = (const char *)next.data + sizeof number, .size = next.size - sizeof number};
        if (before.found && before.major == next.major && before.minor == next.minor)
            return cw_fail(
                "the callbacks leave two features with the id '%.*s', those with the numbers %" PRIu64
                " and %" PRIu64 "; give each its own",
                CW_SHOW(id), CW_MIN(number, number_before) + 1, CW_MAX(number, number_before) + 1);
        number_before = number;
    }
}

bool cw_selection_finish(cw_selection *selection) {
    CW_TRY(store_changes(selection));
    CW_TRY(cw_lists_flush(&selection->changes));
    CW_TRY(store_faces(selection));
    CW_TRY(cw_column_flush(&selection->kept_faces));
    return !selection->has_new_ids || require_distinct_ids(selection);
}
