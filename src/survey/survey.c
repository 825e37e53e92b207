/* Nodes the map, and watches the rounds. The first shows the T-junctions. Each round sweeps its strips for as
 * long as it has found no contact, in the hope that it is the last, so a clean map costs one pass over the
 * strips. The sweep gives overlaps and gaps, and tells which facing sides have uncovered ground between them.
 */
#include "survey/survey.h"

#include "base/progress.h"
#include "strips/noding.h"
#include "survey/cracks.h"
#include "survey/slivers.h"

enum { FACING_SORTER_PARTS = 16, GAPS_PER_SMALL_HOLE = 10 };

/* What a thread knows of the strip at hand. */
typedef struct {
    cw_counts gaps; /* regions of its sweep, ascending */
    CW_ARRAY(cw_fault_side) sides;
} worker_notes;

typedef struct {
    cw_survey *survey;
    cw_map *map;
    unsigned round;
    cw_region_finder *finder;
    cw_sorter *facings;
    worker_notes workers[CW_MAX_WORKERS];
} surveying;

static void close_surveying(surveying *work) {
    cw_region_finder_close(&work->finder);
    cw_sorter_close(&work->facings);
    for (size_t i = 0; i < CW_MAX_WORKERS; i++) {
        cw_free(work->workers[i].gaps.items);
        cw_free(work->workers[i].sides.items);
    }
}

bool cw_survey_open(cw_survey *survey, const cw_map *map, bool keeps_faults) {
    *survey = (cw_survey){0};
    return cw_fault_log_open(&survey->points, map->space, cw_layer_count(map->layers), keeps_faults);
}

void cw_survey_close(cw_survey *survey) {
    cw_fault_log_close(&survey->points);
    cw_fault_log_close(&survey->regions);
}

/* Where several features lie beyond a gap, it counts as bordering the one whose side is there. */
static bool describe(worker_notes *notes, const cw_region *region, cw_fault *fault) {
    CW_TRY(cw_resize(&notes->sides, region->side_count));
    for (size_t i = 0; i < region->side_count; i++) {
        const cw_region_side *side = &region->sides[i];
        bool is_unclear = region->cover_count == 0 && side->beyond == CW_NONE;
        notes->sides.items[i] = (cw_fault_side){
            .from = side->from, .to = side->to, .beyond = is_unclear ? side->label : side->beyond};
    }
    *fault = (cw_fault){.head = {.kind = region->cover_count == 0 ? CW_GAP : CW_OVERLAP,
                                 .layer = region->group,
                                 .label_count = (uint32_t)region->cover_count},
                        .labels = region->cover,
                        .sides = notes->sides.items,
                        .side_count = region->side_count};
    return true;
}

/* Only an overlap that is kept needs its width. */
static bool log_overlap(surveying *work, unsigned worker, cw_fault *overlap,
                        const cw_region_measures *measures) {
    cw_fault_log *log = &work->survey->regions;
    cw_verdict *verdict = cw_fault_log_verdict(log, worker, overlap->head.layer);
    cw_verdict_add(verdict,
                   &(cw_verdict){.counts = {[CW_OVERLAP] = 1},
                                 .overlap_area = cw_exact(measures->area),
                                 .area = -cw_exact(measures->area * (overlap->head.label_count - 1))});
    if (!log->keeps_faults)
        return true;
    bool is_wide;
    CW_TRY(cw_region_is_wider(&work->map->desks[worker], overlap, measures, work->map->widths.max_gap,
                              &is_wide));
    overlap->head.detail = is_wide;
    return cw_fault_log_keep(log, worker, overlap);
}

static bool log_gap(surveying *work, const cw_region *region, const cw_fault *gap) {
    cw_fault_log *log = &work->survey->regions;
    cw_verdict_add(cw_fault_log_verdict(log, region->worker, region->group),
                   &(cw_verdict){.counts = {[CW_GAP] = 1}, .gap_area = cw_exact(gap->head.area)});
    if (region->in_strip != CW_NO_INDEX)
        CW_TRY(cw_push(&work->workers[region->worker].gaps, region->in_strip));
    for (size_t i = 0; region->in_strip == CW_NO_INDEX && i < region->side_count; i++)
        CW_TRY(cw_file_gap_side(work->facings, &region->sides[i]));
    return cw_fault_log_keep(log, region->worker, gap);
}

