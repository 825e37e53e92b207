/* Changes to a family that keep the references between its features right. */
#pragma once

#include "model/feature.h"

/* Removes the features whose `keep` is false, the parts that this leaves without a parent, and all references
 * to them. The members of a group outlive it. Updates `keep` for those parts. */
bool cw_family_prune(cw_family *family, bool *keep, cw_arena *arena);

/* Adds each group to the parents of those of its children that lack it, as they do in CityJSON 1.0. */
bool cw_family_link_groups(cw_family family, cw_arena *arena);

/* Removes all references to features that are not in the family, and counts them. */
bool cw_family_forget_strangers(cw_family family, cw_arena *arena, uint64_t *count);

/* Gives each feature a new id, which the references to it follow. */
bool cw_family_set_ids(cw_family family, const cw_span *new_ids, cw_arena *arena);

/* Gives feature i the id "ID-N" where `suffixes[i]` is an N of 2 or more. */
bool cw_family_rename(cw_family family, const uint64_t *suffixes, cw_arena *arena);
