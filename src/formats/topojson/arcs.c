#include "formats/topojson/arcs.h"

#include "base/progress.h"
#include "external/join.h"
#include "external/sorter.h"
#include "result/map.h"
#include "json/write.h"

enum { PARTS_FOR_RUNS = 2 }; /* of the available memory */

enum { COUNTING_GATE = 1 };

typedef struct {
    cw_extract *extract;
    cw_feature_stream *features;
    uint64_t corner_count;
    atomic_bool has_heights;
    unsigned window_shift;
    cw_bins *visits; /* a vertex and its two neighbours, by window of vertices */
    cw_column corners, is_junction;
    cw_join at_junction; /* for each corner */
    cw_sorter *runs; /* by the first edge of their arc: the term of their first corner, and their points */
    cw_scatter starts;
} cutter;

static void close_cutter(cutter *all) {
    cw_features_close(&all->features);
    cw_bins_close(&all->visits);
    cw_join_close(&all->at_junction);
    cw_column_close(&all->corners);
    cw_column_close(&all->is_junction);
    cw_sorter_close(&all->runs);
    cw_scatter_close(&all->starts);
}

typedef struct {
    const uint64_t *corners;
    const double *points;
    size_t size;
    bool is_ring, flat;
} path;

typedef bool (*path_visitor)(void *context, path each);

static bool visit_paths_of(const cw_geometry *geometry, path_visitor visit, void *context) {
    path each = {geometry->corners, geometry->points, 0, geometry->kind >= CW_SURFACES, geometry->flat};
    for (size_t i = 0; cw_has_arcs(geometry) && i < geometry->paths.count; i++) {
        each.size = geometry->paths.sizes[i];
        CW_TRY(visit(context, each));
        each.corners += each.size;
        each.points += 3 * each.size;
    }
    return true;
}

static bool visit_paths(const cw_feature_batch *batch, path_visitor visit, void *context) {
    for (size_t i = 0; i < batch->families.count; i++) {
        cw_family family = batch->families.items[i];
        for (const cw_feature *feature = family.features; feature < family.features + family.count; feature++)
            for (size_t k = 0; k < feature->geometry_count; k++)
                CW_TRY(visit_paths_of(&feature->geometries[k], visit, context));
    }
    return true;
}

static bool add_size(void *count, path each) {
    *(size_t *)count += each.size;
    return true;
}

bool cw_count_path_corners(uint64_t *total, cw_job *job, const cw_feature_batch *batch, uint64_t *first,
                           size_t *count) {
    *count = 0;
    CW_TRY(visit_paths(batch, add_size, count));
    CW_TRY(cw_gate_enter(job, COUNTING_GATE));
    *first = *total;
    *total += *count;
    cw_gate_leave(job, COUNTING_GATE);
    return true;
}

typedef struct {
    cutter *all;
    cw_lane *lane;
    cw_words corners;
} batch_visits;

static bool post_visits(void *context, path each) {
    batch_visits *batch = context;
    if (!each.flat && !batch->all->has_heights)
        batch->all->has_heights = true;
    for (size_t i = 0; i < each.size; i++) {
        uint64_t before = each.corners[(i ? i : each.size) - 1];
        uint64_t after = each.corners[i + 1 < each.size ? i + 1 : 0];
        uint64_t *visit = cw_lane_add(batch->lane, each.corners[i] >> batch->all->window_shift, 3);
        CW_TRY(visit);
        bool goes_on = each.is_ring || (i > 0 && i + 1 < each.size);
        visit[0] = each.corners[i];
        visit[1] = goes_on ? CW_MIN(before, after) : 0;
        visit[2] = goes_on ? CW_MAX(before, after) : 0;
    }
    return cw_append(&batch->corners, each.corners, each.size);
}

static bool post_batch(void *context, cw_job *job, cw_feature_batch *features) {
    cutter *all = context;
    batch_visits batch = {all, cw_bins_lane(all->visits, job->worker)};
    bool ok = visit_paths(features, post_visits, &batch) && cw_gate_enter(job, 0);
    if (ok) {
        uint64_t first = cw_column_reserve(&all->corners, batch.corners.count);
        cw_gate_leave(job, 0);
        ok = cw_column_write(&all->corners, first, batch.corners.count, batch.corners.items);
    }
    cw_free(batch.corners.items);
    return ok;
}

/* Equal neighbours mark a junction: a path ends or turns back there, or two paths differ. */
typedef struct {
    uint64_t first;
    cw_pair *neighbours; /* CW_NONE until a path comes by */
} vertex_window;

