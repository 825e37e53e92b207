/* Features as the bytes that a store keeps. */
#pragma once

#include "model/feature.h"

/* Appends all but what has a table of its own: corners, points, and what cw_feature_entry holds. */
void cw_feature_encode(const cw_feature *feature, cw_text *record);

/* The feature borrows from `record` and the arena. `corner_count` is what its corners list holds. */
bool cw_feature_decode(cw_span record, size_t corner_count, cw_arena *arena, cw_feature *feature);

/* See cw_feature_entry. It is even if the feature has an id, and odd if not. */
uint64_t cw_feature_key(const cw_feature *feature);
