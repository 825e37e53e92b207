/* The cells that a stream of features uses, as a complex of their own. They are numbered, and directed, by
 * their first use. Its input cells are the uses. */
#pragma once

#include "extract/renumber.h"

/* A zeroed one is closed. It must not move while it is open. */
typedef struct {
    cw_complex complex;
    uint64_t uses_by_features[CW_SOLIDS + 1]; /* those by featureless cells follow */
    cw_renumbering renumbering;
} cw_subcomplex;

/* Takes the cells up to dimension `top`. It walks the stream twice, needs its face terms unless `top` is 0,
 * and adds a step to it. */
bool cw_subcomplex_open(cw_subcomplex *subcomplex, const cw_workspace *space, cw_feature_stream *stream,
                        unsigned top);
void cw_subcomplex_close(cw_subcomplex *subcomplex);
