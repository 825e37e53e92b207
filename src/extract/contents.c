/* What an extract holds: its sources and tables, its box and its points. The store knows these for the whole.
 * For a part they take a pass over its features, which reads no points if only the sources are asked for. */
#include "catalogue/sources.h"
#include "extract/inside.h"

#include "result/complex.h"
#include "result/heights.h"

static bool walk(const cw_extract *extract, bool without_points, cw_feature_step visit, void *context) {
    cw_feature_request request = {.with_featureless_cells = true, .without_points = without_points};
    CW_AUTO_FEATURES *features = cw_extract_draw(extract, request);
    CW_TRY(features);
    return cw_features_each(features, cw_extract_space(extract)->threads, visit, context);
}

static bool has_vertices(const cw_feature *feature) {
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (feature->geometries[i].role != CW_LOOSE && feature->geometries[i].corner_count > 0)
            return true;
    return false;
}

/* Features of one source follow each other, so each source is listed a few times at most. */
static bool note_source(cw_words *sources, uint64_t term) {
    uint64_t *last = sources->count > 0 ? &sources->items[sources->count - 1] : NULL;
    if (!last || cw_term_cell(*last) != cw_term_cell(term))
        return cw_push(sources, term);
    *last = CW_MIN(*last, term);
    return true;
}

typedef struct {
    cw_extract *extract;
    bool with_box;
} survey;

static bool survey_batch(void *context, cw_job *job, cw_feature_batch *batch) {
    const survey *asked = context;
    CW_AUTO cw_words sources = {0};
    cw_box box = CW_EMPTY_BOX;
    CW_EACH_FEATURE (feature, batch) {
        CW_TRY(note_source(&sources, cw_term(feature->source, !has_vertices(feature))));
        cw_box own = asked->with_box ? cw_feature_box(feature) : CW_EMPTY_BOX;
        cw_box_join(&box, &own);
    }

    CW_TRY(cw_gate_enter(job, 0));
    for (size_t i = 0; i < sources.count; i++)
        CW_TRY(note_source(&asked->extract->sources, sources.items[i]));
    cw_box_join(&asked->extract->box, &box);
    cw_gate_leave(job, 0);
    return true;
}

static bool survey_part(cw_extract *extract, bool with_box) {
    extract->sources.count = 0;
    if (with_box)
        extract->box = CW_EMPTY_BOX;
    CW_TRY(walk(extract, !with_box, survey_batch, &(survey){.extract = extract, .with_box = with_box}));

    /* Featureless cells bring their sources again, out of order. */
    cw_words *sources = &extract->sources;
    size_t listed = cw_sort_distinct(sources->items, sources->count);
    sources->count = 0;
    for (size_t i = 0; i < listed; i++)
        CW_TRY(note_source(sources, sources->items[i]));
    extract->knows_sources = true;
    extract->knows_box |= with_box;
    return true;
}

typedef struct {
    const uint64_t *next_term;
    cw_source_visitor visit;
    void *context;
} source_walk;

static bool show_source(void *context, uint64_t number, const cw_source *source) {
    source_walk *walked = context;
    cw_source shown = *source;
    memset(shown.count, 0, sizeof shown.count);
    shown.count[0] = !cw_term_is_negative(*walked->next_term++);
    return walked->visit(walked->context, number, &shown);
}

bool cw_extract_sources(cw_extract *extract, cw_source_visitor visit, void *context) {
    if (cw_extract_is_whole(extract))
        return cw_sources_scan(extract->store, 0, cw_source_count(extract->store), visit, context);
    if (!extract->knows_sources)
        CW_TRY(survey_part(extract, false));

    const cw_words *terms = &extract->sources;
    source_walk walked = {.next_term = terms->items, .visit = visit, .context = context};
    for (size_t start = 0; start < terms->count;) {
        uint64_t first = cw_term_cell(terms->items[start]);
        size_t count = 1;
        while (start + count < terms->count && cw_term_cell(terms->items[start + count]) == first + count)
            count++;
        CW_TRY(cw_sources_scan(extract->store, first, first + count, show_source, &walked));
        start += count;
    }
    return true;
}

typedef struct {
    const cw_deal *deal;
    cw_table_visitor visit;
    void *context;
} table_walk;

