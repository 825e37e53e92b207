/* The templates of a city model as geometry, for formats that write an instance as what it shows. They have
 * to fit in memory. */
#pragma once

#include "extract/extract.h"
#include "formats/cityjson/numbering.h"
#include "json/value.h"

/* A zeroed one has no templates. Once it is open, any thread may ask it. */
typedef struct {
    CW_ARRAY(cw_geometry) templates;
    CW_ARRAY(cw_pair) first_templates; /* from each of these sources on, what to add to a template's index */
    cw_frame frame;
    cw_arena arena;
} cw_instances;

bool cw_instances_open(cw_instances *instances, cw_extract *extract);
void cw_instances_close(cw_instances *instances);

enum { CW_MATRIX_SIZE = 16 };

typedef struct {
    const cw_geometry *template;
    double matrix[CW_MATRIX_SIZE]; /* row by row */
    const double *point;
} cw_instance;

/* What an anchor of a feature of this source stands for. The tree is scratch. */
bool cw_instance_of(const cw_instances *instances, uint64_t source, const cw_geometry *anchor,
                    cw_json_tree *tree, cw_instance *instance);

/* The template in its place, in the coordinates of the store. Under degrees, a template is in metres. */
bool cw_instance_expand(const cw_instances *instances, const cw_instance *instance, cw_arena *arena,
                        cw_geometry *geometry);
