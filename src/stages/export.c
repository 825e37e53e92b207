/* Drives the writers: picks each output's format, and gives it the whole result, the selection, or one tile
 * after another. Each output collects its own warnings over all its tiles, so a loss that several outputs
 * share is counted once. */
#include "stages/export.h"

#include "extract/notices.h"
#include "formats/complex/complex.h"
#include "io/path.h"
#include "result/complex.h"
#include "stages/format_table.h"

static const cw_format *choose_format(const char *path, const char *name) {
    const cw_format *format = name ? cw_format_named(name) : cw_format_of_output(path);
    if (format && !format->write)
        cw_error_set(CW_ERROR_INPUT, "the format %s is only read; choose another", format->name);
    else if (format == &cw_format_complex && cw_path_is_standard(path))
        cw_error_set(CW_ERROR_INPUT, "a complex directory cannot go to standard output; name a folder");
    else if (format)
        return format;
    cw_error_prefix("%s", path);
    return NULL;
}

/* The file that stands for the output. */
static char *main_file(const cw_format *format, const char *path) {
    return format == &cw_format_complex ? cw_path_join(path, CW_VERTICES_FILE) : cw_duplicate(path);
}

#define RANK_MARK "{rank}"

/* In a team, the path of this rank's part, and otherwise a copy. */
static char *own_path(const cw_team *team, const cw_format *format, const char *path, bool *is_part) {
    const char *mark = team ? strstr(path, RANK_MARK) : NULL;
    *is_part = mark != NULL;
    if (team && !(mark ? format->in_parts : format->as_one))
        CW_TRY(cw_fail(
            "%s: writing %s%s is not distributed over ranks; choose another format, or use plain cellweld",
            path, format->name, format->as_one ? " in parts" : ""));
    if (!mark)
        return cw_duplicate(path);
    CW_AUTO cw_text own = {0};
    cw_put_format(&own, "%.*s%u%s", (int)(mark - path), path, team->rank, mark + strlen(RANK_MARK));
    return cw_text_string(&own) ? cw_duplicate(own.items) : NULL;
}

bool cw_export_check(const char *path, const char *format, bool replace) {
    const cw_format *chosen = choose_format(path, format);
    bool is_part;
    CW_AUTO char *own = chosen ? own_path(cw_process_team, chosen, path, &is_part) : NULL;
    CW_TRY(path = own);
    if (!is_part && cw_team_rank(cw_process_team) > 0)
        return true;
    if (cw_path_is_stream(path))
        return true; /* opening and closing a pipe would end its reader */
    CW_AUTO_OUTPUTS *trial = cw_outputs_open(replace);
    CW_TRY(trial && (chosen != &cw_format_complex || cw_outputs_add_folder(trial, path)));
    CW_AUTO char *file = main_file(chosen, path);
    return file && cw_outputs_add(trial, file);
}

/* One of the plan's paths. */
typedef struct {
    const char *path;
    const cw_format *format;
    cw_warnings warnings, notes;
} target;

typedef struct {
    cw_store *store;
    const cw_export_plan *plan;
    cw_outputs *outputs;
    CW_ARRAY(target) targets;
} export_run;

static void free_run(export_run *run) {
    for (size_t i = 0; i < run->targets.count; i++) {
        cw_warnings_free(&run->targets.items[i].warnings);
        cw_warnings_free(&run->targets.items[i].notes);
    }
    cw_free(run->targets.items);
}

static bool choose_targets(export_run *run) {
    const cw_export_plan *plan = run->plan;
    CW_TRY(cw_reserve(&run->targets, plan->path_count));
    for (size_t i = 0; i < plan->path_count; i++) {
        const cw_format *format = choose_format(plan->paths[i], plan->format);
        CW_TRY(format);
        run->targets.items[run->targets.count++] = (target){.path = plan->paths[i],
                                                            .format = format,
                                                            .warnings.lock = PTHREAD_MUTEX_INITIALIZER,
                                                            .notes.lock = PTHREAD_MUTEX_INITIALIZER};
    }
    return true;
}

