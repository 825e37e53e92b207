#include "analysis/findings/search.h"
#include "catalogue/measures.h"

#include "result/complex.h"

/* Findings wait in two sorts: by cell, to be traced to their features, and by feature, to be named. The key
 * of the first is a cell's dimension, whether it is an input cell, and its number. */
enum { DIMENSION_SHIFT = 59, INPUT_SHIFT = 58, KIND_SHIFT = 59, SORTER_PARTS = 8 };

struct cw_findings {
    cw_search search;
    uint64_t source, feature; /* those that the following describe */
    cw_text source_name;
    cw_list_batch records;
    cw_cursor owners, corner_ends;
    cw_arena arena;
    cw_feature decoded;
};

const char *cw_finding_name(cw_finding_kind kind) {
    static const char *const names[CW_FINDING_KINDS] = {
        "near_miss",         "t_junction",   "crossing",   "thin_gap",       "collapsed_cell",
        "collapsed_feature", "pinched_ring", "open_solid", "branching_edge", "flipped_neighbour",
    };
    return names[kind];
}

static bool note_by_cell(cw_search *search, const cw_spot *spot, bool is_input, uint64_t cell,
                         uint64_t other) {
    return cw_sorter_add(search->by_cell,
                         (uint64_t)spot->dimension << DIMENSION_SHIFT | (uint64_t)is_input << INPUT_SHIFT |
                             cell,
                         (uint64_t)spot->kind << KIND_SHIFT | other, spot, sizeof *spot);
}

bool cw_note_at_cell(cw_search *search, const cw_spot *spot, uint64_t other) {
    return note_by_cell(search, spot, false, spot->cell, other);
}

bool cw_note_at_input(cw_search *search, const cw_spot *spot, uint64_t input) {
    return note_by_cell(search, spot, true, input, 0);
}

bool cw_note_at_origin(cw_search *search, const cw_spot *spot, cw_origin origin) {
    search->counts[spot->kind]++;
    return cw_sorter_add(search->by_feature, origin.source, origin.feature, spot, sizeof *spot);
}

/* Traces the run of findings that `noted` starts: those whose cells are of one sort. */
static bool trace_run(cw_search *search, cw_sorted *noted) {
    uint64_t run = noted->major >> INPUT_SHIFT;
    unsigned dimension = (unsigned)(noted->major >> DIMENSION_SHIFT);
    CW_AUTO_ORIGINS origins;
    cw_origins_start(&origins, search->store, dimension);
    CW_AUTO_COLUMN vertex_owners = {0};
    CW_SCOPED(cw_cursor_free) cw_cursor owners = {.view = &vertex_owners.view};
    CW_TRY(dimension > 0 || cw_vertex_owners(search->store, &vertex_owners));
    while (noted->found && noted->major >> INPUT_SHIFT == run) {
        uint64_t cell = noted->major - (run << INPUT_SHIFT);
        cw_origin origin;
        CW_TRY((run & 1) || cw_first_member(&origins, cell, &cell));
        CW_TRY(cw_origin_of_input(&origins, cell, &origin));
        CW_TRY(dimension > 0 || cw_cursor_word(&owners, cell, &origin.feature));
        CW_TRY(cw_note_at_origin(search, noted->data, origin) && cw_sorter_next(search->by_cell, noted));
    }
    return true;
}

static bool trace_origins(cw_search *search) {
    cw_sorted noted;
    CW_TRY(cw_sorter_next(search->by_cell, &noted));
    while (noted.found)
        CW_TRY(trace_run(search, &noted));
    cw_sorter_close(&search->by_cell);
    return true;
}

