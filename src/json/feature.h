/* The members of a feature that all JSON formats write alike. */
#pragma once

#include "base/warnings.h"
#include "model/feature.h"
#include "json/write.h"

/* "parents" and "children", where there are any. */
void cw_json_put_relatives(cw_text *text, const cw_feature *feature);

/* The members of a table's row: its id, type and parents and the level of detail as fields, and then its
 * attributes. The tree is scratch. */
bool cw_json_put_fields(cw_text *row, const cw_feature *feature, cw_span lod, cw_json_tree *tree);

/* Is the member's name none of those that a format has reserved? If it is one, a warning says so. */
bool cw_json_is_free(const cw_json *member, const cw_span *reserved, cw_warnings *warnings);

/* Adds those of the members whose names are free. Parses them into the tree. */
bool cw_json_put_further_members(cw_text *text, cw_span members, const cw_span *reserved, cw_json_tree *tree,
                                 cw_warnings *warnings);

/* Adds a "bbox" or "geographicalExtent" member, or NULL, unless the import is to move the coordinates. */
void cw_json_keep_extent(cw_text *members, const cw_json *extent, bool is_moved, cw_warnings *warnings);

/* Takes those members from a feature and its geometries, which have moved. `warnings` may be NULL. */
bool cw_json_drop_extents(cw_feature *feature, cw_arena *arena, cw_warnings *warnings);

/* The same for all of a family if a recipe has given one of it new geometry: a whole's box holds its parts.
 */
bool cw_json_drop_revised_extents(cw_family family, cw_arena *arena);
