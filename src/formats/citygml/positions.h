/* The coordinates of points, lines and rings, in all the ways that GML has to write them. */
#pragma once

#include "formats/citygml/member.h"

/* Appends x, y and z for each position of a point, a curve or a ring; z is CW_NO_HEIGHT where there is none.
 * Unless they are `local`, as those of a template are, it counts their reference system. */
bool cw_gml_read_path(cw_gml_member *member, const cw_gml_node *path, bool is_local, cw_reals *points);

/* Appends the finite numbers of a text, which blanks separate. Errors are about the node. */
bool cw_gml_read_numbers(cw_gml_member *member, const cw_gml_node *node, cw_span text, cw_reals *numbers);

/* Turns round the order of `count` rows. */
void cw_gml_reverse_rows(double *rows, size_t count, size_t width);

/* Whether an orientable curve or surface runs against its base. */
bool cw_gml_is_reversed(const cw_gml_node *orientable);
