/* STL, binary and ASCII. Each triangle has three vertices of its own. */
#pragma once

#include "formats/format.h"

enum { CW_STL_TITLE_SIZE = 80, CW_STL_HEAD_SIZE = 84, CW_STL_RECORD_SIZE = 50 };

/* The first CW_STL_RECORD_SIZE bytes of this are a binary record. */
typedef struct {
    float normal[3], corners[9];
    uint16_t attribute;
} cw_stl_record;

/* Takes both kinds. */
bool cw_stl_read(cw_import *import, cw_input *input);
bool cw_stl_recognise(cw_span start);