static bool show_tables(void *context, uint64_t number, const cw_source *source) {
    (void)number;
    const table_walk *walked = context;
    for (cw_source_table table = {0}; cw_next_table(source, &table);)
        if (!walked->deal || cw_deal_has_table(walked->deal, source, &table))
            CW_TRY(walked->visit(walked->context, source, &table));
    return true;
}

bool cw_extract_tables(cw_extract *extract, cw_table_visitor visit, void *context) {
    table_walk walked = {.deal = extract->deal, .visit = visit, .context = context};
    if (!extract->deal)
        return cw_sources_scan(extract->store, 0, cw_source_count(extract->store), show_tables, &walked);
    if (cw_deal_division(extract->deal).tile_size > 0)
        return cw_extract_sources(extract, show_tables, &walked);
    return cw_deal_sources(extract->deal, show_tables, &walked);
}

bool cw_extract_box(cw_extract *extract, cw_box *box) {
    double max_shift;
    if (cw_extract_is_whole(extract))
        return cw_complex_extent(cw_result(extract->store), box, &max_shift);
    *box = CW_EMPTY_BOX;
    if (extract->numbered != CW_NUMBERS_NOTHING) {
        CW_TRY(cw_complex_extent(&extract->subcomplex.complex, box, &max_shift));
        if (!cw_has_own_heights(extract->store))
            return true;
    }
    if (!extract->knows_box)
        CW_TRY(survey_part(extract, true));
    cw_box_join(box, &extract->box);
    return true;
}

typedef struct {
    const cw_extract *extract;
    const cw_intervals *sources; /* NULL for all */
    cw_points_visitor visit;
    void *context;
    size_t stride;
} point_scan;

static bool show_rows(void *context, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    const point_scan *scan = context;
    return scan->visit(scan->context, (const double *)rows, count, scan->stride);
}

static bool scan_table(point_scan scan, const cw_column *table, uint64_t first, uint64_t end) {
    scan.stride = table->view.fields;
    return cw_view_scan(&table->view, cw_extract_space(scan.extract), first, end, show_rows, &scan);
}

static bool show_corners(void *context, cw_job *job, cw_feature_batch *batch) {
    const point_scan *scan = context;
    CW_TRY(cw_gate_enter(job, 0));
    CW_EACH_FEATURE (feature, batch) {
        if (scan->sources && !cw_intervals_hold(scan->sources, feature->source))
            continue;
        for (size_t i = 0; i < feature->geometry_count; i++) {
            const cw_geometry *geometry = &feature->geometries[i];
            if (geometry->role != CW_LOOSE)
                CW_TRY(scan->visit(scan->context, geometry->points, geometry->corner_count, 3));
        }
    }
    cw_gate_leave(job, 0);
    return true;
}

bool cw_extract_scan_positions(cw_extract *extract, cw_points_visitor visit, void *context) {
    point_scan scan = {.extract = extract, .visit = visit, .context = context};
    if (!cw_extract_is_whole(extract) && extract->need == CW_NUMBERS_NOTHING)
        return walk(extract, false, show_corners, &scan);
    const cw_column *positions = cw_positions(cw_extract_cells(extract));
    return scan_table(scan, positions, 0, cw_rows(positions));
}

/* The vertices of sources that follow each other are one range of rows. */
static bool extend_range(void *context, uint64_t number, const cw_source *source) {
    (void)number;
    uint64_t *range = context;
    if (!source->elsewhere) {
        range[0] = CW_MIN(range[0], source->first[0]);
        range[1] = source->first[0] + source->count[0];
    }
    return true;
}

bool cw_extract_scan_input(cw_extract *extract, const cw_intervals *sources, cw_points_visitor visit,
                           void *context) {
    point_scan scan = {.extract = extract, .sources = sources, .visit = visit, .context = context};
    if (!cw_extract_is_whole(extract))
        return walk(extract, false, show_corners, &scan);
    for (size_t i = 0; i < sources->count; i += 2) {
        uint64_t range[2] = {CW_NONE, 0};
        CW_TRY(
            cw_sources_scan(extract->store, sources->items[i], sources->items[i + 1], extend_range, range));
        CW_TRY(scan_table(scan, &cw_store_input(extract->store)->points, range[0], range[1]));
    }
    return true;
}
