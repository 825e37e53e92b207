/* Which way the rings of a face run in its chain. The outline of a map's face runs anticlockwise in plan,
 * that of a body as it is given, and holes against their outline. */
#pragma once

#include "model/plane.h"

typedef struct {
    bool may_turn;
    cw_plane plane;
} cw_face_view;

static inline cw_face_view cw_view_of_face(const double *outline, size_t corners, size_t rings, bool upward) {
    bool has_own_plane = rings > 1 && !upward;
    return (cw_face_view){.may_turn = upward || rings > 1,
                          .plane = has_own_plane ? cw_plane_of(outline, corners) : CW_PLAN};
}

/* Ring 0 is the outline. */
static inline bool cw_ring_is_reversed(cw_face_view view, size_t ring, const double *points, size_t corners) {
    double area = view.may_turn ? cw_plane_area(view.plane, points, corners) : 0;
    return ring == 0 ? area < 0 : area > 0;
}
