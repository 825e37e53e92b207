/* The layers of a store, and which one a feature or a source belongs to.
 *
 * A source that was given a layer when it was imported lies in that one. For the others, if different tables
 * were read from files that have several, each table's name is its layer; otherwise they form one layer. */
#pragma once

#include "catalogue/sources.h"

/* It does not change once it is open, so threads may share it. */
typedef struct cw_layers cw_layers;

/* For a flushed store. Costs two passes over the sources. In a team, all ranks number the layers alike. */
cw_layers *cw_layers_open(const cw_store *store);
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

/* For a table that cw_next_table gives. */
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
