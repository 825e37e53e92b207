/* The report: one HTML page that needs nothing else. This writes its data, and the page's scripts lay it out.
 *
 * Every part has a cap, and the caps add up to less than 10 MB, so that a browser opens the report of any
 * store. It costs the search for findings, the plan, and a join of the input vertices with their positions.
 */
#include "analysis/findings/findings.h"
#include "analysis/space.h"
#include "catalogue/measures.h"
#include "formats/format.h"
#include "report/page.h"
#include "report/plan.h"
#include "report/seams.h"
#include "result/complex.h"
#include "result/map.h"
#include "json/write.h"

enum { MOST_SOURCES = 120, MOST_OF_A_KIND = 2000, MOST_BYTES_OF_A_KIND = 330000, MOST_NAME_BYTES = 200 };
enum { SHIFT_BINS = 24 };

/* Text is handed to the output in runs of this size. */
#define WRITE_BYTES (64 * CW_KIB)

static void put_count(cw_text *json, const char *key, uint64_t count) {
    cw_json_put_key(json, key);
    cw_put_integer(json, (int64_t)count);
}

static void put_real(cw_text *json, const char *key, double value) {
    if (isfinite(value)) {
        cw_json_put_key(json, key);
        cw_put_real(json, value);
    }
}

/* A long name keeps its end. No "<" is left in it, so it cannot close the script element that holds it. */
static void put_name(cw_text *json, const char *key, cw_span name) {
    CW_AUTO cw_text quoted = {0};
    size_t cut = name.size - CW_MIN(name.size, MOST_NAME_BYTES);
    while (cut && cut < name.size && (name.data[cut] & 0xC0) == 0x80)
        cut++;
    cw_json_put_string(&quoted, (cw_span){.data = name.data + cut, .size = name.size - cut});
    json->failed |= quoted.failed;
    cw_json_put_key(json, key);
    for (size_t i = 0; i < quoted.count; i++) {
        if (quoted.items[i] == '<')
            cw_put(json, "\\u003c");
        else
            cw_put_char(json, quoted.items[i]);
        bool is_opening_quote = i == 0;
        if (is_opening_quote && cut > 0)
            cw_put(json, "…");
    }
}

static void open_member(cw_text *json, const char *key, char bracket) {
    if (key)
        cw_json_put_key(json, key);
    else
        cw_json_put_comma(json);
    cw_put_char(json, bracket);
}

static void put_counts(cw_text *json, const cw_store *store) {
    const cw_settings *settings = cw_store_settings(store);
    put_real(json, "epsilon", settings->epsilon);
    put_count(json, "inMetres", settings->epsilon_in_metres);
    put_count(json, "geographic", cw_store_units(store)->geographic);
    put_count(json, "features", cw_list_count(&cw_store_input(store)->features));
    put_count(json, "repeats", cw_store_repeats(store)->repeats);
    put_count(json, "splits", cw_edge_cut_count(cw_result(store)));
    open_member(json, "cells", '[');
    for (unsigned dimension = 0; dimension <= cw_result_dimension(store); dimension++) {
        open_member(json, NULL, '{');
        put_count(json, "input", cw_input_count(store, dimension));
        put_count(json, "output", cw_cell_count(cw_result(store), dimension));
        put_count(json, "collapsed", cw_collapsed_count(cw_result(store), dimension));
        cw_put_char(json, '}');
    }
    cw_put_char(json, ']');
}

static bool put_source(void *context, uint64_t number, const cw_source *source) {
    (void)number;
    open_member(context, NULL, '{');
    put_name(context, "name", source->name);
    put_count(context, "vertices", source->count[0]);
    cw_put_char(context, '}');
    return true;
}

static bool put_sources(cw_text *json, const cw_store *store) {
    put_count(json, "sourceCount", cw_source_count(store));
    open_member(json, "sources", '[');
    CW_TRY(cw_sources_scan(store, 0, CW_MIN(cw_source_count(store), MOST_SOURCES), put_source, json));
    cw_put_char(json, ']');
    return true;
}

typedef struct {
    const cw_join *positions;
    cw_metric metric;
    double greatest, bins[SHIFT_BINS];
} shift_count;

static bool count_shifts(void *context, uint64_t first, size_t count, uint64_t *points) {
    shift_count *shifts = context;
    CW_AUTO cw_words rows = {0};
    CW_TRY(cw_view_load(&shifts->positions->view, first, count, &rows));
    for (size_t i = 0; i < count; i++) {
        double shift = cw_distance_between(&shifts->metric, (const double *)points + 3 * i,
                                           ((const cw_position *)rows.items)[i].point);
        if (shift > 0)
            shifts->bins[(size_t)fmin(shift / shifts->greatest * SHIFT_BINS, SHIFT_BINS - 1)]++;
    }
    return true;
}

static bool put_shifts(cw_text *json, const cw_store *store, double greatest) {
    const cw_workspace *space = cw_store_space(store);
    const cw_view *points = &cw_store_input(store)->points.view;
    const cw_vertex_map vertices = cw_vertex_map_of(cw_result(store));
    CW_AUTO_JOIN positions = {0};
    shift_count shifts = {.positions = &positions, .greatest = greatest};
    CW_TRY(cw_metric_of(store, &shifts.metric));
    CW_TRY(cw_join_open(&positions, space, &vertices.view, 0, CW_TERM_KEYS,
                        &cw_positions(cw_result(store))->view));
    CW_TRY(cw_view_scan(points, space, 0, points->rows, count_shifts, &shifts));
    put_name(json, "unit", cw_span_of(shifts.metric.unit));
    put_real(json, "maxShift", greatest);
    cw_json_put_key(json, "shifts");
    cw_json_put_reals(json, shifts.bins, SHIFT_BINS);
    return true;
}

