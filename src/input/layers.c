/* Works out a store's layers from the records of its sources. They are not stored, since one more source can
 * change them all. The features of a table follow each other, so a layer is a few runs of rows, and finding
 * one costs a binary search. Memory grows with the layers and the runs, and not with the features. */
#include "input/layers.h"

#include <assert.h>

#include "base/hash.h"
#include "base/table.h"
#include "io/path.h"

/* Run i starts at starts[i], and ends where the next starts. */
typedef struct {
    cw_words starts, layers;
} layer_runs;

struct cw_layers {
    const cw_layer_moves *moves;
    bool goes_by_tables;
    cw_span common_name; /* of the one layer, if it does not */

    CW_ARRAY(cw_span) names;
    cw_words feature_counts;
    cw_table numbers; /* of the names, by their hash */
    cw_arena arena;
    layer_runs of_features, of_sources;
    bool divide_a_source;
};

cw_span cw_source_stem(const cw_source *source) {
    cw_span name = source->name;
    bool is_made_by_a_recipe = cw_span_is(source->format, "lua");
    if (is_made_by_a_recipe || cw_span_is(name, "-"))
        return CW_SPAN("");
    while (name.size > 0 && name.data[name.size - 1] == '/')
        name.size--;
    if (cw_path_ends_with(name, CW_SPAN(".kmz/doc.kml"))) /* as the document of any KMZ is called */
        name.size -= strlen("/doc.kml");
    const char *slash = memrchr(name.data, '/', name.size);
    if (slash)
        name = (cw_span){.data = slash + 1, .size = (size_t)(name.data + name.size - (slash + 1))};

    if (cw_path_ends_with(name, CW_SPAN(".gz")))
        name.size -= strlen(".gz");
    const char *dot = memrchr(name.data, '.', name.size);
    if (dot && dot > name.data)
        name.size = (size_t)(dot - name.data);
    if (name.size > strlen(".city") && cw_path_ends_with(name, CW_SPAN(".city")))
        name.size -= strlen(".city");
    return name;
}

cw_span cw_table_name(const cw_source *source, const cw_source_table *table) {
    return table->name.size > 0 ? table->name : cw_source_stem(source);
}

/* Do all the names that were heard agree? */
typedef struct {
    cw_span first;
    bool has_any, has_others;
} agreement;

static bool hear_name(agreement *names, cw_span name, cw_arena *arena) {
    if (names->has_any) {
        names->has_others |= !cw_span_equal(names->first, name);
        return true;
    }
    names->has_any = true;
    names->first = name;
    return name.size == 0 || cw_arena_keep(arena, &names->first);
}

/* Of the sources that were given no layer. */
typedef struct {
    cw_arena *arena;
    agreement all_tables, tables_among_several;
} survey;

static bool survey_source(void *context, uint64_t number, const cw_source *source) {
    (void)number;
    survey *found = context;
    if (source->layer.size > 0)
        return true;
    for (cw_source_table table = {0}; cw_next_table(source, &table);) {
        CW_TRY(hear_name(&found->all_tables, cw_table_name(source, &table), found->arena));
        if (table.is_among_several)
            CW_TRY(hear_name(&found->tables_among_several, table.name, found->arena));
    }
    return true;
}

static cw_span layer_name_of(const cw_layers *layers, const cw_source *source, const cw_source_table *table) {
    if (table->layer.size > 0)
        return table->layer;
    if (source->layer.size > 0)
        return source->layer;
    return layers->goes_by_tables ? cw_table_name(source, table) : layers->common_name;
}

static uint64_t hash_name(cw_span name) { return cw_hash(name.data ? name.data : "", name.size, 0); }

/* It is vacant if no layer has this name. */
static cw_pair *slot_of(const cw_layers *layers, cw_span name) {
    uint64_t hash = hash_name(name);
    cw_pair *slot = cw_table_probe(&layers->numbers, hash, NULL);
    while (slot->value != CW_VACANT && !cw_span_equal(layers->names.items[slot->value], name))
        slot = cw_table_probe(&layers->numbers, hash, slot);
    return slot;
}

static bool number_layer(cw_layers *layers, cw_span name, uint64_t *layer) {
    CW_TRY(cw_table_reserve(&layers->numbers, layers->names.count + 1));
    cw_pair *slot = slot_of(layers, name);
    if (slot->value == CW_VACANT) {
        CW_AUTO cw_text text = {0};
        cw_span copy;
        cw_put_span(&text, name);
        CW_TRY(cw_arena_take(&layers->arena, &text, &copy));
        CW_TRY(cw_push(&layers->names, copy));
        CW_TRY(cw_push(&layers->feature_counts, 0));
        cw_table_fill(&layers->numbers, slot, hash_name(name), layers->names.count - 1);
    }
    *layer = slot->value;
    return true;
}

static bool extend_runs(layer_runs *runs, uint64_t start, uint64_t layer) {
    if (runs->layers.count > 0 && runs->layers.items[runs->layers.count - 1] == layer)
        return true;
    CW_TRY(cw_push(&runs->starts, start));
    return cw_push(&runs->layers, layer);
}

