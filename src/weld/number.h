/* From labels to ids that count up in order of first appearance. */
#pragma once

#include "weld/engine.h"

/* Extends the map, the first members and the chains, and adds to the tally. Uses up the labels. */
bool cw_number_classes(cw_labelling *labelling);
