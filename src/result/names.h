/* How messages and layers of faults name a feature. */
#pragma once

#include "catalogue/sources.h"
#include "model/feature.h"

/* By its id, or else by its number, with its file and its line or record. A whole file may be one line. The
 * id gets the suffix that the feature's status gives it. */
bool cw_put_feature_name(cw_text *text, const cw_store *store, const cw_feature *feature, uint64_t status,
                         cw_source_name *known);

/* Puts its file, its place and its id in front of the last error, if that is the input's fault. Always false.
 */
bool cw_fail_in_feature(const cw_store *store, const cw_feature *feature);
