/* Drives the writers: gives each output the whole result, the selection, or one part after another. Outputs
 * that divide the result alike share one deal. Each output collects its own warnings over all its parts, so a
 * loss that several outputs share is counted once. */
#include "stages/export.h"

#include "extract/notices.h"
#include "formats/gdal/gdal.h"
#include "io/path.h"
#include "model/crs.h"
#include "result/complex.h"
#include "stages/output_folders.h"
#include "stages/output_names.h"
#include "stages/targets.h"

/* One of the plan's paths. */
typedef struct {
    cw_target target;
    char *pattern;
    bool has_table_each; /* the layers of a part share its file */
    bool is_written;
    uint64_t file_count;
    cw_bytes memo;
    cw_warnings warnings, notes;
} destination;

typedef struct {
    cw_store *store;
    const cw_export_plan *plan;
    cw_outputs *outputs;
    CW_ARRAY(destination) destinations;
    cw_new_folders folders;
    cw_placement placement;
    cw_text crs;
    cw_projection *projection;
    /* These are made if some output needs them. */
    cw_layers *layers;
    cw_names source_files, layer_files, layer_tables;
} export_run;

static void free_run(export_run *run) {
    for (size_t i = 0; i < run->destinations.count; i++) {
        cw_free(run->destinations.items[i].pattern);
        cw_free(run->destinations.items[i].memo.items);
        cw_warnings_free(&run->destinations.items[i].warnings);
        cw_warnings_free(&run->destinations.items[i].notes);
    }
    cw_free(run->destinations.items);
    cw_new_folders_free(&run->folders);
    cw_names_free(&run->source_files);
    cw_names_free(&run->layer_files);
    cw_names_free(&run->layer_tables);
    cw_layers_close(&run->layers);
    cw_projection_close(&run->projection);
    cw_free(run->crs.items);
}

static bool keeps_schemas(const cw_target *target) { return target->names_sources || target->keeps_layers; }

/* Would one file get several layers, unless its name tells them apart? */
static bool mixes_layers(const export_run *run, const cw_target *target) {
    if (!target->keeps_layers || target->names_layers)
        return false;
    return target->names_sources ? cw_layers_divide_a_source(run->layers) : cw_layer_count(run->layers) > 1;
}

static bool choose_pattern(const export_run *run, const char *path, destination *to) {
    cw_target *target = &to->target;
    to->has_table_each = mixes_layers(run, target) && target->format->has_tables;
    if (to->has_table_each || !mixes_layers(run, target)) {
        to->pattern = cw_duplicate(path);
        return to->pattern != NULL;
    }
    if (cw_path_is_stream(path))
        return cw_fail("%s: the format %s has no tables, so each layer needs a file of its own; name a file, "
                       "or write a GeoPackage",
                       path, target->format->name);
    to->pattern = cw_add_layer_mark(path, target->format);
    CW_TRY(to->pattern);
    cw_warn_about(&to->notes, "the format has no tables, so each layer is a file", cw_span_of(to->pattern));
    return true;
}

static bool prepare_names(export_run *run, const destination *to) {
    cw_warnings *notes = cw_store_notes(run->store);
    bool has_layer_mark = strstr(to->pattern, CW_LAYER_MARK) != NULL;
    if (to->target.names_sources && run->source_files.names.count == 0)
        CW_TRY(cw_name_files_of_sources(run->store, notes, &run->source_files));
    if (has_layer_mark && run->layer_files.names.count == 0)
        CW_TRY(cw_name_files_of_layers(run->layers, notes, &run->layer_files));
    if (to->has_table_each && run->layer_tables.names.count == 0)
        CW_TRY(cw_name_tables_of_layers(run->layers, notes, &run->layer_tables));
    return true;
}

static bool add_destination(export_run *run, const char *path) {
    cw_target target;
    CW_TRY(cw_target_choose(path, run->plan->options, run->plan->tile_size > 0, &target));
    CW_TRY(cw_require_finished(run->store));
    if (!run->layers && (keeps_schemas(&target) || target.has_tiles)) {
        const cw_selection *selection = run->plan->selection;
        run->layers =
            cw_layers_open_moved(run->store, selection ? cw_selection_layer_moves(selection) : NULL);
        CW_TRY(run->layers);
    }
    destination *to = &run->destinations.items[run->destinations.count++];
    *to = (destination){.target = target,
                        .warnings.lock = PTHREAD_MUTEX_INITIALIZER,
                        .notes.lock = PTHREAD_MUTEX_INITIALIZER};
    CW_TRY(choose_pattern(run, path, to));
    return prepare_names(run, to);
}

