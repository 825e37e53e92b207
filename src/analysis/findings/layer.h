/* Findings as point features, so that every format of features can write them. */
#pragma once

#include "analysis/findings/findings.h"

/* Adds the remaining findings of `store` to `layer`, another store, as one source in the same reference
 * system. The attributes are kind, dimension, cell, distance, source, feature and place. */
bool cw_findings_into_layer(cw_findings *findings, const cw_store *store, cw_store *layer);
