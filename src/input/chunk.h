/* What a reader collects on one thread before it goes to the store: vertices, cells and features.
 *
 * Cells name their facets by number. The numbers count within the chunk if it holds any cells of the
 * facets' dimension, and otherwise within the source. So a mesh stores its vertices first and then chunks of
 * faces that reach back to them. Readers check that indices are in range. */
#pragma once

#include "base/parallel.h"
#include "input/import.h"

/* Start with `{import}`. */
typedef struct {
    cw_import *import;
    cw_reals points;
    cw_list_batch cells[CW_DIMENSIONS];               /* from dimension 1; edges fill only `items` */
    cw_list_batch vertex_properties, face_properties; /* none, or a list for each vertex or face */
    cw_list_batch features, corners;
    CW_ARRAY(cw_feature_entry) entries;
    cw_layer_moves layer_moves; /* of features that count within the chunk */
    bool has_raw_chains;
    cw_arena arena; /* for the reader too; cleared by cw_chunk_store */
    cw_text record;
    cw_words used;
} cw_chunk;

void cw_chunk_free(cw_chunk *chunk);
#define CW_AUTO_CHUNK CW_SCOPED(cw_chunk_free) cw_chunk

/* For a reader that fills one chunk after another: is it time to store this one? */
bool cw_chunk_is_full(const cw_chunk *chunk);

/* Stores the chunk and empties it. Jobs pass gate 0 here; `job` is NULL outside cw_parallel. */
bool cw_chunk_store(cw_chunk *chunk, cw_job *job);

/* Applies the import options to a family, which has all its `points`, and adds the vertices that it uses,
 * its cells and its features. If its data is at fault, the chunk stays as it was. Changes the family. */
bool cw_chunk_add_family(cw_chunk *chunk, cw_family family);

/* Adds a family that has been through an import before, with the sources that its features name. */
bool cw_chunk_copy_family(cw_chunk *chunk, cw_family family);

/* The steps of adding, for a reader whose features share one long list of vertices. Selecting transforms the
 * feature, tells a body from a map, and drops geometries of other levels of detail; it leaves the box to the
 * caller. Adding cells sets `first_cell`, counted within the chunk. A record's corners and first cells count
 * within the chunk if it holds vertices, else within the source. */
bool cw_chunk_select(cw_chunk *chunk, cw_feature *feature, bool *keep);
bool cw_chunk_add_cells(cw_chunk *chunk, cw_feature *feature);
bool cw_chunk_add_record(cw_chunk *chunk, const cw_feature *feature, bool continues);

/* For a feature whose geometry has no corners: gives each a vertex of its own, counted within the chunk. */
bool cw_chunk_add_own_vertices(cw_chunk *chunk, cw_feature *feature);

/* Reverses the faces of a source without features if its transform mirrors them. Storing does that. */
void cw_chunk_mirror_faces(cw_chunk *chunk);

/* Vertices as the file has them: they are transformed here, and must be finite. */
bool cw_chunk_add_points(cw_chunk *chunk, const double *points, size_t count);

/* A face of one ring, with an edge for each side. */
bool cw_chunk_add_ring(cw_chunk *chunk, const uint64_t *corners, size_t count);

/* An edge on its own, or a cell of dimension 2 or more as any chain of terms. */
bool cw_chunk_add_edge(cw_chunk *chunk, uint64_t from, uint64_t to);
bool cw_chunk_add_chain(cw_chunk *chunk, unsigned dimension, const uint64_t *terms, size_t count);