static bool search_all(cw_search *search, double reach) {
    const cw_store *store = search->store;
    if (!(reach >= 1 && reach <= CW_GREATEST_REACH))
        return cw_fail("the reach is a multiple of epsilon, and must lie between 1 and %g",
                       CW_GREATEST_REACH);
    double max_shift;
    CW_TRY(cw_require_finished(store) && cw_metric_of(store, &search->metric));
    CW_TRY(cw_complex_extent(cw_result(store), &search->extent, &max_shift));
    search->reach = reach * search->metric.epsilon;
    search->is_flat = search->extent.least[2] == search->extent.greatest[2];
    CW_TRY(search->by_cell = cw_sorter_open(cw_store_space(store), SORTER_PARTS));
    CW_TRY(search->by_feature = cw_sorter_open(cw_store_space(store), SORTER_PARTS));
    return cw_count_edge_uses(search) && cw_search_edge_uses(search) && cw_search_near_misses(search) &&
           cw_search_junctions(search) && cw_search_crossings(search) && cw_search_collapsed_cells(search) &&
           cw_search_features(search) && trace_origins(search);
}

cw_findings *cw_findings_open(cw_store *store, double reach) {
    cw_findings *findings = cw_allocate(sizeof *findings);
    CW_TRY(findings);
    *findings = (cw_findings){{store},
                              .source = CW_NONE,
                              .feature = CW_NONE,
                              .owners.view = &cw_store_input(store)->feature_index.view,
                              .corner_ends.view = &cw_store_input(store)->corners.ends.view};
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
    cw_free(closed->source_name.items);
    cw_list_batch_free(&closed->records);
    cw_free(closed->owners.rows.items);
    cw_free(closed->corner_ends.rows.items);
    cw_arena_free(&closed->arena);
    cw_free(closed);
    *findings = NULL;
}

uint64_t cw_findings_count(const cw_findings *findings, cw_finding_kind kind) {
    return findings->search.counts[kind];
}

static bool name_source(void *context, uint64_t number, const cw_source *source) {
    cw_findings *findings = context;
    findings->source = number;
    findings->source_name.count = 0;
    cw_put_span(&findings->source_name, source->name);
    return !findings->source_name.failed;
}

static bool name_feature(cw_findings *findings, uint64_t number) {
    const cw_store *store = findings->search.store;
    cw_list_batch *records = &findings->records;
    findings->feature = number;
    findings->decoded = (cw_feature){0};
    if (number == CW_NONE)
        return true;
    if (number < records->first || number >= records->first + records->ends.count) {
        CW_TRY(cw_lists_measure(&cw_store_input(store)->features, number,
                                cw_list_count(&cw_store_input(store)->features),
                                cw_batch_items(cw_store_space(store)), records));
        CW_TRY(cw_lists_fill(&cw_store_input(store)->features, records));
    }
    uint64_t start = 0, end;
    CW_TRY(number == 0 || cw_cursor_word(&findings->corner_ends, number - 1, &start));
    CW_TRY(cw_cursor_word(&findings->corner_ends, number, &end));
    cw_arena_clear(&findings->arena);
    CW_TRY(cw_feature_decode(cw_list_bytes(records, number - records->first), end - start, &findings->arena,
                             &findings->decoded));
    const cw_feature_entry *owner = (const cw_feature_entry *)cw_cursor_at(&findings->owners, number);
    return owner && (findings->decoded.place = owner->place, true);
}

bool cw_findings_next(cw_findings *findings, cw_finding *finding, bool *found) {
    cw_sorted noted;
    CW_TRY(cw_sorter_next(findings->search.by_feature, &noted));
    *found = noted.found;
    if (!noted.found)
        return true;
    CW_TRY(noted.major == findings->source ||
           cw_sources_scan(findings->search.store, noted.major, noted.major + 1, name_source, findings));
    CW_TRY(noted.minor == findings->feature || name_feature(findings, noted.minor));
    const cw_spot *spot = noted.data;
    *finding = (cw_finding){spot->kind,           spot->dimension,
                            spot->cell,           {spot->point[0], spot->point[1], spot->point[2]},
                            spot->distance,       cw_text_span(&findings->source_name),
                            findings->decoded.id, findings->decoded.place};
    return true;
}
