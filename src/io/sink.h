/* Bytes on their way to a descriptor, packed or not: the lower half of io/output.h. */
#pragma once

#include "base/text.h"

typedef struct cw_sink cw_sink;

/* Borrows the descriptor, and the name for messages. */
cw_sink *cw_sink_open(int descriptor, const char *name, bool packed);
void cw_sink_close(cw_sink **sink);

bool cw_sink_write(cw_sink *sink, cw_span bytes);

/* Writes all that is held back. Nothing may follow. */
bool cw_sink_finish(cw_sink *sink);
