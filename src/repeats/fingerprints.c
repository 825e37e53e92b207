/* Reduces each family to 128 bits that cover its ids, attributes and merged cells, so that repeats can be
 * found by sorting. The parts are added up, because a repeat may list them in another order. Only batches
 * with a suspect are decoded, and cost a lookup in the map for each of their cells. */
#include "repeats/fingerprints.h"
#include "base/hash.h"
#include "base/progress.h"
#include "external/gather.h"
#include "input/batch.h"
#include "model/geometry.h"

/* Independent of the keys of the features' entries, so that ids which share a key by chance are still told
 * apart. */
static uint64_t hash_id(cw_span id) { return id.data ? cw_hash(id.data, id.size, 1) | 1 : 0; }

typedef struct {
    uint64_t half[2];
} fingerprint;

static fingerprint seal(fingerprint print, cw_span text) {
    for (int i = 0; i < 2; i++)
        print.half[i] = cw_hash(text.data, text.size, print.half[i] + (uint64_t)i);
    return print;
}

/* Sums do not depend on the order of cells, geometries or features. */
static void add_print(fingerprint *sum, fingerprint part) {
    sum->half[0] += part.half[0];
    sum->half[1] += part.half[1];
}

/* In plan, equal cells may lie at different heights. These are rounded, since the same decimal height comes
 * with other last bits from a file that has another offset. */
static fingerprint print_heights(const cw_geometry *geometry, const uint64_t *vertices) {
    const double steps_per_unit = 1e6;
    fingerprint print = {{0, geometry->flat}};
    for (size_t i = 0; i < geometry->corner_count; i++) {
        uint64_t height = cw_bits(rint(geometry->points[3 * i + 2] * steps_per_unit) + 0.0);
        add_print(&print, (fingerprint){{cw_mix(vertices[i], height), cw_mix(height, ~vertices[i])}});
    }
    return print;
}

/* Gives each geometry the points that it came with. */
static bool attach_points(const cw_store *store, cw_feature_batch *batch) {
    const cw_words *corners = &batch->corners.items;
    double *points = cw_arena_array(&batch->arena, double, 3 * corners->count);
    CW_TRY(points);
    CW_TRY(cw_gather(cw_store_space(store), &cw_store_input(store)->points.view, corners->items,
                     corners->count, CW_PLAIN_KEYS, (uint64_t *)points));
    CW_EACH_FEATURE (feature, batch) {
        for (size_t i = 0; i < feature->geometry_count; i++) {
            cw_geometry *geometry = &feature->geometries[i];
            if (geometry->role != CW_LOOSE)
                geometry->points = points + 3 * (geometry->corners - corners->items);
        }
    }
    return true;
}

/* Heights count if the geometry has points. `terms` are the next map entries of each dimension. */
static fingerprint print_geometry(const cw_geometry *geometry, uint64_t *terms[CW_SOLIDS + 1]) {
    uint64_t counts[CW_SOLIDS + 1] = {geometry->corner_count};
    uint64_t least_vertex = CW_NONE;
    cw_geometry_cells(geometry, counts + 1);
    for (size_t i = 0; i < geometry->corner_count; i++)
        least_vertex = CW_MIN(least_vertex, terms[0][i]);
    fingerprint print = {{geometry->kind, 0}};
    for (size_t i = 0; i < counts[geometry->kind]; i++) {
        uint64_t term = terms[geometry->kind][i]; /* what has collapsed is at least somewhere */
        uint64_t cell = term == CW_NONE ? ~least_vertex : cw_term_cell(term);
        add_print(&print, (fingerprint){{cw_mix(cell, 1), cw_mix(2, cell)}});
    }
    if (geometry->points)
        add_print(&print, print_heights(geometry, terms[0]));
    for (int dimension = 0; dimension <= CW_SOLIDS; dimension++)
        terms[dimension] += counts[dimension];
    print = seal(print, geometry->lod);
    return seal(print, geometry->role == CW_ANCHOR ? geometry->members : (cw_span){0});
}

static fingerprint print_feature(const cw_feature *feature, uint64_t *terms[CW_SOLIDS + 1]) {
    fingerprint print = {{0}};
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (feature->geometries[i].role != CW_LOOSE)
            add_print(&print, print_geometry(&feature->geometries[i], terms));
    print = seal(print, feature->id);
    print = seal(print, feature->type);
    return seal(print, feature->attributes);
}

