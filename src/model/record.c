#include "model/record.h"

#include "base/hash.h"

/* Numbers are base-128, low digits first. Text is its length and its bytes. */

static void put_number(cw_text *record, uint64_t number) {
    uint8_t *at = (uint8_t *)cw_text_room(record, 10);
    if (!at)
        return;
    for (; number >= 0x80; number >>= 7)
        *at++ = (uint8_t)(number | 0x80);
    *at++ = (uint8_t)number;
    record->count = (size_t)((char *)at - record->items);
}

static void put_text(cw_text *record, cw_span text) {
    put_number(record, text.size);
    cw_put_span(record, text);
}

static void put_texts(cw_text *record, const cw_span *texts, size_t count) {
    put_number(record, count);
    for (size_t i = 0; i < count; i++)
        put_text(record, texts[i]);
}

static void put_level(cw_text *record, cw_level level) {
    put_number(record, level.count);
    for (size_t i = 0; i < level.count; i++)
        put_number(record, level.sizes[i]);
}

static void put_trait(cw_text *record, const cw_geometry *geometry, const cw_trait *trait) {
    put_number(record, trait->kind | (unsigned)(trait->choices != NULL) << 2 |
                           (trait->values ? trait->width : 0) << 3);
    put_text(record, trait->theme);
    put_texts(record, trait->entries, trait->entry_count);
    for (size_t i = 0; trait->choices && i < cw_choice_count(geometry, trait); i++)
        put_number(record, (uint32_t)trait->choices[i] + 1U);
    if (trait->values)
        cw_put_bytes(record, trait->values, geometry->corner_count * trait->width * sizeof(double));
}

static void put_geometry(cw_text *record, const cw_geometry *geometry) {
    put_number(record, geometry->kind | geometry->form << 2 | (unsigned)geometry->upward << 4 |
                           (unsigned)geometry->flat << 5 | geometry->role << 6);
    put_text(record, geometry->lod);
    put_text(record, geometry->members);
    put_level(record, geometry->paths);
    if (geometry->kind >= CW_SURFACES)
        put_level(record, geometry->faces);
    if (geometry->kind == CW_SOLIDS) {
        put_level(record, geometry->shells);
        put_level(record, geometry->solids);
    }
    if (geometry->role == CW_LOOSE)
        cw_put_bytes(record, geometry->points, 3 * geometry->corner_count * sizeof(double));
    put_number(record, geometry->trait_count);
    for (size_t i = 0; i < geometry->trait_count; i++)
        put_trait(record, geometry, &geometry->traits[i]);
}

void cw_feature_encode(const cw_feature *feature, cw_text *record) {
    put_number(record, (unsigned)(feature->id.data != NULL) | (unsigned)feature->id_is_number << 1 |
                           (unsigned)feature->is_collection << 2);
    put_text(record, feature->id);
    put_text(record, feature->type);
    put_text(record, feature->attributes);
    put_text(record, feature->members);
    put_texts(record, feature->parents.ids, feature->parents.count);
    put_texts(record, feature->children.ids, feature->children.count);
    put_number(record, feature->geometry_count);
    for (size_t i = 0; i < feature->geometry_count; i++)
        put_geometry(record, &feature->geometries[i]);
}

uint64_t cw_feature_key(const cw_feature *feature) {
    cw_span text = feature->id.data ? feature->id : feature->attributes;
    return cw_hash(text.data, text.size, 0) << 1 | !feature->id.data;
}

/* Once something is wrong it has nothing left, and gives zeros. */
typedef struct {
    const char *at, *end;
    cw_arena *arena;
    bool malformed, out_of_memory;
} decoder;

static uint64_t reject(decoder *from) {
    from->malformed = true;
    from->at = from->end;
    return 0;
}

static uint64_t take_number(decoder *from) {
    uint64_t number = 0;
    for (unsigned shift = 0; from->at < from->end && shift < 64; shift += 7) {
        number |= (uint64_t)(*from->at & 0x7F) << shift;
        if (!(*from->at++ & 0x80))
            return number;
    }
    return reject(from);
}

/* Of things that take a byte or more each. */
static size_t take_count(decoder *from) {
    uint64_t count = take_number(from);
    return count <= (size_t)(from->end - from->at) ? count : reject(from);
}

static void *take_room(decoder *from, size_t *count, size_t item_size) {
    if (*count > (size_t)(from->end - from->at))
        *count = reject(from);
    void *room = *count ? cw_arena_allocate(from->arena, *count * item_size) : NULL;
    if (*count && !room) {
        from->out_of_memory = true;
        *count = reject(from);
    }
    return room;
}

