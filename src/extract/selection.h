/* Which features and faces of a result go into an extract, and with what changes. It is a step on the
 * stream of the result's features. */
#pragma once

#include "model/geometry.h"
#include "result/features.h"

typedef struct cw_selection cw_selection;

/* It selects all until it is told otherwise. It must not outlive its store, which must not change. With a
 * box, it takes only the families that meet it; a featureless cell counts as a family. */
cw_selection *cw_selection_open(const cw_store *store, const cw_box *box);
void cw_selection_close(cw_selection **selection);

/* Leaves a feature out, with its parts, or else revises it as model/revision.h says. Features must ascend
 * from call to call. */
bool cw_selection_drop(cw_selection *selection, uint64_t feature);
bool cw_selection_revise(cw_selection *selection, uint64_t feature, cw_span revision);

/* Call it for every face in turn, or for none. A solid that loses a face becomes a set of surfaces. */
bool cw_selection_judge_face(cw_selection *selection, bool keep);

/* After this, a feature keeps only the faces that it gives one of the semantic types so named. */
bool cw_selection_keep_surface(cw_selection *selection, cw_span type);

/* Call after all those, and before the rest. Fails if a new id is that of another feature. */
bool cw_selection_finish(cw_selection *selection);

const cw_layer_moves *cw_selection_layer_moves(const cw_selection *selection);
bool cw_selection_has_new_geometry(const cw_selection *selection);

/* Widens a request by what the step needs to know. */
cw_feature_request cw_selection_widen(const cw_selection *selection, cw_feature_request request);

/* Applies it to a batch of the result's features. `boxes`, unless NULL, has room for a box for each family.
 * It gets those of the families that stay, as they were before they lost parts or faces. If the batch may
 * have repeats, `originals` is as in cw_group_statuses, and each fares as its original does. */
bool cw_selection_apply(const cw_selection *selection, const cw_view *originals, cw_feature_batch *batch,
                        cw_box *boxes);
