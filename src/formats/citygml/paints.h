/* Appearances, taken apart into what applies to each surface and ring. */
#pragma once

#include "formats/citygml/member.h"

/* Replaces the member's paints by those of all the appearances in its tree. */
bool cw_gml_read_paints(cw_gml_member *member);

/* Replaces them by those of a piece of an appearance, as formats/citygml/parse.h hands it over. */
bool cw_gml_read_piece(cw_gml_member *member, const cw_gml_node *piece);

typedef enum { CW_PAINTS_FOR_OTHERS, CW_PAINTS_FOR_ITSELF } cw_gml_paint_choice;

/* Puts those on the shelf whose ids the member lacks, or has. */
bool cw_gml_shelve_paints(cw_gml_member *member, cw_gml_paint_choice choice);

/* The list of paints for the id of a node: the member's own, and then those on the shelf. */
bool cw_gml_find_paints(cw_gml_member *member, const cw_gml_node *node, const cw_gml_paint **found);
