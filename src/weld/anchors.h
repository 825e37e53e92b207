/* The classes of fixed vertices. A vertex's anchor is the nearest fixed vertex within ε of it, and of those
 * that are equally near the first. The vertices of one anchor are a class, which lies at it. */
#pragma once

#include "weld/weld.h"

/* Opens a scratch column that has for each input vertex its anchor, or CW_NONE. */
bool cw_find_anchors(const cw_weld *weld, cw_column *anchors);

/* Labels the vertices that the engine has left out. */
bool cw_label_anchored(cw_labelling *labelling);

/* Once they are numbered. Opens a scratch column that has for each class the point of its anchor, or CW_NONE.
 */
bool cw_pin_classes(const cw_weld *weld, const cw_view *anchors, cw_column *pins);