static bool write_target(export_run *run, cw_extract *extract, target *to, const char *named_path) {
    const cw_workspace *space = cw_store_space(run->store);
    bool is_part;
    CW_AUTO char *path = own_path(space->team, to->format, named_path, &is_part);
    CW_TRY(path);
    CW_TRY(cw_require_no_source(run->plan->original, path));
    CW_AUTO char *location = cw_path_locate(path);
    CW_TRY(location);
    CW_TRY(cw_extract_prepare(extract, to->format->numbers, &to->warnings, &to->notes));

    cw_outputs_share(run->outputs, is_part ? NULL : space);
    size_t first_output = cw_outputs_count(run->outputs);
    cw_export export = {.extract = extract,
                        .path = path,
                        .location = location,
                        .outputs = run->outputs,
                        .original = run->plan->original};
    if (!to->format->write(&export))
        return cw_fail_in_file(path);
    CW_TRY(cw_outputs_seal(run->outputs, first_output, run->plan->original));
    return cw_team_wait(space->team);
}

static bool write_untiled(export_run *run) {
    CW_AUTO_EXTRACT *extract = cw_extract_open(run->store, run->plan->selection, NULL);
    CW_TRY(extract);
    for (size_t i = 0; i < run->targets.count; i++)
        CW_TRY(write_target(run, extract, &run->targets.items[i], run->targets.items[i].path));
    return true;
}

static const char *put_tile_path(cw_text *path, const char *pattern, cw_tile tile) {
    path->count = 0;
    for (const char *at = pattern; *at;) {
        bool is_x = strncmp(at, "{x}", strlen("{x}")) == 0;
        if (is_x || strncmp(at, "{y}", strlen("{y}")) == 0) {
            cw_put_integer(path, is_x ? tile.x : tile.y);
            at += strlen("{x}");
        } else {
            cw_put_char(path, *at++);
        }
    }
    return cw_text_string(path);
}

static bool write_tile(export_run *run, const cw_tiles *tiles, cw_tile tile) {
    CW_AUTO_EXTRACT *extract = cw_extract_open(run->store, NULL, tiles);
    CW_AUTO cw_text path = {0};
    CW_TRY(extract);
    for (size_t i = 0; i < run->targets.count; i++) {
        CW_TRY(put_tile_path(&path, run->targets.items[i].path, tile));
        CW_TRY(write_target(run, extract, &run->targets.items[i], path.items));
    }
    return true;
}

static bool write_tiles(export_run *run, uint64_t *count) {
    CW_AUTO_TILES *tiles = cw_tiles_open(run->store, run->plan->selection, run->plan->tile_size);
    CW_TRY(tiles);
    for (*count = 0;; ++*count) {
        cw_tile tile;
        CW_TRY(cw_tiles_next(tiles, &tile));
        if (!tile.found)
            return true;
        CW_TRY(write_tile(run, tiles, tile));
    }
}

static bool hand_over_messages(export_run *run) {
    if (run->plan->selection)
        cw_notice_what_parts_lack(run->store);
    for (size_t i = 0; i < run->targets.count; i++) {
        cw_warnings_unite(cw_store_warnings(run->store), &run->targets.items[i].warnings);
        cw_warnings_unite(cw_store_notes(run->store), &run->targets.items[i].notes);
    }
    return cw_store_pool_messages(run->store);
}

bool cw_export_files(cw_store *store, const cw_export_plan *plan, cw_outputs *outputs, uint64_t *files_each) {
    CW_SCOPED(free_run) export_run run = {.store = store, .plan = plan, .outputs = outputs};
    CW_TRY(choose_targets(&run));
    CW_TRY(cw_require_finished(store));
    size_t first_output = cw_outputs_count(outputs);
    *files_each = 1;
    bool written = plan->tile_size > 0 ? write_tiles(&run, files_each) : write_untiled(&run);
    if (written && hand_over_messages(&run))
        return true;
    cw_outputs_discard(outputs, first_output);
    return false;
}
