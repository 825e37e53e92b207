/* Turns a feature into bytes and back. A record has all that the merge does not touch: ids, attributes,
 * the nesting of rings and faces, and traits. Decoding borrows every text from the record and takes the
 * arrays from an arena, so both ways cost one pass. */
#include "model/record.h"

#include "base/hash.h"
#include "model/coding.h"

/* Each record starts with a number of flags, and so does each of its geometries and traits. */
enum { HAS_ID = 1 << 0, ID_IS_NUMBER = 1 << 1, IS_COLLECTION = 1 << 2, HAS_KEY = 1 << 3 };
enum { GEOMETRY_KIND_AT = 0, FORM_AT = 2, IS_UPWARD = 1 << 4, IS_FLAT = 1 << 5, ROLE_AT = 6 };
enum { WAS_SINGLE = 1 << 8 }; /* only in scratch */
enum { TRAIT_KIND_AT = 0, HAS_CHOICES = 1 << 2, WIDTH_AT = 3 };

static unsigned two_bits_at(uint64_t flags, unsigned shift) { return flags >> shift & 3; }

static void put_texts(cw_text *record, const cw_span *texts, size_t count) {
    cw_encode_number(record, count);
    for (size_t i = 0; i < count; i++)
        cw_encode_text(record, texts[i]);
}

static void put_level(cw_text *record, cw_level level) {
    cw_encode_number(record, level.count);
    for (size_t i = 0; i < level.count; i++)
        cw_encode_number(record, level.sizes[i]);
}

static void put_trait(cw_text *record, const cw_geometry *geometry, const cw_trait *trait) {
    unsigned width = trait->values ? trait->width : 0;
    cw_encode_number(record,
                     trait->kind << TRAIT_KIND_AT | (trait->choices ? HAS_CHOICES : 0) | width << WIDTH_AT);
    cw_encode_text(record, trait->theme);
    put_texts(record, trait->entries, trait->entry_count);
    for (size_t i = 0; trait->choices && i < cw_choice_count(geometry, trait); i++)
        cw_encode_number(record, (uint32_t)trait->choices[i] + 1U);
    if (trait->values)
        cw_put_bytes(record, trait->values, geometry->corner_count * trait->width * sizeof(double));
}

static void put_geometry(cw_text *record, const cw_geometry *geometry) {
    unsigned flags =
        geometry->kind << GEOMETRY_KIND_AT | geometry->form << FORM_AT | geometry->role << ROLE_AT;
    flags |= geometry->was_single ? WAS_SINGLE : 0;
    cw_encode_number(record, flags | (geometry->upward ? IS_UPWARD : 0) | (geometry->flat ? IS_FLAT : 0));
    cw_encode_text(record, geometry->lod);
    cw_encode_text(record, geometry->members);
    put_level(record, geometry->paths);
    if (geometry->kind >= CW_SURFACES)
        put_level(record, geometry->faces);
    if (geometry->kind == CW_SOLIDS) {
        put_level(record, geometry->shells);
        put_level(record, geometry->solids);
    }
    if (geometry->role == CW_LOOSE)
        cw_put_bytes(record, geometry->points, 3 * geometry->corner_count * sizeof(double));
    cw_encode_number(record, geometry->trait_count);
    for (size_t i = 0; i < geometry->trait_count; i++)
        put_trait(record, geometry, &geometry->traits[i]);
}

void cw_feature_encode(const cw_feature *feature, cw_text *record) {
    cw_encode_number(record, (feature->id.data ? HAS_ID : 0U) | (feature->id_is_number ? ID_IS_NUMBER : 0U) |
                                 (feature->is_collection ? IS_COLLECTION : 0U) |
                                 (feature->has_key ? HAS_KEY : 0U));
    if (feature->has_key)
        cw_encode_number(record, (uint64_t)feature->key);
    cw_encode_text(record, feature->id);
    cw_encode_text(record, feature->type);
    cw_encode_text(record, feature->attributes);
    cw_encode_text(record, feature->members);
    put_texts(record, feature->parents.ids, feature->parents.count);
    put_texts(record, feature->children.ids, feature->children.count);
    cw_encode_number(record, feature->geometry_count);
    for (size_t i = 0; i < feature->geometry_count; i++)
        put_geometry(record, &feature->geometries[i]);
}

uint64_t cw_feature_key(const cw_feature *feature) {
    cw_span text = feature->id.data ? feature->id : feature->attributes;
    return cw_hash(text.data, text.size, 0) << 1 | !feature->id.data;
}

static void *take_room(cw_decoding *from, size_t *count, size_t item_size) {
    if (*count > (size_t)(from->end - from->at))
        *count = cw_decoding_reject(from);
    void *room = *count ? cw_arena_allocate(from->arena, *count * item_size) : NULL;
    if (*count && !room) {
        from->out_of_memory = true;
        *count = cw_decoding_reject(from);
    }
    return room;
}

