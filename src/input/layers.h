/* The layers of a store, and which one a feature or a source belongs to.
 *
 * A source that was given a layer when it was imported lies in that one. For the others, if different tables
 * were read from files that have several, each table's name is its layer; otherwise they form one layer. A
 * layer that a recipe has given to a feature goes before all that. */
#pragma once

#include "input/layer_moves.h"

/* It does not change once it is open, so threads may share it. */
typedef struct cw_layers cw_layers;

/* For a flushed store. Costs two passes over the sources. In a team, all ranks number the layers alike. */
cw_layers *cw_layers_open(const cw_store *store);
/* The same with the moves of an export, which it borrows. They may be NULL. */
cw_layers *cw_layers_open_moved(const cw_store *store, const cw_layer_moves *moves);
void cw_layers_close(cw_layers **layers);
#define CW_AUTO_LAYERS CW_SCOPED(cw_layers_close) cw_layers

/* At least 1. Layers are numbered from 0, in the order of the input. One may have no features. */
size_t cw_layer_count(const cw_layers *layers);

/* It ends with a NUL. A layer that is made of tables with different names has an empty one. */
cw_span cw_layer_name(const cw_layers *layers, size_t layer);

/* Of the input, with its repeats. */
uint64_t cw_layer_feature_count(const cw_layers *layers, size_t layer);

/* `feature` is a row of this store. */
size_t cw_layer_of_feature(const cw_layers *layers, uint64_t feature);

/* That of a source's first table, and so of its featureless cells. */
size_t cw_layer_of_source(const cw_layers *layers, uint64_t source);

/* As cw_sources_scan, but their tables are cut at the moves. */
bool cw_layers_scan_sources(const cw_layers *layers, const cw_store *store, uint64_t first, uint64_t end,
                            cw_source_visitor visit, void *context);

/* For a table that cw_next_table gives. SIZE_MAX if the moves have done away with its layer. */
size_t cw_layer_of_table(const cw_layers *layers, const cw_source *source, const cw_source_table *table);

/* For a feature of a stream, which may stand for a featureless cell. */
static inline size_t cw_layer_of(const cw_layers *layers, const cw_feature *feature) {
    if (feature->number == CW_NONE)
        return cw_layer_of_source(layers, feature->source);
    return cw_layer_of_feature(layers, feature->number);
}

/* Has some source tables in different layers? */
bool cw_layers_divide_a_source(const cw_layers *layers);

/* Which features are written apart from each other: those of different sources, of different layers, or both.
 * With neither, `layers` may be NULL. */
typedef struct {
    const cw_layers *layers;
    bool by_source, by_layer;
} cw_grouping;

static inline bool cw_has_several_groups(cw_grouping groups) {
    return groups.by_source || (groups.by_layer && cw_layer_count(groups.layers) > 1);
}

/* Groups are numbered by source, and then by layer. */
uint64_t cw_group_of(cw_grouping groups, uint64_t source, size_t layer);
uint64_t cw_group_of_feature(cw_grouping groups, const cw_feature *feature);

/* These are 0 where the grouping does not go by them. */
uint64_t cw_source_of_group(cw_grouping groups, uint64_t group);
size_t cw_layer_of_group(cw_grouping groups, uint64_t group);

/* A file's name without its folder and extensions: "town" for "tiles/town.city.json.gz". It is empty for
 * standard input and for pieces. */
cw_span cw_source_stem(const cw_source *source);

/* The name that the file gives the table, or else the file's stem. */
cw_span cw_table_name(const cw_source *source, const cw_source_table *table);
