/* Runs the search for each kind of finding, and hands the findings out with the names of their sources and
 * features. They come sorted by feature, so the names cost one pass over the records that have any. */
#include "analysis/findings/findings.h"

#include "analysis/findings/search.h"
#include "catalogue/measures.h"
#include "catalogue/sources.h"
#include "model/record.h"
#include "result/complex.h"

struct cw_findings {
    cw_search search;

    /* Of the finding that was handed out last. */
    cw_source_name source;
    uint64_t feature;
    cw_feature decoded;
    cw_arena arena;

    cw_cache records, entries, corner_ends;
};

const char *cw_finding_name(cw_finding_kind kind) {
    static const char *const names[CW_FINDING_KINDS] = {
        [CW_NEAR_MISS] = "near_miss",
        [CW_T_JUNCTION] = "t_junction",
        [CW_CROSSING] = "crossing",
        [CW_THIN_GAP] = "thin_gap",
        [CW_COLLAPSED_CELL] = "collapsed_cell",
        [CW_COLLAPSED_FEATURE] = "collapsed_feature",
        [CW_PINCHED_RING] = "pinched_ring",
        [CW_OPEN_SOLID] = "open_solid",
        [CW_BRANCHING_EDGE] = "branching_edge",
        [CW_FLIPPED_NEIGHBOUR] = "flipped_neighbour",
    };
    return names[kind];
}

static bool open_search(cw_search *search, double reach) {
    const cw_store *store = search->store;
    if (!(reach >= 1 && reach <= CW_GREATEST_REACH))
        return cw_fail("the reach is a multiple of epsilon, and must lie between 1 and %g",
                       CW_GREATEST_REACH);
    CW_TRY(cw_require_finished(store));
    CW_TRY(cw_metric_of(store, &search->metric));
    double max_shift;
    CW_TRY(cw_complex_extent(cw_result(store), &search->extent, &max_shift));
    search->reach = reach * search->metric.epsilon;
    search->is_flat = search->extent.least[2] == search->extent.greatest[2];
    search->by_cell = cw_sorter_open(cw_store_space(store), CW_FINDINGS_SORTER_PARTS);
    CW_TRY(search->by_cell);
    search->by_feature = cw_sorter_open(cw_store_space(store), CW_FINDINGS_SORTER_PARTS);
    return search->by_feature != NULL;
}

static bool search_all(cw_search *search, double reach) {
    CW_TRY(open_search(search, reach));
    CW_TRY(cw_count_edge_uses(search));
    CW_TRY(cw_search_edge_uses(search));
    CW_TRY(cw_search_near_misses(search));
    CW_TRY(cw_search_junctions(search));
    CW_TRY(cw_search_crossings(search));
    CW_TRY(cw_search_collapsed_cells(search));
    CW_TRY(cw_search_features(search));
    return cw_trace_notes(search);
}

cw_findings *cw_findings_open(cw_store *store, double reach) {
    cw_findings *findings = cw_allocate(sizeof *findings);
    CW_TRY(findings);
    *findings = (cw_findings){.search.store = store,
                              .feature = CW_NONE,
                              .records = CW_CACHE_FOR_SCAN,
                              .entries = CW_CACHE_FOR_SCAN,
                              .corner_ends = CW_CACHE_FOR_SCAN};
    if (!search_all(&findings->search, reach))
        cw_findings_close(&findings);
    return findings;
}

void cw_findings_close(cw_findings **findings) {
    cw_findings *closed = *findings;
    if (!closed)
        return;
    cw_column_close(&closed->search.edge_uses);
    cw_sorter_close(&closed->search.by_cell);
    cw_sorter_close(&closed->search.by_feature);
    cw_source_name_free(&closed->source);
    cw_arena_free(&closed->arena);
    cw_cache_free(&closed->records);
    cw_cache_free(&closed->entries);
    cw_cache_free(&closed->corner_ends);
    cw_free(closed);
    *findings = NULL;
}

uint64_t cw_findings_count(const cw_findings *findings, cw_finding_kind kind) {
    return findings->search.counts[kind];
}

static bool name_feature(cw_findings *findings, uint64_t number) {
    const cw_store *store = findings->search.store;
    const cw_input_tables *input = cw_store_input(store);
    findings->feature = number;
    findings->decoded = (cw_feature){0};
    if (number == CW_NONE)
        return true;

    uint64_t first_corner;
    uint64_t end_of_corners;
    CW_TRY(cw_corners_of_feature(store, &findings->corner_ends, number, &first_corner, &end_of_corners));
    cw_span record;
    CW_TRY(cw_cached_bytes(&findings->records, &input->features, number, &record));
    cw_arena_clear(&findings->arena);
    CW_TRY(cw_feature_decode(record, end_of_corners - first_corner, &findings->arena, &findings->decoded));

    const cw_feature_entry *entry = cw_cached_row(&findings->entries, &input->feature_index.view, number);
    CW_TRY(entry);
    findings->decoded.place = entry->place;
    return true;
}

bool cw_findings_next(cw_findings *findings, cw_finding *finding, bool *found) {
    cw_sorted noted;
    CW_TRY(cw_sorter_next(findings->search.by_feature, &noted));
    *found = noted.found;
    if (!noted.found)
        return true;
    cw_origin origin = {.source = noted.major, .feature = noted.minor};
    CW_TRY(cw_source_name_find(&findings->source, findings->search.store, origin.source));
    if (origin.feature != findings->feature)
        CW_TRY(name_feature(findings, origin.feature));

    const cw_spot *spot = noted.data;
    *finding = (cw_finding){.kind = spot->kind,
                            .dimension = spot->dimension,
                            .cell = spot->cell,
                            .point = {spot->point[0], spot->point[1], spot->point[2]},
                            .distance = spot->distance,
                            .source = findings->source.name,
                            .feature = findings->decoded.id,
                            .place = findings->decoded.place};
    return true;
}