static bool compare_visits(void *context, const uint64_t *words, size_t count) {
    const vertex_window *window = context;
    for (const uint64_t *visit = words; visit < words + count; visit += 3) {
        cw_pair *known = &window->neighbours[visit[0] - window->first];
        if (known->key == CW_NONE)
            *known = (cw_pair){visit[1], visit[2]};
        else if (known->key != visit[1] || known->value != visit[2])
            *known = (cw_pair){0, 0};
    }
    return true;
}

static bool judge_window(void *context, const cw_bin *bin) {
    cutter *all = context;
    uint64_t first = (uint64_t)bin->number << all->window_shift;
    size_t count = CW_MIN((uint64_t)1 << all->window_shift, cw_rows(&all->is_junction) - first);
    CW_AUTO uint64_t *words = cw_allocate(count * sizeof(cw_pair));
    CW_TRY(words);
    memset(words, 0xFF, count * sizeof(cw_pair));
    CW_TRY(cw_bin_read(bin, compare_visits, &(vertex_window){first, (cw_pair *)words}));
    for (size_t i = 0; i < count; i++)
        words[i] = words[2 * i] == words[2 * i + 1];
    return cw_column_write(&all->is_junction, first, count, words);
}

static bool find_junctions(cutter *all) {
    const cw_workspace *space = cw_extract_space(all->extract);
    uint64_t vertices = cw_cell_count(cw_extract_cells(all->extract), 0);
    all->window_shift = cw_window_shift(space, vertices, sizeof(cw_pair));
    CW_TRY(cw_column_open_scratch(&all->corners, space, CW_INTEGERS(1)));
    CW_TRY(cw_column_open_scratch(&all->is_junction, space, CW_INTEGERS(1)));
    cw_column_reserve(&all->is_junction, vertices);
    all->visits = cw_bins_open(space, (vertices >> all->window_shift) + 1,
                               3 * cw_mapped_count(cw_extract_cells(all->extract), 1));
    CW_TRY(all->visits);
    CW_TRY(cw_features_each(all->features, space->threads, post_batch, all));
    CW_TRY(cw_bins_each(all->visits, judge_window, all));
    cw_bins_close(&all->visits);
    return cw_column_flush(&all->corners) && cw_column_flush(&all->is_junction) &&
           cw_join_open(&all->at_junction, space, &all->corners.view, 0, CW_PLAIN_KEYS,
                        &all->is_junction.view);
}

typedef struct {
    const cutter *all;
    uint64_t corner;       /* the first of the path */
    uint64_t *at_junction; /* from there on */
    cw_words record;
} batch_runs;

/* `start` and `end` count on around a ring. Of its two directions, an arc has the one with the lesser first
 * edge. */
static bool add_run(batch_runs *batch, path each, size_t start, size_t end) {
    cw_pair forward = {each.corners[start % each.size], each.corners[(start + 1) % each.size]};
    cw_pair backward = {each.corners[end % each.size], each.corners[(end - 1) % each.size]};
    bool reversed = backward.key != forward.key ? backward.key < forward.key : backward.value < forward.value;
    size_t axes = batch->all->has_heights ? 3 : 2;
    CW_TRY(cw_resize(&batch->record, 1 + axes * (end - start + 1)));
    batch->record.items[0] = cw_term(batch->corner + start, reversed);
    for (size_t i = 0; i <= end - start; i++)
        memcpy(batch->record.items + 1 + axes * i,
               each.points + 3 * ((reversed ? end - i : start + i) % each.size), axes * sizeof(double));
    cw_pair edge = reversed ? backward : forward;
    return cw_sorter_add(batch->all->runs, edge.key, edge.value, batch->record.items,
                         batch->record.count * sizeof(uint64_t));
}

static void cut_at_least_vertex(path ring, uint64_t *at_junction) {
    uint64_t least = CW_NONE;
    for (size_t i = 0; i < ring.size; i++) {
        if (at_junction[i])
            return;
        least = CW_MIN(least, ring.corners[i]);
    }
    for (size_t i = 0; i < ring.size; i++)
        at_junction[i] = ring.corners[i] == least;
}

