/* A gml:id has to be unique in its file. Ids of surfaces need not be so in the input, nor those of features
 * in different tables. This finds the ones that something earlier has; objects go before surfaces. */
#pragma once

#include "external/sorter.h"
#include "extract/extract.h"
#include "formats/citygml/put_text.h"

typedef struct {
    cw_sorter *sorter;
    cw_sorted next;
} cw_gml_clashes;

/* Takes a pass over the features' records, and a sort of their ids. */
bool cw_gml_clashes_find(cw_gml_clashes *clashes, cw_extract *extract);
void cw_gml_clashes_close(cw_gml_clashes *clashes);

/* Fills `taken` for a batch. Batches have to come in their order. */
bool cw_gml_clashes_of(cw_gml_clashes *clashes, const cw_feature_batch *batch, cw_words *taken);

/* The id of a semantic surface, or an empty span. Uses the tree of `out`. */
cw_span cw_gml_surface_id(cw_xml_out *out, cw_span surface);

typedef struct {
    cw_span id;
    uint64_t feature; /* the number of the one that has it, or has the surface */
    bool is_of_surface;
} cw_gml_id;

/* The attribute gml:id, unless the id is empty. One that is taken gets a suffix, with a warning. */
void cw_gml_put_id(cw_xml_out *out, const cw_words *taken, cw_gml_id id);
