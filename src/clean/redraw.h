/* Writes the cleaned features, as the input of the cleaned complex. */
#pragma once

#include "clean/lines.h"

typedef struct {
    cw_map *map;
    const cw_lines_of_map *lines;
    const bool *is_layer_faulty; /* the polygons of the other layers stay as they are */
    cw_fault_log
        *invalid; /* counts the polygons that are written invalid, as those of fixed features may be */
} cw_cleaned_drawings;

/* `features` is the stream that they were drawn from, but with the repeats and without new ids. Fills the
 * store's cleaned input, and its list of the features that have lost their polygons. */
bool cw_redraw_features(cw_store *store, const cw_feature_stream *features, cw_cleaned_drawings drawings);