static bool cut_path(void *context, path each) {
    batch_runs *batch = context;
    uint64_t *at_junction = batch->at_junction;
    cut_at_least_vertex(each, at_junction);
    for (size_t start = 0; start + !each.is_ring < each.size; start++) {
        size_t end = start + 1;
        while (at_junction[start] && !at_junction[end % each.size])
            end++;
        CW_TRY(!at_junction[start] || add_run(batch, each, start, end));
    }
    batch->corner += each.size;
    batch->at_junction += each.size;
    return true;
}

static bool cut_batch(void *context, cw_job *job, cw_feature_batch *features) {
    cutter *all = context;
    CW_AUTO cw_words at_junction = {0};
    batch_runs batch = {all};
    size_t count;
    CW_TRY(cw_count_path_corners(&all->corner_count, job, features, &batch.corner, &count));
    CW_TRY(cw_view_load(&all->at_junction.view, batch.corner, count, &at_junction));
    batch.at_junction = at_junction.items;
    bool ok = visit_paths(features, cut_path, &batch);
    cw_free(batch.record.items);
    return ok;
}

/* One thread at a time takes arcs from the sorter, and all of them write. */
typedef struct {
    cutter *all;
    cw_json_list_writer *list;
    cw_pair edge; /* of the last arc */
    uint64_t arcs;
    cw_list_batch taken[CW_MAX_WORKERS];
} arc_output;

static bool take_arcs(void *context, cw_job *job) {
    arc_output *to = context;
    cutter *all = to->all;
    cw_list_batch *arcs = &to->taken[job->worker];
    cw_list_batch_clear(arcs);
    while (arcs->items.count < cw_chunk_rows(cw_extract_space(all->extract))) {
        cw_sorted run;
        CW_TRY(cw_sorter_next(all->runs, &run));
        job->last = !run.found;
        if (job->last)
            break;
        const uint64_t *words = run.data;
        if (run.major != to->edge.key || run.minor != to->edge.value) {
            to->edge = (cw_pair){run.major, run.minor};
            to->arcs++;
            CW_TRY(cw_append(&arcs->items, words + 1, run.size / sizeof *words - 1));
            CW_TRY(cw_list_close(arcs));
        }
        CW_TRY(cw_scatter_put(&all->starts, cw_bins_lane(all->starts.bins, 0), cw_term_cell(*words),
                              cw_term(to->arcs - 1, cw_term_is_negative(*words))));
    }
    return cw_progress_advance(0);
}

static bool write_arcs(void *context, cw_job *job) {
    arc_output *to = context;
    const cw_list_batch *arcs = &to->taken[job->worker];
    size_t axes = to->all->has_heights ? 3 : 2;
    CW_AUTO cw_text text = {0};
    for (size_t arc = 0; arc < arcs->ends.count; arc++) {
        for (size_t i = 0; i < cw_list_size(arcs, arc); i += axes) {
            cw_put(&text, i ? "," : ",\n[");
            cw_json_put_reals(&text, (const double *)cw_list_items(arcs, arc) + i, axes);
        }
        cw_put_char(&text, ']');
    }
    return cw_json_write_items(to->list, job, &text);
}

static bool number_arcs(cutter *all, cw_json_list_writer *list) {
    const cw_workspace *space = cw_extract_space(all->extract);
    arc_output to = {all, list, {CW_NONE, CW_NONE}};
    bool ok = cw_scatter_open(&all->starts, space, all->corner_count, 1, all->corner_count) &&
              cw_parallel(
                  (cw_work){.workers = space->threads, .take = take_arcs, .run = write_arcs, .context = &to});
    for (unsigned i = 0; i < space->threads; i++)
        cw_list_batch_free(&to.taken[i]);
    cw_sorter_close(&all->runs);
    return ok;
}

bool cw_write_arcs(cw_extract *extract, cw_json_list_writer *list, cw_column *starts) {
    CW_SCOPED(close_cutter)
    cutter all = {extract, cw_extract_features(extract, CW_WITH_FEATURELESS_CELLS | CW_WITH_EASTING_FIRST)};
    CW_TRY(all.features);
    CW_TRY(find_junctions(&all));
    all.runs = cw_sorter_open(cw_extract_space(extract), PARTS_FOR_RUNS);
    CW_TRY(all.runs);
    CW_TRY(cw_features_each(all.features, cw_extract_space(extract)->threads, cut_batch, &all));
    cw_features_close(&all.features);
    cw_join_close(&all.at_junction);
    CW_TRY(number_arcs(&all, list));
    CW_TRY(cw_column_open_scratch(starts, cw_extract_space(extract), CW_INTEGERS(1)));
    return cw_scatter_into(&all.starts, starts);
}
