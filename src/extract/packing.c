/* Packs families into words and back. A family is its count of features, and for each of them a head, its
 * record padded to whole words, and then geometry by geometry what a record lacks. Unpacking copies none of
 * that. */
#include "extract/packing.h"

#include "model/record.h"

typedef struct {
    uint64_t number, source, place;
    uint64_t has_collapsed, is_renamed;
    uint64_t corner_count, record_bytes;
} feature_head;

enum { HEAD_WORDS = sizeof(feature_head) / sizeof(uint64_t) };

static bool pack_geometry(const cw_geometry *geometry, cw_words *words) {
    CW_TRY(cw_append(words, geometry->points, 3 * geometry->corner_count));
    CW_TRY(cw_append(words, geometry->corners, geometry->corner_count));
    CW_TRY(cw_append(words, geometry->face_terms, geometry->faces.count));
    return cw_append(words, geometry->solid_terms, geometry->solids.count);
}

static bool pack_feature(const cw_feature *feature, cw_text *record, cw_words *words) {
    record->count = 0;
    cw_feature_encode(feature, record);
    feature_head head = {.number = feature->number,
                         .source = feature->source,
                         .place = feature->place,
                         .has_collapsed = feature->has_collapsed,
                         .is_renamed = feature->is_renamed,
                         .record_bytes = record->count};
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (feature->geometries[i].role != CW_LOOSE)
            head.corner_count += feature->geometries[i].corner_count;
    cw_put_bytes(record, &(uint64_t){0}, sizeof(uint64_t));
    CW_TRY(!record->failed);

    CW_TRY(cw_append(words, &head, HEAD_WORDS));
    CW_TRY(cw_append(words, record->items, CW_DIVIDE_UP(head.record_bytes, sizeof(uint64_t))));
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (feature->geometries[i].role != CW_LOOSE)
            CW_TRY(pack_geometry(&feature->geometries[i], words));
    return true;
}

bool cw_pack_family(cw_family family, cw_list_batch *packed) {
    CW_AUTO cw_text record = {0};
    CW_TRY(cw_push(&packed->items, family.count));
    for (size_t i = 0; i < family.count; i++)
        CW_TRY(pack_feature(&family.features[i], &record, &packed->items));
    return cw_list_close(packed);
}

static uint64_t *take(uint64_t **next, size_t words) {
    uint64_t *taken = *next;
    *next += words;
    return taken;
}

static bool unpack_feature(uint64_t **next, cw_arena *arena, cw_feature *feature) {
    const feature_head *head = (const feature_head *)take(next, HEAD_WORDS);
    cw_span record = {.data = (const char *)take(next, CW_DIVIDE_UP(head->record_bytes, sizeof(uint64_t))),
                      .size = head->record_bytes};
    CW_TRY(cw_feature_decode(record, head->corner_count, arena, feature));
    feature->number = head->number;
    feature->source = head->source;
    feature->place = head->place;
    feature->has_collapsed = head->has_collapsed;
    feature->is_renamed = head->is_renamed;
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        if (geometry->role == CW_LOOSE)
            continue;
        geometry->points = (double *)take(next, 3 * geometry->corner_count);
        geometry->corners = take(next, geometry->corner_count);
        geometry->face_terms = take(next, geometry->faces.count);
        geometry->solid_terms = take(next, geometry->solids.count);
    }
    return true;
}

bool cw_unpack_family(uint64_t *words, cw_arena *arena, cw_family *family) {
    family->count = *take(&words, 1);
    family->features = cw_arena_array(arena, cw_feature, family->count);
    CW_TRY(family->features);
    for (size_t i = 0; i < family->count; i++)
        CW_TRY(unpack_feature(&words, arena, &family->features[i]));
    return true;
}

bool cw_packed_family_is_featureless(const uint64_t *words) {
    return ((const feature_head *)(words + 1))->number == CW_NONE;
}
