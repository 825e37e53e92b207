/* Features as bytes that need no store: a snapshot of a whole one, and a revision, which holds what a recipe
 * has changed of one. Neither is part of the store's format. */
#pragma once

#include "model/feature.h"

/* Appends the feature with its points, and its corners if it has any, but no terms. */
void cw_snapshot_take(const cw_feature *feature, cw_text *snapshot);

/* The feature borrows its texts from the snapshot. Its arrays lie in the arena, and may be changed. */
bool cw_snapshot_restore(cw_span snapshot, cw_arena *arena, cw_feature *feature);

enum {
    CW_REVISES_ID = 1 << 0,
    CW_REVISES_TYPE = 1 << 1,
    CW_REVISES_ATTRIBUTES = 1 << 2,
    CW_REVISES_LAYER = 1 << 3,
    CW_REVISES_GEOMETRY = 1 << 4,
};

/* Appends a revision that gives these members the values which they have in `revised`. */
void cw_revision_encode(unsigned members, const cw_feature *revised, cw_text *revision);

/* Does it change any of these? An empty revision changes nothing. */
static inline bool cw_revises(cw_span revision, unsigned members) {
    return revision.size > 0 && ((uint8_t)revision.data[0] & members) != 0;
}

/* The layer that it gives; empty if it leaves that alone. */
cw_span cw_revised_layer(cw_span revision);

/* Applies the feature's `revision`, but for the id. New geometry has no corners, and loose geometry stays. */
bool cw_feature_revise(cw_feature *feature, cw_arena *arena);

/* Applies the ids of the revisions, to the features and to the references between them. */
bool cw_family_revise_ids(cw_family family, cw_arena *arena);
