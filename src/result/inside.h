/* What a face of a geometry says of the places inside it, where its fragments have their corners. */
#pragma once

#include "base/array.h"
#include "model/plane.h"

/* Start with a zeroed one that has its geometry. */
typedef struct {
    const cw_geometry *geometry;
    size_t first_corner, end_corner;
    const uint32_t *ring_sizes;
    size_t ring_count;

    /* Once it is prepared. */
    bool looks_down;
    bool has_simple_rings; /* none passes a vertex twice */
    bool has_own_heights, is_level;
    CW_ARRAY(cw_pair) by_vertex; /* its corners */
    cw_words next_corner;        /* in its ring, for each of them, unless it is level */
    CW_ARRAY(cw_box) boxes;      /* of runs of its sides, unless it is level */
    cw_reals weights;
} cw_whole_face;

void cw_whole_face_free(cw_whole_face *face);

/* To the geometry's next face, which has these rings. */
void cw_whole_face_move_on(cw_whole_face *face, const uint32_t *ring_sizes, size_t ring_count);

/* For the calls below. In plan, a face has its own heights. */
bool cw_whole_face_prepare(cw_whole_face *face, bool in_plan);

/* With its vertex, its point and its values. The two geometries have the same traits. */
void cw_copy_corner(const cw_geometry *from, size_t corner, cw_geometry *to, size_t at);

/* Sets a corner of another geometry to a vertex in the face, with the values that the face has there. In
 * plan, its height is that of the nearest point on the face's sides. */
bool cw_make_corner(cw_whole_face *face, uint64_t vertex, const double position[3], cw_geometry *to,
                    size_t at);

/* Does the first of these polygons, which is a fragment of a map's face, lie in the face's outline and in
 * none of its holes, seen from above? */
bool cw_covers_polygon(const cw_whole_face *face, const cw_geometry *polygons);