/* One extract after another, for the outputs that share them. */
typedef struct {
    export_run *run;
    const destination *model; /* the first of those outputs */
    cw_deal *deal;            /* NULL if there is just one part */
    cw_part part;
    cw_extract *extract;
    destination *writing;
    cw_text table_name;
} part_walk;

static void close_walk(part_walk *walk) {
    cw_extract_close(&walk->extract);
    cw_deal_close(&walk->deal);
    cw_free(walk->table_name.items);
}

static bool open_next_extract(part_walk *walk) {
    const export_run *run = walk->run;
    cw_extract_close(&walk->extract);
    if (walk->deal) {
        walk->part = cw_deal_peek(walk->deal);
        CW_TRY(cw_deal_advance(walk->deal));
    }
    cw_extract_request request = {
        .selection = walk->deal ? NULL : run->plan->selection,
        .deal = walk->deal,
        .keeps_schemas = keeps_schemas(&walk->model->target),
        .source_field = run->plan->options.source_field,
        .placement = run->plan->transform || run->plan->crs ? &run->placement : NULL,
        .has_new_geometry = run->plan->selection && cw_selection_has_new_geometry(run->plan->selection)};
    walk->extract = cw_extract_open(run->store, request);
    return walk->extract != NULL;
}

static bool put_name_of_table(void *name, const cw_source *source, const cw_source_table *table) {
    if (((cw_text *)name)->count == 0)
        cw_put_span(name, cw_table_name(source, table));
    return true;
}

static bool find_own_name(void *has_own_name, const cw_source *source, const cw_source_table *table) {
    (void)table;
    /* The names of its tables differ by more than their case. */
    *(bool *)has_own_name = source->layer.size == 0 && cw_span_is(source->format, "geopackage");
    return true;
}

/* In a layer of tables with different names, each sheet keeps its own. */
static bool name_table(part_walk *walk) {
    const destination *to = walk->writing;
    const cw_layers *layers = walk->run->layers;
    cw_text *name = &walk->table_name;
    name->count = 0;
    if (!keeps_schemas(&to->target))
        return true;
    if (!to->target.keeps_layers && cw_layers_divide_a_source(layers))
        return true;
    size_t layer = to->target.keeps_layers ? walk->part.layer : cw_layer_of_source(layers, walk->part.source);
    bool has_own_name = false;
    if (to->target.names_sources && to->has_table_each)
        CW_TRY(cw_extract_tables(walk->extract, find_own_name, &has_own_name));
    if (has_own_name || (to->target.names_sources && cw_layer_name(layers, layer).size == 0))
        CW_TRY(cw_extract_tables(walk->extract, put_name_of_table, name));
    else
        cw_put_span(name, to->has_table_each ? walk->run->layer_tables.names.items[layer]
                                             : cw_layer_name(layers, layer));
    return !name->failed;
}

static bool hand_over_extract(part_walk *walk, cw_export *export) {
    destination *to = walk->writing;
    CW_TRY(cw_extract_prepare(walk->extract, to->target.format->numbers, &to->warnings, &to->notes));
    CW_TRY(name_table(walk));
    export->extract = walk->extract;
    export->table_name = cw_text_span(&walk->table_name);
    return true;
}

static bool next_table(cw_export *export, bool *found) {
    part_walk *walk = export->tables;
    cw_part next = cw_deal_peek(walk->deal);
    cw_part last = walk->part;
    *found = next.found && next.x == last.x && next.y == last.y && next.source == last.source;
    if (!*found)
        return true;
    CW_TRY(open_next_extract(walk));
    return hand_over_extract(walk, export);
}

static char *choose_path(const part_walk *walk, bool *is_of_one_rank) {
    const export_run *run = walk->run;
    const destination *to = walk->writing;
    cw_marks marks = {
        .has_tiles = to->target.has_tiles, .sources = &run->source_files, .layers = &run->layer_files};
    CW_AUTO cw_text path = {0};
    CW_TRY(cw_put_path_of_part(&path, to->pattern, marks, walk->part));
    return cw_path_of_rank(cw_store_team(run->store), to->target.format, path.items, is_of_one_rank);
}

static bool has_shapefile_beside(const export_run *run, const destination *to) {
    cw_span stem = cw_path_stem(to->pattern);
    size_t size = (size_t)(stem.data + stem.size - to->pattern);
    for (size_t i = 0; i < run->destinations.count; i++) {
        const char *other = run->destinations.items[i].pattern;
        if (strncmp(other, to->pattern, size) == 0 && cw_span_is_any_case(cw_span_of(other + size), ".shp"))
            return true;
    }
    return false;
}

