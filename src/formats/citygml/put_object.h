/* From families of features to the members of a city model. */
#pragma once

#include "formats/citygml/put_text.h"
#include "formats/cityjson/instances.h"

/* One for each thread. */
typedef struct {
    cw_xml_out out;
    const cw_instances *instances;
    const char *location; /* of the output */
    cw_words taken_ids;   /* see write_ids.h */
    cw_json_tree attributes;
} cw_gml_writer;

void cw_gml_writer_free(cw_gml_writer *writer);

bool cw_gml_put_family(cw_gml_writer *writer, cw_family family);
