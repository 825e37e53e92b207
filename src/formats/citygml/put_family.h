/* Decides which element each feature of a family becomes, and in which other one it stands. */
#pragma once

#include "formats/citygml/put_layouts.h"
#include "formats/citygml/put_text.h"
#include "model/feature.h"

typedef struct cw_gml_object_node {
    cw_feature *feature;
    const cw_gml_kind *kind;
    struct cw_gml_object_node *holder; /* NULL for a member of the model */
    cw_span property;                  /* of the holder, as it stands in its layout */
    cw_span role;                      /* in a group */
    struct cw_gml_object_node *first_held, *next;
} cw_gml_object_node;

/* A node for each feature, in the arena of the text. Warns of the types and relations that this loses. */
cw_gml_object_node *cw_gml_nest_family(cw_xml_out *out, cw_family family);
