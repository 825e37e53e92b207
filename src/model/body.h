/* Whether a feature is a body, whose faces keep their direction, or belongs to a map, whose faces count as
 * facing up. */
#pragma once

#include "model/geometry.h"

/* Clears `upward` on all surfaces of a feature that is a body. It is one if
 * - it has a solid, or a surface that its reader did not mark `upward` since it comes from a mesh;
 * - it has an upright face, or faces that lie over each other;
 * - a face looks down in a geometry of a level of detail above 0, where a city model means that.
 * Needs the points. A feature without heights costs nothing. False if memory runs out. */
bool cw_feature_settle_body(cw_feature *feature);

/* After that: has the feature faces that keep their direction? */
bool cw_feature_is_body(const cw_feature *feature);

/* Does the outline of any face run clockwise, seen from above? */
bool cw_geometry_looks_down(const cw_geometry *geometry);

/* Has it a face that covers no ground? Unlike a wall, a ring that crosses itself does, whatever its normal.
 */
bool cw_feature_has_wall(const cw_feature *feature);

/* For a face with this normal, twice as long as its area, whose feature has this box. */
bool cw_normal_is_upright(const double normal[3], const cw_box *box);

/* `box` is that of the ring's feature. */
bool cw_ring_is_upright(const double *ring, size_t size, const cw_box *box);
