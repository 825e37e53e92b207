/* Fits geometries to faces that were cut. */
#pragma once

#include "model/feature.h"
#include "result/map.h"

/* The polygons of the fragments of a batch's cut faces, which the geometries take in their order. */
typedef struct {
    const cw_images *faces;
    bool in_plan;

    cw_arena arena;
    cw_geometry polygons; /* those that are not taken yet; `face_terms` count the fragments */
    uint64_t next_fragment;
    CW_ARRAY(cw_triple) sides; /* two vertices and the term of the edge between them, sorted */
} cw_fragments;

/* Start with a zeroed one. It borrows the images of the batch's faces. */
bool cw_fragments_open(cw_fragments *fragments, const cw_complex *complex, const cw_images *faces,
                       bool in_plan);
void cw_fragments_close(cw_fragments *fragments);

/* For a geometry whose faces have the images from `first_face` on. */
bool cw_has_cut_faces(const cw_images *faces, size_t first_face, const cw_geometry *geometry);

/* Replaces each cut face by its fragments, which take what hangs on it, and sets `face_terms`. The geometry
 * has to be fitted to the split edges. A map's face gets each region that it covers once, facing up. */
bool cw_take_fragments(cw_fragments *fragments, size_t first_face, cw_geometry *geometry, cw_arena *arena);

/* For a map's geometry with `face_terms`. A face of which only a hole is left covers nothing, and gets
 * CW_NONE.
 */
void cw_drop_bare_holes(cw_geometry *geometry);
