/* Further values of a mesh's vertices and faces, such as colours. A merged cell takes those of its first
 * member. Sources may differ in what they have: the result has all, with zeros where a source lacks one,
 * except that a missing alpha is opaque. */
#pragma once

#include "extract/extract.h"
#include "formats/mesh/value.h"
#include "input/import.h"
#include "result/map.h"

enum { CW_MOST_PROPERTIES = 1024 };

/* For a reader: what the lists of its chunks hold, and the images that "texnumber" counts, by absolute path.
 */
typedef struct {
    cw_properties of_vertices, of_faces;
    CW_ARRAY(cw_span) images;
    CW_ARRAY(cw_span) side_files; /* that were read with it, and that no output may replace */
    bool has_byte_colours;        /* its values, which are all channels, run to 255 though they are floats */
} cw_mesh_schema;

void cw_mesh_schema_free(cw_mesh_schema *schema);

/* Makes it the header of the source. */
bool cw_mesh_schema_declare(const cw_mesh_schema *schema, cw_import *import);

/* For a writer. */
typedef struct {
    cw_mesh_schema schema; /* of all sources together */
    cw_extract *extract;
    CW_ARRAY(struct cw_mesh_run) runs;
    cw_arena arena;
} cw_mesh_values;

bool cw_mesh_values_open(cw_mesh_values *values, cw_extract *extract);
void cw_mesh_values_close(cw_mesh_values *values);

/* Replaces `lists` by the values of `count` cells of the result, of dimension 0 or 2, laid out as the schema
 * says. Safe from any thread. */
bool cw_mesh_values_read(const cw_mesh_values *values, unsigned dimension, uint64_t first, size_t count,
                         cw_list_batch *lists);

/* The same for input cells, which ascend. `is_coloured`, which may be NULL, tells for each whether its source
 * gave it a colour. */
bool cw_mesh_input_values(const cw_mesh_values *values, unsigned dimension, const cw_words *cells,
                          cw_list_batch *lists, cw_bytes *is_coloured);

/* How many words a property takes that starts at `words`. */
static inline size_t cw_property_size(const cw_property *property, const uint64_t *words) {
    return 1 + (property->length_type ? *words : 0);
}

/* Where a property starts in the values of a cell. */
const uint64_t *cw_property_words(const cw_properties *properties, const uint64_t *values, size_t position);

/* The position of a property, or -1. */
int cw_property_find(const cw_properties *properties, cw_span name);
