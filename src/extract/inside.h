/* The inside of an extract. Only the files of this folder include this. */
#pragma once

#include "extract/extract.h"
#include "extract/labels.h"
#include "extract/mend.h"
#include "extract/notices.h"
#include "extract/subcomplex.h"

struct cw_extract {
    cw_store *store;
    const cw_selection *selection;
    const cw_deal *deal;
    bool keeps_schemas;
    cw_labels labels;
    const cw_placement *placement;
    bool has_new_geometry;
    bool is_north_first; /* the store */
    cw_frame frame;

    /* Of the writer at hand. */
    cw_numbering_need need;
    cw_notices notices;
    cw_warnings *notes;
    cw_mending mending, silent_mending;

    /* Of a part. Each is found when it is first asked for. */
    cw_numbering_need numbered;
    cw_subcomplex subcomplex;
    bool knows_sources, knows_box;
    cw_words sources; /* a term for each, negative if it gives no vertices; ascending */
    cw_box box;
};

/* The features of a part or of the whole, as the result has numbered them. */
cw_feature_stream *cw_extract_draw(const cw_extract *extract, cw_feature_request request);
