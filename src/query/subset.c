#include "query/subset.h"

#include "flow/scatter.h"
#include "import/chunk.h"
#include "import/crs.h"
#include "model/family.h"
#include "query/query.h"
#include "result/clean.h"
#include "result/complex.h"

enum { DROP, REWRITE };

#define FARTHEST_TILE 0x1p62
#define KEY_OF_TILE_0 ((uint64_t)1 << 63)

/* A sorted record is a family's header, and for each feature its own header, its points, and its record
 * padded to whole words. Bare cells have no source. */
typedef struct {
    uint64_t source, features;
} family_header;

typedef struct {
    uint64_t place, corners, record_bytes;
} feature_header;

bool cw_subset_open(cw_subset *subset, cw_store *store) {
    cw_workspace windowed = cw_windowed(&store->space);
    subset->store = store;
    return cw_require_finished(store) &&
           cw_column_open_scratch(&subset->kept_faces, &windowed, CW_INTEGERS(1)) &&
           (subset->changes = cw_sorter_open(&store->space, 8));
}

void cw_subset_close(cw_subset *subset) {
    cw_sorter_close(&subset->changes);
    cw_sorter_close(&subset->families);
    cw_column_close(&subset->kept_faces);
    cw_free(subset->pending_faces.items);
    cw_cache_free(&subset->face_cache);
    *subset = (cw_subset){0};
}

bool cw_subset_drop(cw_subset *subset, uint64_t feature) {
    return cw_sorter_add(subset->changes, feature, DROP, NULL, 0);
}

bool cw_subset_rewrite(cw_subset *subset, uint64_t feature, cw_span attributes) {
    return cw_sorter_add(subset->changes, feature, REWRITE, attributes.data, attributes.size);
}

bool cw_subset_judge_face(cw_subset *subset, bool keep) {
    cw_words *pending = &subset->pending_faces;
    CW_TRY(cw_push(pending, keep));
    bool is_last = cw_rows(&subset->kept_faces) + pending->count == cw_result_count(subset->store, 2);
    if (!is_last && pending->count < cw_chunk_rows(&subset->store->space))
        return true;
    CW_TRY(cw_column_append(&subset->kept_faces, pending->count, pending->items));
    pending->count = 0;
    return !is_last || cw_column_flush(&subset->kept_faces);
}

typedef struct {
    cw_text packed;
    cw_subset *subset;
    const cw_box *box;
    double tile_size;
    cw_box extent;
    cw_sorted change;
} selection;

static bool apply_changes(selection *pick, cw_family *family, cw_arena *arena) {
    bool *keep = cw_arena_array(arena, bool, family->count), all = true;
    CW_TRY(keep);
    for (size_t i = 0; i < family->count; i++) {
        cw_feature *feature = &family->features[i];
        const cw_sorted *change = &pick->change;
        while (change->found && change->major < feature->number)
            CW_TRY(cw_sorter_next(pick->subset->changes, &pick->change));
        bool changed = change->found && change->major == feature->number;
        all &= keep[i] = !changed || change->minor != DROP;
        if (changed && keep[i]) {
            feature->attributes = (cw_span){change->data, change->size};
            CW_TRY(cw_arena_keep(arena, &feature->attributes));
        }
    }
    return all || cw_family_prune(family, keep, arena);
}

static bool drop_faces(cw_subset *subset, cw_geometry *geometry) {
    bool any = false;
    for (size_t i = 0; geometry->role != CW_LOOSE && i < geometry->faces.count; i++) {
        uint64_t *term = &geometry->face_terms[i];
        const uint64_t *kept =
            cw_cached_row(&subset->face_cache, &subset->kept_faces.view, cw_term_cell(*term));
        CW_TRY(kept);
        any |= !*kept;
        *term = *kept ? *term : CW_NONE;
    }
    if (!any)
        return true;
    geometry->kind = CW_SURFACES;
    geometry->form = CW_MULTI;
    geometry->shells.count = geometry->solids.count = 0;
    CW_AUTO cw_words stack = {0};
    return cw_geometry_clean(geometry, &stack);
}

static bool apply_face_verdicts(cw_subset *subset, cw_feature *feature) {
    size_t kept = 0;
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry geometry = feature->geometries[i];
        CW_TRY(drop_faces(subset, &geometry));
        if (geometry.corner_count || !feature->geometries[i].corner_count)
            feature->geometries[kept++] = geometry;
    }
    feature->geometry_count = kept;
    return true;
}