static cw_span take_text(decoder *from) {
    size_t size = take_count(from);
    from->at += size;
    return (cw_span){from->at - size, size};
}

static cw_span *take_texts(decoder *from, size_t *count) {
    *count = take_count(from);
    cw_span *texts = take_room(from, count, sizeof *texts);
    for (size_t i = 0; i < *count; i++)
        texts[i] = take_text(from);
    return texts;
}

static double *take_reals(decoder *from, size_t count) {
    size_t bytes = count * sizeof(double);
    double *reals = take_room(from, &bytes, 1);
    if (bytes)
        memcpy(reals, from->at, bytes);
    from->at += bytes;
    return reals;
}

/* Returns the sum of its sizes. */
static uint64_t take_level(decoder *from, cw_level *level) {
    level->count = take_count(from);
    level->sizes = take_room(from, &level->count, sizeof *level->sizes);
    uint64_t total = 0;
    for (size_t i = 0; i < level->count; i++)
        total += level->sizes[i] = (uint32_t)take_number(from);
    return total;
}

static void take_trait(decoder *from, const cw_geometry *geometry, cw_trait *trait) {
    uint64_t flags = take_number(from);
    *trait =
        (cw_trait){.kind = (cw_trait_kind)(flags & 3), .width = flags >> 3 & 3, .theme = take_text(from)};
    trait->entries = take_texts(from, &trait->entry_count);
    size_t choices = flags & 4 ? cw_choice_count(geometry, trait) : 0;
    trait->choices = take_room(from, &choices, sizeof *trait->choices);
    for (size_t i = 0; i < choices; i++) {
        uint64_t choice = take_number(from);
        trait->choices[i] = (int32_t)(choice <= trait->entry_count ? choice : reject(from)) - 1;
    }
    if (trait->width && trait->width != (trait->kind == CW_TEXTURE ? 2 : 3))
        reject(from);
    trait->values = take_reals(from, geometry->corner_count * trait->width);
}

static void take_geometry(decoder *from, cw_geometry *geometry) {
    uint64_t flags = take_number(from);
    *geometry = (cw_geometry){.kind = (cw_geometry_kind)(flags & 3),
                              .form = (cw_geometry_form)(flags >> 2 & 3),
                              .upward = flags >> 4 & 1,
                              .flat = flags >> 5 & 1,
                              .role = (cw_geometry_role)(flags >> 6 & 3)};
    geometry->lod = take_text(from);
    geometry->members = take_text(from);
    geometry->corner_count = take_level(from, &geometry->paths);
    bool nested = geometry->kind < CW_SURFACES || take_level(from, &geometry->faces) == geometry->paths.count;
    if (geometry->kind == CW_SOLIDS)
        nested &= take_level(from, &geometry->shells) == geometry->faces.count &&
                  take_level(from, &geometry->solids) == geometry->shells.count;
    if (!nested || geometry->form > CW_COMPOSITE || geometry->role > CW_LOOSE)
        reject(from);
    if (geometry->role == CW_LOOSE)
        geometry->points = take_reals(from, 3 * geometry->corner_count);
    geometry->trait_count = take_count(from);
    geometry->traits = take_room(from, &geometry->trait_count, sizeof *geometry->traits);
    for (size_t i = 0; i < geometry->trait_count; i++)
        take_trait(from, geometry, &geometry->traits[i]);
}

static bool finish_decoding(const decoder *from) {
    CW_TRY(!from->out_of_memory);
    if (from->malformed || from->at != from->end)
        return cw_fail_bug("a record is malformed");
    return true;
}

static decoder start_decoding(cw_span record, cw_arena *arena) {
    const char *start = record.data ? record.data : "";
    return (decoder){start, start + record.size, arena, false, false};
}

bool cw_feature_decode(cw_span record, size_t corner_count, cw_arena *arena, cw_feature *feature) {
    decoder from = start_decoding(record, arena);
    uint64_t flags = take_number(&from);
    *feature = (cw_feature){.id = take_text(&from), .id_is_number = flags & 2, .is_collection = flags & 4};
    if (!(flags & 1))
        feature->id = (cw_span){0};
    feature->type = take_text(&from);
    feature->attributes = take_text(&from);
    feature->members = take_text(&from);
    feature->parents.ids = take_texts(&from, &feature->parents.count);
    feature->children.ids = take_texts(&from, &feature->children.count);
    feature->geometry_count = take_count(&from);
    feature->geometries = take_room(&from, &feature->geometry_count, sizeof *feature->geometries);
    for (size_t i = 0; i < feature->geometry_count; i++) {
        take_geometry(&from, &feature->geometries[i]);
        if (feature->geometries[i].role != CW_LOOSE)
            corner_count -= feature->geometries[i].corner_count;
    }
    if (corner_count != 0)
        reject(&from);
    return finish_decoding(&from);
}

