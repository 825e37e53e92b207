/* A family of the result as words, with its points, vertices and the terms of its faces and solids. This is
 * for scratch data, and no part of the store's format. */
#pragma once

#include "model/feature.h"
#include "store/lists.h"

/* Adds a list to the batch. */
bool cw_pack_family(cw_family family, cw_list_batch *packed);

/* The family borrows from the words, which it may change, and from the arena. */
bool cw_unpack_family(uint64_t *words, cw_arena *arena, cw_family *family);

/* Does it stand for a featureless cell? */
bool cw_packed_family_is_featureless(const uint64_t *words);
