/* Links (xlink:href) to geometry, surfaces and addresses, within a member and between members. */
#pragma once

#include "formats/citygml/member.h"

/* Of geometries and surfaces in each other, whether written out or linked. */
enum { CW_GML_MOST_NESTING = 64 };

/* What a property holds: its first child, or else what it links to. That is NULL for an empty property, and
 * with a warning for a link that leads nowhere. */
bool cw_gml_content(cw_gml_member *member, const cw_gml_node *property, cw_gml_node **content);

/* The same for an id, without a warning. */
bool cw_gml_follow(cw_gml_member *member, cw_span id, cw_gml_node **found);

/* Each step of a walk that follows links calls this. It fails if they run in a circle or multiply. */
bool cw_gml_step(cw_gml_member *member, const cw_gml_node *node, unsigned depth);

/* It is a property by which an object has a part, a room, an installation or the like. */
bool cw_gml_holds_child(const cw_gml_node *property);

/* Wishes for all that the member links to and does not have, and tells its children and those of its groups
 * elsewhere. */
bool cw_gml_survey_links(cw_gml_member *member);

/* Puts all that other members have wished for on the shelf. */
bool cw_gml_shelve_nodes(cw_gml_member *member, bool *has_any);

/* An id as features have it: in `results`, with escapes such as _x0020_ decoded. Its `data` is NULL if it is
 * empty. */
bool cw_gml_plain_id(cw_gml_member *member, cw_span id, cw_span *plain);
