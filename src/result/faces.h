/* The faces of a complex as polygons, traced from their chains of edges.
 *
 * A batch is one geometry of surfaces, with `corners` and `face_terms`. Rings run as their chain does, so
 * holes run against their outline. A face that falls apart gives several polygons in a row with the same
 * term. What does not close into a ring is left out, with a warning. */
#pragma once

#include "base/parallel.h"
#include "external/cache.h"
#include "model/feature.h"
#include "store/store.h"

/* A ring that touches itself is at least two triangles. */
enum { CW_FEWEST_CORNERS_OF_A_PINCH = 6 };

typedef enum {
    CW_FACE_CORNERS,  /* a batch has `points` only if one of its faces has several rings */
    CW_FACE_POINTS,   /* it always has them */
    CW_FACE_POLYGONS, /* and a face of one ring is parted where that touches itself, as maps require */
} cw_face_detail;

/* Visits all faces on all threads; jobs pass gates in the faces' order. The step may use the arena. */
typedef bool (*cw_faces_step)(void *context, cw_job *job, const cw_geometry *faces, cw_arena *arena);
bool cw_faces_each(const cw_complex *complex, cw_face_detail detail, cw_warnings *warnings,
                   cw_faces_step step, void *context);

/* The polygons of a batch of faces given as terms, in any order; a negative one is reversed. `warnings` may
 * be NULL. */
bool cw_faces_gather(const cw_complex *complex, const uint64_t *terms, size_t count, cw_warnings *warnings,
                     cw_arena *arena, cw_geometry *faces);

/* Appends their chains instead. */
bool cw_gather_face_chains(const cw_complex *complex, const uint64_t *terms, size_t count,
                           cw_list_batch *chains);

/* For a caller that traces a few faces at a time, and often. Start with zeroed ones. */
typedef struct {
    cw_cache edges, positions;
} cw_face_caches;

/* Appends a list of edge terms, as it is or reversed. */
bool cw_add_face_chain(cw_list_batch *chains, const uint64_t *edges, size_t count, bool is_reversed);

/* The polygons of any chains of edges, whether they are faces or not. Those of chain i get `terms[i]`, or
 * without `terms` the term of cell i. It counts the chains that do not close, and does not warn. `caches` may
 * be NULL. */
bool cw_faces_of_chains(const cw_complex *complex, cw_face_caches *caches, const cw_list_batch *chains,
                        const uint64_t *terms, cw_arena *arena, cw_geometry *faces, uint64_t *open_faces);