static bool place_source(void *context, uint64_t number, const cw_source *source) {
    cw_layers *layers = context;
    bool is_first = true;
    for (cw_source_table table = {0}; cw_next_table(source, &table); is_first = false) {
        uint64_t layer;
        CW_TRY(number_layer(layers, layer_name_of(layers, source, &table), &layer));
        layers->feature_counts.items[layer] += table.feature_count;
        if (is_first)
            CW_TRY(extend_runs(&layers->of_sources, number, layer));
        layers->divide_a_source |= layer != cw_layer_of_source(layers, number);
        if (table.feature_count > 0 && !source->elsewhere)
            CW_TRY(extend_runs(&layers->of_features, table.first_feature, layer));
    }
    return true;
}

typedef struct {
    const cw_layer_moves *moves;
    cw_source_visitor visit;
    void *context;
} moved_scan;

static bool show_moved(void *context, uint64_t number, const cw_source *source) {
    const moved_scan *scan = context;
    CW_AUTO cw_text tables = {0};
    cw_source moved = *source;
    CW_TRY(cw_layer_moves_apply(scan->moves, &moved, &tables));
    return scan->visit(scan->context, number, &moved);
}

bool cw_layers_scan_sources(const cw_layers *layers, const cw_store *store, uint64_t first, uint64_t end,
                            cw_source_visitor visit, void *context) {
    if (!layers || !layers->moves)
        return cw_sources_scan(store, first, end, visit, context);
    moved_scan scan = {.moves = layers->moves, .visit = visit, .context = context};
    return cw_sources_scan(store, first, end, show_moved, &scan);
}

static bool find_layers(cw_layers *layers, const cw_store *store) {
    survey found = {.arena = &layers->arena};
    CW_TRY(cw_sources_scan(store, 0, cw_source_count(store), survey_source, &found));
    layers->goes_by_tables = found.tables_among_several.has_others;
    if (!found.all_tables.has_others)
        layers->common_name = found.all_tables.first;

    CW_TRY(cw_layers_scan_sources(layers, store, 0, cw_source_count(store), place_source, layers));
    uint64_t only;
    return layers->names.count > 0 || number_layer(layers, CW_SPAN(""), &only);
}

cw_layers *cw_layers_open(const cw_store *store) { return cw_layers_open_moved(store, NULL); }

cw_layers *cw_layers_open_moved(const cw_store *store, const cw_layer_moves *moves) {
    cw_layers *layers = cw_allocate_zeroed(sizeof *layers);
    CW_TRY(layers);
    layers->moves = moves;
    if (!find_layers(layers, store))
        cw_layers_close(&layers);
    return layers;
}

static void free_runs(layer_runs *runs) {
    cw_free(runs->starts.items);
    cw_free(runs->layers.items);
}

void cw_layers_close(cw_layers **layers) {
    if (!*layers)
        return;
    free_runs(&(*layers)->of_features);
    free_runs(&(*layers)->of_sources);
    cw_free((*layers)->names.items);
    cw_free((*layers)->feature_counts.items);
    cw_free((*layers)->numbers.slots);
    cw_arena_free(&(*layers)->arena);
    cw_free(*layers);
    *layers = NULL;
}

size_t cw_layer_count(const cw_layers *layers) { return layers->names.count; }
cw_span cw_layer_name(const cw_layers *layers, size_t layer) { return layers->names.items[layer]; }

uint64_t cw_layer_feature_count(const cw_layers *layers, size_t layer) {
    return layers->feature_counts.items[layer];
}

static size_t layer_at(const layer_runs *runs, uint64_t row) {
    size_t runs_begun = cw_lower_bound(runs->starts.items, runs->starts.count, row + 1);
    assert(runs_begun > 0);
    return runs->layers.items[runs_begun - 1];
}

size_t cw_layer_of_feature(const cw_layers *layers, uint64_t feature) {
    return layer_at(&layers->of_features, feature);
}

size_t cw_layer_of_source(const cw_layers *layers, uint64_t source) {
    return layer_at(&layers->of_sources, source);
}

size_t cw_layer_of_table(const cw_layers *layers, const cw_source *source, const cw_source_table *table) {
    const cw_pair *slot = slot_of(layers, layer_name_of(layers, source, table));
    return slot->value == CW_VACANT ? SIZE_MAX : slot->value;
}

bool cw_layers_divide_a_source(const cw_layers *layers) { return layers->divide_a_source; }

static uint64_t groups_per_source(cw_grouping groups) {
    return groups.by_layer ? cw_layer_count(groups.layers) : 1;
}

uint64_t cw_group_of(cw_grouping groups, uint64_t source, size_t layer) {
    return (groups.by_source ? source * groups_per_source(groups) : 0) + (groups.by_layer ? layer : 0);
}

uint64_t cw_group_of_feature(cw_grouping groups, const cw_feature *feature) {
    return cw_group_of(groups, feature->source, groups.by_layer ? cw_layer_of(groups.layers, feature) : 0);
}

uint64_t cw_source_of_group(cw_grouping groups, uint64_t group) { return group / groups_per_source(groups); }
size_t cw_layer_of_group(cw_grouping groups, uint64_t group) { return group % groups_per_source(groups); }
