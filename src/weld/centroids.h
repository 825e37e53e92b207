/* Where the classes of vertices lie. */
#pragma once

#include "weld/weld.h"

typedef struct {
    cw_complex *complex; /* the weld's, or a later one */
    const cw_view *map;  /* for each input vertex the term of its class there */
    const cw_view *pins; /* for each class the point at which it has to lie, or CW_NONE; may be NULL */
    uint64_t old_inputs;
} cw_placing;

/* Gives positions to the classes that the input vertices from `old_inputs` on have begun or joined. */
bool cw_locate_classes(const cw_weld *weld, cw_placing placing);