static void put_finding(cw_text *json, const cw_finding *finding) {
    open_member(json, NULL, '{');
    put_name(json, "kind", cw_span_of(cw_finding_name(finding->kind)));
    put_count(json, "dimension", finding->dimension);
    put_real(json, "x", finding->point[0]);
    put_real(json, "y", finding->point[1]);
    put_real(json, "z", finding->point[2]);
    put_real(json, "distance", finding->distance);
    put_name(json, "source", finding->source);
    if (finding->feature.data)
        put_name(json, "feature", finding->feature);
    if (finding->place)
        put_count(json, "place", finding->place);
    cw_put_char(json, '}');
}

typedef struct {
    double seen, listed, bytes;
} kind_tally;

/* Of a kind that has too many, it lists an even share: as many as are due by their number and their bytes. */
static bool put_findings(cw_text *json, cw_store *store, const cw_frame *frame) {
    CW_AUTO_FINDINGS *findings = cw_findings_open(store, CW_DEFAULT_REACH);
    CW_TRY(findings);
    open_member(json, "findingCounts", '{');
    for (cw_finding_kind kind = 0; kind < CW_FINDING_KINDS; kind++)
        put_count(json, cw_finding_name(kind), cw_findings_count(findings, kind));
    cw_put_char(json, '}');
    open_member(json, "findings", '[');
    kind_tally tallies[CW_FINDING_KINDS] = {{0}};
    for (;;) {
        cw_finding finding;
        bool found;
        CW_TRY(cw_findings_next(findings, &finding, &found));
        if (!found)
            break;
        kind_tally *tally = &tallies[finding.kind];
        tally->seen++;
        double share = tally->seen / (double)cw_findings_count(findings, finding.kind);
        if (tally->listed >= share * MOST_OF_A_KIND || tally->bytes >= share * MOST_BYTES_OF_A_KIND)
            continue;
        if (frame->north_first)
            cw_swap_axes(finding.point, 1, 3);
        size_t before = json->count;
        put_finding(json, &finding);
        tally->listed++;
        tally->bytes += (double)(json->count - before);
    }
    cw_put_char(json, ']');
    return true;
}

/* Without padding, which the page does not need. */
static bool write_base64(cw_output *output, cw_text *page, const uint8_t *bytes, size_t count) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    enum {
        GROUP_BYTES = 3,
        GROUP_BITS = 8 * GROUP_BYTES,
        DIGIT_BITS = 6,
        DIGIT_MASK = (1 << DIGIT_BITS) - 1
    };
    for (size_t at = 0; at < count; at += GROUP_BYTES) {
        size_t taken = CW_MIN(count - at, GROUP_BYTES);
        uint32_t group = 0;
        for (size_t i = 0; i < taken; i++)
            group |= (uint32_t)bytes[at + i] << (GROUP_BITS - 8 * (i + 1));
        for (size_t i = 0; i <= taken; i++)
            cw_put_char(page, digits[group >> (GROUP_BITS - DIGIT_BITS * (i + 1)) & DIGIT_MASK]);
        if (page->count >= WRITE_BYTES)
            CW_TRY(cw_output_write(output, NULL, page));
    }
    return true;
}

static bool write_plan(cw_output *output, cw_text *page, cw_store *store, const cw_box *extent) {
    CW_SCOPED(cw_plan_free) cw_plan plan = {0};
    CW_TRY(cw_draw_plan(store, extent, &plan));
    open_member(page, "plan", '{');
    put_real(page, "left", extent->least[0]);
    put_real(page, "bottom", extent->least[1]);
    put_real(page, "right", extent->greatest[0]);
    put_real(page, "top", extent->greatest[1]);
    put_count(page, "flat", extent->least[2] == extent->greatest[2]);
    put_real(page, "unit", plan.unit);
    put_count(page, "width", plan.width);
    put_count(page, "height", plan.height);
    put_count(page, "seamsWithin", plan.seams[CW_SEAM_WITHIN]);
    put_count(page, "seamsAcross", plan.seams[CW_SEAM_ACROSS]);
    open_member(page, "bytes", '"');
    CW_TRY(write_base64(output, page, (const uint8_t *)plan.bytes.items, plan.bytes.count));
    cw_put(page, "\"}");
    return true;
}

static bool write_report(const cw_export *export) {
    cw_store *store = cw_extract_store(export->extract);
    cw_output *output = cw_outputs_add(export->outputs, export->path);
    CW_TRY(output);
    cw_box extent;
    double max_shift;
    CW_TRY(cw_complex_extent(cw_result(store), &extent, &max_shift));

    CW_AUTO cw_text page = {0};
    cw_put(&page, cw_page_before_data);
    cw_put_char(&page, '{');
    put_counts(&page, store);
    CW_TRY(put_sources(&page, store));
    CW_TRY(put_shifts(&page, store, max_shift));
    cw_frame frame;
    CW_TRY(cw_frame_of(store, &frame));
    CW_TRY(put_findings(&page, store, &frame));
    extent = cw_box_easting_first(&frame, extent);
    CW_TRY(write_plan(output, &page, store, &extent));
    cw_put_char(&page, '}');
    cw_put(&page, cw_page_after_data);
    return cw_output_write(output, NULL, &page);
}

const cw_format cw_format_report = {.name = "report", .extensions = ".html .htm", .write = write_report};
