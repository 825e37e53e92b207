/* One pass over a CityGML document, on all threads. */
#pragma once

#include "formats/citygml/instances.h"
#include "io/input.h"

typedef enum {
    /* Shelves the appearances and groups that concern other members, and wishes for what links lead to. It
     * imports features only for as long as the shelf is not used, and not for a recipe's function. */
    CW_GML_FIRST_PASS,
    CW_GML_SHELVING_PASS, /* shelves what was wished for */
    CW_GML_LAST_PASS,     /* imports features, with the sealed shelf */
} cw_gml_pass;

/* Has the first pass been all that it takes, so far? */
bool cw_gml_is_first_pass_enough(const cw_import *import, const cw_shelf *shelf);

/* The input decodes text. A pass that has imported all features also gives the source its reference system
 * and its header, and tells what it has passed over. */
bool cw_gml_run_pass(cw_import *import, cw_input *input, cw_shelf *shelf, cw_gml_pass pass);
