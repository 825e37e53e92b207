/* How a team writes one file: the other ranks put their text aside, and then hand it to the first in turn. */
#pragma once

#include "io/sink.h"
#include "store/lists.h"

/* `waiting` starts zeroed. */
bool cw_relay_put_aside(const cw_workspace *space, cw_lists *waiting, cw_span text);

/* Collective. Only the first rank has a sink. It leaves out the first `skipped` bytes that it gets. */
bool cw_relay_hand_over(const cw_workspace *space, cw_lists *waiting, cw_sink *sink, size_t skipped);