static bool print_families(const cw_store *store, cw_grouping groups, cw_feature_batch *batch,
                           const uint64_t *suspects, uint64_t first_number, cw_sorter *fingerprints) {
    CW_AUTO cw_words words = {0};
    const cw_words *corners = &batch->corners.items;
    uint64_t *terms[CW_SOLIDS + 1] = {cw_arena_array(&batch->arena, uint64_t, corners->count)};
    CW_TRY(terms[0]);
    CW_TRY(cw_gather(cw_store_space(store), &cw_store_weld(store)->cells[0].map.view, corners->items,
                     corners->count, CW_PLAIN_KEYS, terms[0]));
    if (cw_store_settings(store)->plan)
        CW_TRY(attach_points(store, batch));
    for (unsigned dimension = 1; dimension <= CW_SOLIDS; dimension++) {
        CW_TRY(cw_feature_batch_inputs(batch, dimension, &words));
        terms[dimension] = cw_arena_array(&batch->arena, uint64_t, words.count);
        CW_TRY(terms[dimension]);
        CW_TRY(cw_gather(cw_store_space(store), &cw_store_weld(store)->cells[dimension].map.view, words.items,
                         words.count, CW_PLAIN_KEYS, terms[dimension]));
    }
    for (const cw_family *family = batch->families.items;
         family < batch->families.items + batch->families.count; family++) {
        uint64_t layer = cw_layer_of(groups.layers, family->features);
        fingerprint print = {{cw_mix(layer, 1), cw_mix(2, layer)}};
        bool suspect = false;
        CW_TRY(cw_resize(&words, sizeof(cw_printed_family) / sizeof(uint64_t) + family->count));
        cw_printed_family *printed = (cw_printed_family *)words.items;
        printed->first_feature = first_number + family->features[0].number;
        printed->group = cw_group_of_feature(groups, family->features);
        for (size_t i = 0; i < family->count; i++) {
            add_print(&print, print_feature(&family->features[i], terms));
            suspect |= *suspects++ != CW_NONE;
            printed->id_hashes[i] = hash_id(family->features[i].id);
        }
        if (suspect)
            CW_TRY(cw_sorter_add(fingerprints, print.half[0], print.half[1], words.items,
                                 words.count * sizeof(uint64_t)));
    }
    return true;
}

/* Takes only the suspects that are fixed, or only the others. */
static bool print_suspects(const cw_store *store, cw_grouping groups, const cw_column *suspects,
                           uint64_t first_number, bool takes_fixed, cw_sorter *fingerprints) {
    CW_AUTO cw_intervals fixed = {0};
    CW_TRY(cw_fixed_features(store, &fixed));
    if (takes_fixed && fixed.count == 0)
        return true;
    CW_AUTO_FEATURE_BATCH batch = {0};
    CW_AUTO cw_words flags = {0};
    for (uint64_t first = 0, end = cw_feature_count(store); first < end; first += batch.entries.count) {
        CW_TRY(cw_progress_advance(0));
        CW_TRY(cw_feature_batch_measure(cw_store_features(store), first, end, &batch));
        CW_TRY(cw_view_load(&suspects->view, first, batch.entries.count, &flags));
        bool any = false;
        for (size_t i = 0; i < flags.count; i++) {
            if (cw_intervals_hold(&fixed, first + i) != takes_fixed)
                flags.items[i] = CW_NONE;
            any |= flags.items[i] != CW_NONE;
        }
        if (!any)
            continue;
        CW_TRY(cw_feature_batch_fill(cw_store_features(store), &batch));
        CW_TRY(print_families(store, groups, &batch, flags.items, first_number, fingerprints));
    }
    return true;
}

bool cw_fingerprint_families(const cw_store *store, cw_grouping groups, const cw_column *suspects,
                             uint64_t first_number, cw_sorter *fingerprints) {
    CW_TRY(print_suspects(store, groups, suspects, first_number, true, fingerprints));
    return print_suspects(store, groups, suspects, first_number, false, fingerprints);
}

static bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }

/* For an id that ends as a renamed one would, such as "a-2". */
static bool list_suffix(cw_span id, uint64_t group, cw_sorter *suffixes) {
    enum { MOST_DIGITS = 18 };
    size_t stem = id.size;
    while (stem > 0 && id.size - stem < MOST_DIGITS && is_digit(id.data[stem - 1]))
        stem--;
    uint64_t suffix = 0;
    for (size_t at = stem; at < id.size; at++)
        suffix = 10 * suffix + (uint64_t)(id.data[at] - '0');
    if (suffix < 2 || stem == 0 || id.data[stem - 1] != '-' || id.data[stem] == '0')
        return true;
    uint64_t stem_hash = cw_id_in_group(hash_id((cw_span){id.data, stem - 1}), group);
    return cw_sorter_add(suffixes, stem_hash, suffix, NULL, 0);
}

bool cw_list_suffixes(const cw_store *store, cw_grouping groups, cw_sorter *suffixes) {
    CW_AUTO_FEATURE_BATCH batch = {0};
    for (uint64_t first = 0, end = cw_feature_count(store); first < end; first += batch.entries.count) {
        CW_TRY(cw_progress_advance(0));
        CW_TRY(cw_feature_batch_measure(cw_store_features(store), first, end, &batch));
        CW_TRY(cw_feature_batch_fill(cw_store_features(store), &batch));
        for (size_t i = 0; i < batch.entries.count; i++)
            CW_TRY(
                list_suffix(batch.features[i].id, cw_group_of_feature(groups, &batch.features[i]), suffixes));
    }
    return true;
}