void cw_table_encode(const cw_source_table *table, cw_text *tables) {
    put_text(tables, table->name);
    put_text(tables, table->schema);
    put_number(tables, table->is_among_several);
    put_number(tables, table->feature_count);
}

bool cw_next_table(const cw_source *source, cw_source_table *table) {
    bool is_first = table->next == 0;
    if (!is_first && table->next >= source->tables.size)
        return false;
    table->first_feature = is_first ? source->first_feature : table->first_feature + table->feature_count;
    if (source->tables.size == 0) {
        table->feature_count = source->feature_count;
        table->next = 1;
        return true;
    }
    decoder from = start_decoding(source->tables, NULL);
    from.at += table->next;
    table->name = take_text(&from);
    table->schema = take_text(&from);
    table->is_among_several = take_number(&from);
    table->feature_count = take_number(&from);
    table->next = (size_t)(from.at - source->tables.data);
    return true;
}

bool cw_source_append(cw_lists *sources, const cw_source *source) {
    CW_AUTO cw_text record = {0};
    const cw_span texts[] = {source->name, source->path, source->format, source->crs, source->header};
    const uint64_t numbers[] = {source->size,
                                source->hash,
                                source->options_hash,
                                source->featureless | (unsigned)source->elsewhere << 1 |
                                    (unsigned)source->warned << 2 | source->axis_order << 3,
                                source->first_feature,
                                source->feature_count};
    for (size_t i = 0; i < CW_LENGTH(texts); i++)
        put_text(&record, texts[i]);
    for (size_t i = 0; i < CW_LENGTH(numbers); i++)
        put_number(&record, numbers[i]);
    for (unsigned dimension = 0; dimension < CW_DIMENSIONS; dimension++) {
        put_number(&record, source->first[dimension]);
        put_number(&record, source->count[dimension]);
    }
    put_text(&record, source->layer);
    put_text(&record, source->tables);
    CW_AUTO_BATCH batch = {0};
    return !record.failed && cw_list_add_bytes(&batch, cw_text_span(&record)) &&
           cw_lists_append(sources, &batch);
}

bool cw_source_decode(cw_span record, cw_source *source) {
    decoder from = start_decoding(record, NULL);
    uint64_t flags, *numbers[] = {&source->size, &source->hash,          &source->options_hash,
                                  &flags,        &source->first_feature, &source->feature_count};
    source->name = take_text(&from);
    source->path = take_text(&from);
    source->format = take_text(&from);
    source->crs = take_text(&from);
    source->header = take_text(&from);
    for (size_t i = 0; i < CW_LENGTH(numbers); i++)
        *numbers[i] = take_number(&from);
    source->featureless = flags & 1;
    source->elsewhere = flags & 2;
    source->warned = flags & 4;
    source->axis_order = (cw_axis_order)(flags >> 3 & 3);
    for (unsigned dimension = 0; dimension < CW_DIMENSIONS; dimension++) {
        source->first[dimension] = take_number(&from);
        source->count[dimension] = take_number(&from);
    }
    bool is_of_format_1 = from.at == from.end;
    source->layer = is_of_format_1 ? CW_SPAN("") : take_text(&from);
    source->tables = is_of_format_1 ? CW_SPAN("") : take_text(&from);
    return finish_decoding(&from);
}

bool cw_sources_scan(const cw_store *store, uint64_t first, uint64_t end, cw_source_visitor visit,
                     void *context) {
    CW_AUTO_BATCH batch = {0};
    for (; first < end; first += batch.ends.count) {
        CW_TRY(cw_lists_measure(cw_store_sources(store), first, end, cw_chunk_rows(cw_store_space(store)),
                                &batch));
        CW_TRY(cw_lists_fill(cw_store_sources(store), &batch));
        for (size_t i = 0; i < batch.ends.count; i++) {
            cw_source source;
            CW_TRY(cw_source_decode(cw_list_bytes(&batch, i), &source) && visit(context, first + i, &source));
        }
    }
    return true;
}