static void pack_feature(cw_text *packed, const cw_feature *feature) {
    feature_header header = {feature->place};
    size_t start = packed->count;
    cw_put_bytes(packed, &header, sizeof header);
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        size_t corners = geometry->role == CW_LOOSE ? 0 : geometry->corner_count;
        cw_put_bytes(packed, geometry->points, corners * sizeof(double[3]));
        header.corners += corners;
    }
    size_t record = packed->count;
    cw_feature_encode(feature, packed);
    header.record_bytes = packed->count - record;
    cw_put_bytes(packed, &(uint64_t){0}, -packed->count % sizeof(uint64_t));
    if (!packed->failed)
        memcpy(packed->items + start, &header, sizeof header);
}

/* A family without geometry goes to the tile at the least corner of the whole. */
static bool tile_key(const selection *pick, const cw_box *box, int axis, uint64_t *key) {
    bool located = box->least[0] <= box->greatest[0];
    double centre = located ? box->least[axis] / 2 + box->greatest[axis] / 2 : pick->extent.least[axis];
    double tile = pick->tile_size > 0 && isfinite(centre) ? floor(centre / pick->tile_size) : 0;
    if (fabs(tile) > FARTHEST_TILE)
        return cw_fail("tiles of size %g cannot be counted as far as %g; choose larger ones", pick->tile_size,
                       centre);
    *key = (uint64_t)(int64_t)tile + KEY_OF_TILE_0;
    return true;
}

static bool select_family(selection *pick, cw_family family, cw_arena *arena) {
    cw_box box = cw_family_box(family);
    if (pick->box && !(box.least[0] <= box.greatest[0] && cw_boxes_meet(&box, pick->box)))
        return true;
    family_header header = {family.features->number == CW_NONE ? CW_NONE : family.features->source};
    CW_TRY(apply_changes(pick, &family, arena));
    header.features = family.count;
    pick->packed.count = 0;
    cw_put_bytes(&pick->packed, &header, sizeof header);
    for (size_t i = 0; i < family.count; i++) {
        CW_TRY(!cw_rows(&pick->subset->kept_faces) || apply_face_verdicts(pick->subset, &family.features[i]));
        pack_feature(&pick->packed, &family.features[i]);
    }
    if (header.source == CW_NONE && family.features->geometry_count == 0)
        return true;
    uint64_t x, y;
    return family.count == 0 ||
           (!pick->packed.failed && tile_key(pick, &box, 0, &x) && tile_key(pick, &box, 1, &y) &&
            cw_sorter_add(pick->subset->families, x, y, pick->packed.items, pick->packed.count));
}

static bool select_batch(void *context, cw_job *job, cw_feature_batch *batch) {
    CW_TRY(cw_gate_enter(job, 0));
    bool selected = true;
    for (size_t i = 0; selected && i < batch->families.count; i++)
        selected = select_family(context, batch->families.items[i], &batch->arena);
    cw_gate_leave(job, 0);
    return selected;
}

bool cw_subset_select(cw_subset *subset, const cw_box *box, double tile_size) {
    cw_store *store = subset->store;
    CW_AUTO selection pick = {{0}, subset, box, tile_size};
    double max_shift;
    cw_warn_count(&store->warnings, "a subset or tile leaves out the further properties of a mesh",
                  cw_item_count(&store->vertex_properties) + cw_item_count(&store->face_properties));
    unsigned with_terms = cw_rows(&subset->kept_faces) ? CW_WITH_TERMS : 0;
    CW_AUTO_FEATURES *reader = cw_features_open(store, CW_WITH_BARE_CELLS | CW_WITH_WARNINGS | with_terms);
    CW_TRY(reader && (subset->families = cw_sorter_open(&store->space, 4)));
    CW_TRY(cw_result_extent(store, &pick.extent, &max_shift) &&
           cw_sorter_next(subset->changes, &pick.change));
    CW_TRY(cw_features_each(reader, store->space.threads, select_batch, &pick));
    cw_sorter_close(&subset->changes);
    return cw_sorter_next(subset->families, &subset->next);
}