static cw_span *take_texts(cw_decoding *from, size_t *count) {
    *count = cw_decode_count(from);
    cw_span *texts = take_room(from, count, sizeof *texts);
    for (size_t i = 0; i < *count; i++)
        texts[i] = cw_decode_text(from);
    return texts;
}

static double *take_reals(cw_decoding *from, size_t count) {
    size_t bytes = count * sizeof(double);
    double *reals = take_room(from, &bytes, 1);
    if (bytes)
        memcpy(reals, from->at, bytes);
    from->at += bytes;
    return reals;
}

/* Returns the sum of its sizes. */
static uint64_t take_level(cw_decoding *from, cw_level *level) {
    level->count = cw_decode_count(from);
    level->sizes = take_room(from, &level->count, sizeof *level->sizes);
    uint64_t total = 0;
    for (size_t i = 0; i < level->count; i++) {
        level->sizes[i] = (uint32_t)cw_decode_number(from);
        total += level->sizes[i];
    }
    return total;
}

static void take_trait(cw_decoding *from, const cw_geometry *geometry, cw_trait *trait) {
    uint64_t flags = cw_decode_number(from);
    *trait = (cw_trait){.kind = (cw_trait_kind)two_bits_at(flags, TRAIT_KIND_AT),
                        .width = two_bits_at(flags, WIDTH_AT),
                        .theme = cw_decode_text(from)};
    trait->entries = take_texts(from, &trait->entry_count);
    size_t choices = flags & HAS_CHOICES ? cw_choice_count(geometry, trait) : 0;
    trait->choices = take_room(from, &choices, sizeof *trait->choices);
    for (size_t i = 0; i < choices; i++) {
        uint64_t choice = cw_decode_number(from);
        trait->choices[i] = (int32_t)(choice <= trait->entry_count ? choice : cw_decoding_reject(from)) - 1;
    }
    if (trait->width && trait->width != (trait->kind == CW_TEXTURE ? 2 : 3))
        cw_decoding_reject(from);
    trait->values = take_reals(from, geometry->corner_count * trait->width);
}

static void take_geometry(cw_decoding *from, cw_geometry *geometry) {
    uint64_t flags = cw_decode_number(from);
    *geometry = (cw_geometry){.kind = (cw_geometry_kind)two_bits_at(flags, GEOMETRY_KIND_AT),
                              .form = (cw_geometry_form)two_bits_at(flags, FORM_AT),
                              .upward = flags & IS_UPWARD,
                              .flat = flags & IS_FLAT,
                              .was_single = flags & WAS_SINGLE,
                              .role = (cw_geometry_role)two_bits_at(flags, ROLE_AT)};
    geometry->lod = cw_decode_text(from);
    geometry->members = cw_decode_text(from);
    geometry->corner_count = take_level(from, &geometry->paths);
    bool nested = true;
    if (geometry->kind >= CW_SURFACES)
        nested &= take_level(from, &geometry->faces) == geometry->paths.count;
    if (geometry->kind == CW_SOLIDS) {
        nested &= take_level(from, &geometry->shells) == geometry->faces.count;
        nested &= take_level(from, &geometry->solids) == geometry->shells.count;
    }
    if (!nested || geometry->form > CW_COMPOSITE || geometry->role > CW_LOOSE)
        cw_decoding_reject(from);
    if (geometry->role == CW_LOOSE)
        geometry->points = take_reals(from, 3 * geometry->corner_count);
    geometry->trait_count = cw_decode_count(from);
    geometry->traits = take_room(from, &geometry->trait_count, sizeof *geometry->traits);
    for (size_t i = 0; i < geometry->trait_count; i++)
        take_trait(from, geometry, &geometry->traits[i]);
}

bool cw_feature_decode(cw_span record, size_t corner_count, cw_arena *arena, cw_feature *feature) {
    cw_decoding from = cw_start_decoding(record, arena);
    uint64_t flags = cw_decode_number(&from);
    int64_t key = flags & HAS_KEY ? (int64_t)cw_decode_number(&from) : 0;
    *feature = (cw_feature){.id = cw_decode_text(&from),
                            .has_key = flags & HAS_KEY,
                            .key = key,
                            .id_is_number = flags & ID_IS_NUMBER,
                            .is_collection = flags & IS_COLLECTION};
    if (!(flags & HAS_ID))
        feature->id = (cw_span){0};
    feature->type = cw_decode_text(&from);
    feature->attributes = cw_decode_text(&from);
    feature->members = cw_decode_text(&from);
    feature->parents.ids = take_texts(&from, &feature->parents.count);
    feature->children.ids = take_texts(&from, &feature->children.count);
    feature->geometry_count = cw_decode_count(&from);
    feature->geometries = take_room(&from, &feature->geometry_count, sizeof *feature->geometries);
    for (size_t i = 0; i < feature->geometry_count; i++) {
        take_geometry(&from, &feature->geometries[i]);
        if (feature->geometries[i].role != CW_LOOSE)
            corner_count -= feature->geometries[i].corner_count;
    }
    if (corner_count != 0)
        cw_decoding_reject(&from);
    return cw_finish_decoding(&from);
}
