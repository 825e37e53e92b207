/* Writes and reads the record of each source. A store may have millions of sources, so they are never all
 * in memory: a scan holds one batch, and a single source costs the reading of its block. Later fields go
 * at the end of the record, where the records of older stores just end. */
#include "catalogue/sources.h"

#include "model/coding.h"

enum {
    IS_FEATURELESS = 1 << 0,
    IS_ELSEWHERE = 1 << 1,
    HAS_WARNED = 1 << 2,
    AXIS_ORDER_AT = 3,
    AXIS_ORDER_MASK = 3,
    IS_FIXED = 1 << 5,
    HAS_FLAT_MAP = 1 << 6,
    HAS_RAISED_MAP = 1 << 7,
    IS_COPY = 1 << 8,
};

enum { IS_AMONG_SEVERAL = 1 << 0, HAS_LAYER = 1 << 1, CONTINUES = 1 << 2 };

void cw_table_encode(const cw_source_table *table, cw_text *tables) {
    cw_encode_text(tables, table->continues ? CW_SPAN("") : table->name);
    cw_encode_text(tables, table->continues ? CW_SPAN("") : table->schema);
    cw_encode_number(tables, (table->is_among_several ? IS_AMONG_SEVERAL : 0U) |
                                 (table->layer.size > 0 ? HAS_LAYER : 0U) |
                                 (table->continues ? CONTINUES : 0U));
    cw_encode_number(tables, table->feature_count);
    if (table->layer.size > 0)
        cw_encode_text(tables, table->layer);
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
    cw_decoding from = cw_start_decoding(source->tables, NULL);
    from.at += table->next;
    cw_span name = cw_decode_text(&from);
    cw_span schema = cw_decode_text(&from);
    uint64_t flags = cw_decode_number(&from);
    table->is_among_several = flags & IS_AMONG_SEVERAL;
    table->continues = flags & CONTINUES;
    if (!table->continues) {
        table->name = name;
        table->schema = schema;
    }
    table->feature_count = cw_decode_number(&from);
    table->layer = flags & HAS_LAYER ? cw_decode_text(&from) : CW_SPAN("");
    table->next = (size_t)(from.at - source->tables.data);
    return true;
}

bool cw_source_append(cw_lists *sources, const cw_source *source) {
    CW_AUTO cw_text record = {0};
    unsigned flags = (source->featureless ? IS_FEATURELESS : 0U) | (source->elsewhere ? IS_ELSEWHERE : 0U) |
                     (source->warned ? HAS_WARNED : 0U) | source->axis_order << AXIS_ORDER_AT;
    flags |= (source->fixed ? IS_FIXED : 0U) | (source->has_flat_map ? HAS_FLAT_MAP : 0U) |
             (source->has_raised_map ? HAS_RAISED_MAP : 0U) | (source->is_copy ? IS_COPY : 0U);
    cw_encode_text(&record, source->name);
    cw_encode_text(&record, source->path);
    cw_encode_text(&record, source->format);
    cw_encode_text(&record, source->crs);
    cw_encode_text(&record, source->header);
    cw_encode_number(&record, source->size);
    cw_encode_number(&record, source->hash);
    cw_encode_number(&record, source->options_hash);
    cw_encode_number(&record, flags);
    cw_encode_number(&record, source->first_feature);
    cw_encode_number(&record, source->feature_count);
    for (unsigned dimension = 0; dimension < CW_DIMENSIONS; dimension++) {
        cw_encode_number(&record, source->first[dimension]);
        cw_encode_number(&record, source->count[dimension]);
    }
    cw_encode_text(&record, source->layer);
    cw_encode_text(&record, source->tables);
    CW_TRY(!record.failed);
    CW_AUTO_BATCH batch = {0};
    CW_TRY(cw_list_add_bytes(&batch, cw_text_span(&record)));
    return cw_lists_append(sources, &batch);
}

bool cw_source_decode(cw_span record, cw_source *source) {
    cw_decoding from = cw_start_decoding(record, NULL);

    source->name = cw_decode_text(&from);
    source->path = cw_decode_text(&from);
    source->format = cw_decode_text(&from);
    source->crs = cw_decode_text(&from);
    source->header = cw_decode_text(&from);
    source->size = cw_decode_number(&from);
    source->hash = cw_decode_number(&from);
    source->options_hash = cw_decode_number(&from);
    uint64_t flags = cw_decode_number(&from);
    source->first_feature = cw_decode_number(&from);
    source->feature_count = cw_decode_number(&from);
    source->featureless = flags & IS_FEATURELESS;
    source->elsewhere = flags & IS_ELSEWHERE;
    source->warned = flags & HAS_WARNED;
    source->is_copy = flags & IS_COPY;
    source->fixed = flags & IS_FIXED;
    source->has_flat_map = flags & HAS_FLAT_MAP;
    source->has_raised_map = flags & HAS_RAISED_MAP;
    source->axis_order = (cw_axis_order)(flags >> AXIS_ORDER_AT & AXIS_ORDER_MASK);
    for (unsigned dimension = 0; dimension < CW_DIMENSIONS; dimension++) {
        source->first[dimension] = cw_decode_number(&from);
        source->count[dimension] = cw_decode_number(&from);
    }
    bool is_of_format_1 = from.at == from.end;
    source->layer = is_of_format_1 ? CW_SPAN("") : cw_decode_text(&from);
    source->tables = is_of_format_1 ? CW_SPAN("") : cw_decode_text(&from);
    return cw_finish_decoding(&from);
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
            CW_TRY(cw_source_decode(cw_list_bytes(&batch, i), &source));
            CW_TRY(visit(context, first + i, &source));
        }
    }
    return true;
}

static bool add_fixed_features(void *features, uint64_t number, const cw_source *source) {
    (void)number;
    return !source->fixed || cw_intervals_add(features, source->first_feature, source->feature_count);
}

bool cw_fixed_features(const cw_store *store, cw_intervals *features) {
    return cw_sources_scan(store, 0, cw_source_count(store), add_fixed_features, features);
}

typedef struct {
    unsigned dimension;
    cw_intervals *cells;
} cell_list;

static bool add_fixed_cells(void *context, uint64_t number, const cw_source *source) {
    (void)number;
    const cell_list *list = context;
    return !source->fixed ||
           cw_intervals_add(list->cells, source->first[list->dimension], source->count[list->dimension]);
}

bool cw_fixed_cells(const cw_store *store, unsigned dimension, cw_intervals *cells) {
    cell_list list = {.dimension = dimension, .cells = cells};
    return cw_sources_scan(store, 0, cw_source_count(store), add_fixed_cells, &list);
}

bool cw_source_read(const cw_store *store, uint64_t number, cw_arena *arena, cw_source *source) {
    CW_AUTO_BATCH batch = {0};
    CW_TRY(cw_lists_read(cw_store_sources(store), number, 1, &batch));
    cw_span record = cw_list_bytes(&batch, 0);
    CW_TRY(cw_arena_keep(arena, &record));
    return cw_source_decode(record, source);
}

bool cw_source_name_find(cw_source_name *known, const cw_store *store, uint64_t number) {
    if (known->is_known && known->number == number)
        return true;
    known->is_known = false;
    cw_arena_clear(&known->arena);
    cw_source source;
    CW_TRY(cw_source_read(store, number, &known->arena, &source));
    known->is_known = true;
    known->number = number;
    known->name = source.name;
    return true;
}