static bool judge_hole(surveying *work, const cw_region *region, const cw_fault *hole,
                       const cw_region_measures *measures) {
    cw_desk *desk = &work->map->desks[region->worker];
    double max_gap = work->map->widths.max_gap;
    bool is_wide;
    CW_TRY(cw_region_is_wider(desk, hole, measures, max_gap, &is_wide));
    if (!is_wide)
        return log_gap(work, region, hole);
    if (region->side_count > CW_SIDES_ALWAYS_GIVEN)
        return true;
    CW_TRY(cw_region_is_wider(desk, hole, measures, GAPS_PER_SMALL_HOLE * max_gap, &is_wide));
    cw_fault_log_verdict(&work->survey->regions, region->worker, region->group)->small_holes += !is_wide;
    return true;
}

/* A region without its sides can be passed over only if it is plainly a lake or the like. */
static bool judge_large_region(const cw_map *map, const cw_region *region) {
    cw_xy scale = cw_ruler_scale(&map->ruler, region->corner);
    double area = region->area * scale.x * scale.y;
    double longest_perimeter = cw_xy_dot(region->travel, scale);
    if (region->cover_count == 0 &&
        cw_is_surely_wider(area, longest_perimeter, region->side_count, map->widths.max_gap))
        return true;
    return cw_fail_region_too_large(region);
}

static bool judge_region(void *context, const cw_region *region) {
    surveying *work = context;
    if (!region->sides)
        return judge_large_region(work->map, region);
    cw_fault fault;
    CW_TRY(describe(&work->workers[region->worker], region, &fault));
    cw_region_measures measures = cw_measure_region(&work->map->ruler, &fault);
    fault.head.area = measures.area;
    fault.head.width = cw_rough_width(&measures);
    if (region->cover_count > 0)
        return log_overlap(work, region->worker, &fault, &measures);
    return judge_hole(work, region, &fault, &measures);
}

static bool start_round(void *context, unsigned round) {
    surveying *work = context;
    const cw_workspace *space = work->map->space;
    const cw_fault_log *points = &work->survey->points;
    work->round = round;
    cw_region_finder_close(&work->finder);
    cw_sorter_close(&work->facings);
    cw_fault_log_close(&work->survey->regions);

    work->finder = cw_region_finder_open(space, CW_REGIONS_NOT_COVERED_ONCE, judge_region, work);
    CW_TRY(work->finder);
    work->facings = cw_sorter_open(space, FACING_SORTER_PARTS);
    CW_TRY(work->facings);
    return cw_fault_log_open(&work->survey->regions, space, points->layer_count, points->keeps_faults);
}

static bool has_label_at(const cw_graph *graph, cw_indices points, uint64_t label) {
    for (size_t i = 0; i < points.count; i++)
        if (cw_label_at(graph->sketch, points.items[i]) == label)
            return true;
    return false;
}

/* Logs a vertex if some of these points belong to another feature than some of its own. Sets `*is_logged`. */
static bool log_junction(surveying *work, const cw_strip *strip, uint32_t vertex, cw_indices others,
                         bool *is_logged) {
    const cw_graph *graph = &strip->kernel.graph;
    cw_indices own = cw_points_of(graph, vertex);
    for (size_t i = 0; i < own.count && !*is_logged; i++) {
        uint64_t labels[] = {cw_label_at(graph->sketch, own.items[i]),
                             cw_label_at(graph->sketch, others.items[0])};
        if (has_label_at(graph, others, labels[0]))
            continue;
        *is_logged = true;
        cw_fault_log_verdict(&work->survey->points, strip->worker, strip->group)->counts[CW_T_JUNCTION]++;
        cw_xy at = graph->vertices.items[vertex];
        cw_fault fault = {
            .head = {.kind = CW_T_JUNCTION, .layer = strip->group, .label_count = CW_LENGTH(labels)},
            .labels = labels,
            .sides = &(cw_fault_side){.from = at, .to = at, .beyond = CW_NONE},
            .side_count = 1};
        CW_TRY(cw_fault_log_keep(&work->survey->points, strip->worker, &fault));
    }
    return true;
}

