/* From features to the members of "CityObjects". */
#pragma once

#include "extract/extract.h"
#include "formats/cityjson/header_out.h"

/* Marks a corner that lies above or below its merged vertex, and so has to be listed on its own. */
#define CW_CITY_OWN_HEIGHT ((uint64_t)1 << 63)

/* One for each batch. */
typedef struct {
    cw_city_writer geometries; /* its text takes the objects */
    const cw_city_header *header;
    bool lists_vertices;  /* else a corner's index is its merged vertex, unless it is loose or marked */
    bool has_own_heights; /* some corners are marked */
    cw_json_tree tree;
} cw_city_object_writer;

void cw_city_object_writer_free(cw_city_object_writer *writer);

/* The key and the object. The feature has an id. Changes its corners. */
bool cw_city_put_object(cw_city_object_writer *writer, cw_feature *feature, cw_arena *arena);

/* City objects need ids. Those who have none become "feature-N", from an N on that no other id has. */
bool cw_city_find_free_number(const cw_feature_stream *features, unsigned workers, uint64_t *number);
size_t cw_city_count_nameless(const cw_feature_batch *batch);
bool cw_city_name_features(cw_feature_batch *batch, uint64_t number);
