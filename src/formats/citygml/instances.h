/* Implicit geometry, which CityJSON has as instances of templates. */
#pragma once

#include "formats/citygml/member.h"
#include "formats/cityjson/templates.h"

enum { CW_GML_MATRIX_NUMBERS = 16 };

/* One that waits for the number of its template. */
typedef struct {
    cw_geometry shape; /* unless that lies in another member */
    cw_span far_id;    /* if it does */
    char lod;
    uint64_t line;
    double matrix[CW_GML_MATRIX_NUMBERS];
} cw_gml_instance;

typedef CW_ARRAY(cw_gml_instance) cw_gml_instances;

/* Adds an instance, and makes its anchor. It does neither, and the anchor has no corner, if there is no
 * shape.
 */
bool cw_gml_read_instance(cw_gml_member *member, const cw_gml_node *implicit, char lod,
                          cw_gml_instances *instances, cw_geometry *anchor);

/* The templates of a file. Start zeroed, and do not move it. */
typedef struct {
    cw_city_templates templates;
    cw_city_lists lists;
    cw_numbering by_shape, by_id;
} cw_gml_library;

void cw_gml_library_free(cw_gml_library *library);

/* Completes the anchors of a family from the instances at `*next`, and moves that on. Call it for one family
 * at a time, in the order of the file, while the member has no tree. */
bool cw_gml_number_instances(cw_gml_library *library, cw_gml_member *member, cw_family family,
                             const cw_gml_instance **next);