/* A vertex that misses a neighbour's by a hair counts too. */
static bool log_junctions(surveying *work, const cw_strip *strip) {
    const cw_graph *graph = &strip->kernel.graph;
    const cw_contacts *contacts = &strip->kernel.contacts;
    if (!cw_contacts_found(contacts))
        return true;
    CW_AUTO bool *is_logged = cw_allocate_zeroed(graph->vertices.count * sizeof *is_logged);
    CW_TRY(is_logged);
    for (size_t i = 0; i < contacts->cuts.count; i++) {
        cw_cut cut = contacts->cuts.items[i];
        if (cut.vertex != CW_NO_INDEX)
            CW_TRY(
                log_junction(work, strip, cut.vertex, cw_uses_of(graph, cut.edge), &is_logged[cut.vertex]));
    }
    for (size_t i = 0; i < contacts->fusions.count; i++) {
        cw_fusion fusion = contacts->fusions.items[i];
        if (cw_stretch_holds(&strip->stretch, graph->vertices.items[fusion.vertex]))
            CW_TRY(log_junction(work, strip, fusion.vertex, cw_points_of(graph, fusion.onto),
                                &is_logged[fusion.vertex]));
    }
    return true;
}

static bool file_facings(surveying *work, cw_strip *strip) {
    const worker_notes *notes = &work->workers[strip->worker];
    const cw_sweep *sweep = &strip->kernel.sweep;
    if (sweep->is_tangled)
        return true;
    CW_AUTO bool *is_gap = cw_allocate_zeroed(sweep->regions.count * sizeof *is_gap);
    CW_TRY(is_gap);
    for (size_t i = 0; i < notes->gaps.count; i++)
        is_gap[notes->gaps.items[i]] = true;
    return cw_file_facings(work->map, strip, is_gap, work->facings);
}

static bool see_strip(void *context, cw_strip *strip, bool may_be_last) {
    surveying *work = context;
    if (work->round == 0)
        CW_TRY(log_junctions(work, strip));
    if (may_be_last) {
        CW_TRY(cw_region_finder_take(work->finder, strip));
        CW_TRY(file_facings(work, strip));
    }
    work->workers[strip->worker].gaps.count = 0;
    return true;
}

static bool add_areas(void *context, cw_range range, cw_list_batch *figures) {
    surveying *work = context;
    for (size_t i = 0; i < figures->ends.count; i++) {
        double area = 0;
        for (cw_path_cursor ring = cw_paths_in(figures, i); cw_next_path(&ring);)
            area += cw_ruler_ring_area(&work->map->ruler, ring.points, ring.count - 1);
        uint32_t layer = cw_figure_head_in(figures, i).group;
        cw_verdict_add(cw_fault_log_verdict(&work->survey->regions, range.job->worker, layer),
                       &(cw_verdict){.area = cw_exact(area)});
    }
    return true;
}

bool cw_survey_run(cw_survey *survey, cw_map *map) {
    CW_SCOPED(close_surveying) surveying work = {.survey = survey, .map = map};
    cw_noding_watcher watcher = {.reach =
                                     cw_ruler_reach(&map->ruler, &map->polygons, map->widths.max_crack).x,
                                 .context = &work,
                                 .start_round = start_round,
                                 .see_strip = see_strip};
    CW_TRY(cw_node_drawing(&map->polygons, cw_ruler_touch(&map->ruler), &watcher));
    CW_TRY(cw_region_finder_finish(work.finder));
    cw_region_finder_close(&work.finder);
    CW_TRY(cw_log_cracks(map, work.facings, &survey->regions));
    cw_map_tidy(map);

    cw_progress_expect(cw_figure_count(&map->polygons));
    CW_TRY(cw_lists_in_chunks(map->space, &map->polygons.figures, 0, add_areas, &work));
    CW_TRY(cw_fault_log_flush(&survey->points));
    return cw_fault_log_flush(&survey->regions);
}

cw_verdict cw_verdict_on_layer(const cw_survey *survey, size_t layer) {
    cw_verdict verdict = survey->points.verdicts[layer];
    cw_verdict_add(&verdict, &survey->regions.verdicts[layer]);
    return verdict;
}

cw_verdict cw_verdict_on_all(const cw_survey *survey) {
    cw_verdict sum = {0};
    for (size_t layer = 0; layer < survey->points.layer_count; layer++) {
        cw_verdict verdict = cw_verdict_on_layer(survey, layer);
        cw_verdict_add(&sum, &verdict);
    }
    return sum;
}