bool cw_subset_next_tile(const cw_subset *subset, int64_t *x, int64_t *y) {
    *x = (int64_t)(subset->next.major - KEY_OF_TILE_0);
    *y = (int64_t)(subset->next.minor - KEY_OF_TILE_0);
    return subset->next.found;
}

/* Every corner becomes a vertex of its own, for the next merge to join. */
static bool unpack_feature(const char **at, cw_arena *arena, cw_feature *feature) {
    const feature_header *header = (const feature_header *)*at;
    size_t point_bytes = header->corners * sizeof(double[3]);
    double *points = cw_arena_copy(arena, header + 1, point_bytes);
    cw_span record = {(const char *)(header + 1) + point_bytes, header->record_bytes};
    CW_TRY(points && cw_feature_decode(record, header->corners, arena, feature));
    feature->place = header->place;
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        if (geometry->role != CW_LOOSE) {
            geometry->points = points;
            points += 3 * geometry->corner_count;
        }
    }
    *at = record.data + CW_DIVIDE_UP(record.size, sizeof(uint64_t)) * sizeof(uint64_t);
    return true;
}

static bool add_bare_cell(cw_chunk *chunk, cw_feature *cell) {
    for (size_t i = 0; i < cell->geometry_count; i++) {
        cw_geometry *geometry = &cell->geometries[i];
        CW_TRY(geometry->corners = cw_arena_array(&chunk->arena, uint64_t, geometry->corner_count));
        for (size_t corner = 0; corner < geometry->corner_count; corner++)
            geometry->corners[corner] = chunk->points.count / 3 + corner;
        CW_TRY(cw_chunk_add_points(chunk, geometry->points, geometry->corner_count));
    }
    return cw_chunk_add_cells(chunk, cell);
}

static bool add_family(cw_chunk *chunk, const family_header *header) {
    cw_family family = {header->features, cw_arena_array(&chunk->arena, cw_feature, header->features)};
    const char *at = (const char *)(header + 1);
    CW_TRY(family.features);
    for (size_t i = 0; i < family.count; i++)
        CW_TRY(unpack_feature(&at, &chunk->arena, &family.features[i]));
    CW_TRY(header->source == CW_NONE ? add_bare_cell(chunk, family.features)
                                     : cw_chunk_add_family(chunk, family));
    return !cw_chunk_is_full(chunk) || cw_chunk_store(chunk, NULL);
}

static bool take_over_source(void *context, uint64_t number, const cw_source *original) {
    (void)number;
    cw_import *import = context;
    cw_arena *arena = &import->arena;
    cw_source *copy = &import->source;
    copy->name = original->name;
    copy->path = original->path;
    copy->format = original->format;
    copy->header = original->header;
    return cw_arena_keep(arena, &copy->name) && cw_arena_keep(arena, &copy->path) &&
           cw_arena_keep(arena, &copy->format) && cw_arena_keep(arena, &copy->header);
}

static bool is_next(const cw_subset *subset, const cw_sorted *tile) {
    return subset->next.found && subset->next.major == tile->major && subset->next.minor == tile->minor;
}

static uint64_t next_source(const cw_subset *subset) {
    return subset->next.found ? ((const family_header *)subset->next.data)->source : CW_NONE;
}

static bool copy_source(cw_subset *subset, const cw_sorted *tile, cw_store *into) {
    static const cw_import_options plain = {0};
    uint64_t source = next_source(subset);
    CW_AUTO_IMPORT import = {0};
    CW_AUTO_CHUNK chunk = {&import};
    CW_TRY(cw_import_begin(&import, into, &plain, "subset", "subset"));
    CW_TRY(cw_import_frame_of(&import, subset->store));
    import.source.bare = source == CW_NONE;
    CW_TRY(import.source.bare ||
           cw_sources_scan(subset->store, source, source + 1, take_over_source, &import));
    while (is_next(subset, tile) && next_source(subset) == source)
        CW_TRY(add_family(&chunk, subset->next.data) && cw_sorter_next(subset->families, &subset->next));
    return cw_chunk_store(&chunk, NULL) && cw_import_end(&import);
}

bool cw_subset_copy(cw_subset *subset, cw_store *into) {
    cw_sorted tile = subset->next;
    do
        CW_TRY(copy_source(subset, &tile, into));
    while (is_next(subset, &tile));
    return true;
}