static bool write_file(part_walk *walk, destination *to) {
    export_run *run = walk->run;
    const cw_workspace *space = cw_store_space(run->store);
    walk->writing = to;
    bool is_of_one_rank;
    CW_AUTO char *path = choose_path(walk, &is_of_one_rank);
    CW_TRY(path);
    CW_TRY(cw_require_no_source(run->outputs, run->plan->original, path));
    if (cw_target_is_pattern(&to->target))
        CW_TRY(cw_make_folders_for(&run->folders, path));
    CW_AUTO char *location = cw_path_locate(path);
    CW_TRY(location);

    cw_export export = {.path = path,
                        .location = location,
                        .outputs = run->outputs,
                        .original = run->plan->original,
                        .has_shapefile_beside = has_shapefile_beside(run, to),
                        .memo = &to->memo,
                        .next_table = to->has_table_each ? next_table : NULL,
                        .tables = walk};
    CW_TRY(hand_over_extract(walk, &export));
    cw_outputs_share(run->outputs, is_of_one_rank ? NULL : space);
    size_t first_output = cw_outputs_count(run->outputs);
    if (!to->target.format->write(&export))
        return cw_fail_in_file(path);
    CW_TRY(cw_outputs_seal(run->outputs, first_output, run->plan->original));
    to->file_count++;
    return cw_team_wait(space->team);
}

/* A file of several tables takes several parts, and so keeps step with no other. */
static bool takes_same_parts(const destination *a, const destination *b) {
    if (a->has_table_each || b->has_table_each)
        return a == b;
    return a->target.names_sources == b->target.names_sources &&
           a->target.keeps_layers == b->target.keeps_layers;
}

static bool write_part(part_walk *walk) {
    CW_TRY(open_next_extract(walk));
    for (size_t i = 0; i < walk->run->destinations.count; i++) {
        destination *to = &walk->run->destinations.items[i];
        if (takes_same_parts(to, walk->model))
            CW_TRY(write_file(walk, to));
    }
    return true;
}

/* Writes this output, and all that take the same parts. */
static bool write_alike(export_run *run, destination *model) {
    for (size_t i = 0; i < run->destinations.count; i++)
        run->destinations.items[i].is_written |= takes_same_parts(&run->destinations.items[i], model);
    cw_division division = {
        .groups = {.layers = run->layers,
                   .by_source = model->target.names_sources && cw_source_count(run->store) != 1,
                   .by_layer = model->target.keeps_layers},
        .tile_size = run->plan->tile_size};
    bool is_dealt = division.tile_size > 0 || cw_has_several_groups(division.groups);
    if (is_dealt || run->plan->selection)
        cw_notice_what_parts_lack(run->store, &model->warnings);

    CW_SCOPED(close_walk) part_walk walk = {.run = run, .model = model};
    if (!is_dealt)
        return write_part(&walk);
    walk.deal = cw_deal_open(run->store, run->plan->selection, division, &model->warnings);
    CW_TRY(walk.deal);
    while (cw_deal_peek(walk.deal).found)
        CW_TRY(write_part(&walk));
    return true;
}

static bool write_all(export_run *run, uint64_t *most_files) {
    *most_files = run->destinations.count == 0;
    for (size_t i = 0; i < run->destinations.count; i++) {
        destination *to = &run->destinations.items[i];
        if (!to->is_written)
            CW_TRY(write_alike(run, to));
        *most_files = CW_MAX(*most_files, to->file_count);
    }
    for (size_t i = 0; i < run->destinations.count; i++) {
        cw_warnings_unite(cw_store_warnings(run->store), &run->destinations.items[i].warnings);
        cw_warnings_unite(cw_store_notes(run->store), &run->destinations.items[i].notes);
    }
    return cw_store_pool_messages(run->store);
}

static bool prepare_placement(export_run *run) {
    run->placement.transform = run->plan->transform;
    if (!run->plan->crs)
        return true;
    cw_crs_spell(cw_span_of(run->plan->crs), &run->crs);
    CW_TRY(cw_text_string(&run->crs));
    run->placement.crs = cw_text_span(&run->crs);
    run->projection = cw_projection_open(run->store, run->placement.crs, run->plan->transform);
    run->placement.reproject = cw_project_batch;
    run->placement.context = run->projection;
    return run->projection != NULL;
}

bool cw_export_files(cw_store *store, const cw_export_plan *plan, cw_outputs *outputs, uint64_t *most_files) {
    CW_SCOPED(free_run) export_run run = {.store = store, .plan = plan, .outputs = outputs};
    CW_TRY(cw_reserve(&run.destinations, plan->path_count));
    for (size_t i = 0; i < plan->path_count; i++)
        CW_TRY(add_destination(&run, plan->paths[i]));
    CW_TRY(prepare_placement(&run));
    size_t first_output = cw_outputs_count(outputs);
    if (write_all(&run, most_files))
        return true;
    cw_outputs_discard(outputs, first_output);
    cw_remove_new_folders(&run.folders);
    return false;
}
