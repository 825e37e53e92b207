/* Reads the path of an output, and tries before any work is done whether it can be written. The names of
 * sources, layers and tiles are not known by then, so of a pattern only the folder is tried. */
#include "stages/targets.h"

#include <errno.h>
#include <unistd.h>

#include "formats/complex/complex.h"
#include "io/lines.h"
#include "io/path.h"
#include "stages/format_table.h"
#include "stages/output_names.h"

#define RANK_MARK "{rank}"

extern const cw_format cw_format_report;

static bool choose_target(const char *path, cw_export_options options, bool has_tiles, cw_target *target) {
    const cw_format *format = options.format ? cw_format_named(options.format) : cw_format_of_output(path);
    CW_TRY(format);
    if (!format->write)
        return cw_fail("the format %s is only read; choose another", format->name);
    if (format == &cw_format_complex && cw_path_is_standard(path))
        return cw_fail("a complex directory cannot go to standard output; name a folder");

    *target = (cw_target){.format = format,
                          .names_sources = strstr(path, CW_SOURCE_MARK) != NULL,
                          .names_layers = strstr(path, CW_LAYER_MARK) != NULL,
                          .has_tiles = has_tiles};
    bool is_report = format == &cw_format_report;
    if (is_report && (target->names_sources || target->names_layers))
        return cw_fail("a report shows the whole store; name it without {source} and {layer}");
    /* A sheet comes back with the tables that it had. */
    target->keeps_layers = (options.keep_layers && !is_report) || target->names_layers ||
                           (target->names_sources && format->has_tables);
    if (cw_process_team && (target->names_sources || target->keeps_layers))
        return cw_fail("writing sources or layers apart is not distributed over ranks; use plain cellweld");
    return true;
}

bool cw_target_choose(const char *path, cw_export_options options, bool has_tiles, cw_target *target) {
    return choose_target(path, options, has_tiles, target) || cw_fail_at("%s", path);
}

/* Where the format's extension starts, or else the last one. */
static size_t stem_size(const char *path, const cw_format *format) {
    cw_span whole = cw_path_without_gz(path);
    while (whole.size > 1 && whole.data[whole.size - 1] == '/')
        whole.size--;
    size_t size = whole.size;
    for (cw_span rest = cw_span_of(format->extensions); rest.size > 0;) {
        cw_span extension = cw_take_word(&rest);
        if (cw_path_ends_with(whole, extension))
            size = CW_MIN(size, whole.size - extension.size);
    }
    if (size < whole.size || !*cw_path_name(path))
        return size;
    cw_span stem = cw_path_stem(path);
    return (size_t)(stem.data + stem.size - path);
}

char *cw_add_layer_mark(const char *path, const cw_format *format) {
    size_t size = stem_size(path, format);
    CW_AUTO cw_text marked = {0};
    cw_put_bytes(&marked, path, size);
    cw_put(&marked, "_" CW_LAYER_MARK);
    cw_put(&marked, path + size);
    return cw_text_string(&marked) ? cw_duplicate(marked.items) : NULL;
}

char *cw_path_of_rank(const cw_team *team, const cw_format *format, const char *path, bool *is_part) {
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

/* The innermost folder that exists has to take new files and folders. */
static bool check_pattern(const char *pattern) {
    CW_AUTO char *folder = cw_path_folder(pattern);
    CW_TRY(folder);
    if (access(folder, F_OK) != 0 && errno == ENOENT && strcmp(folder, pattern) != 0)
        return check_pattern(folder);
    if (!cw_path_is_folder(folder))
        return cw_fail_errno(folder, "make a folder of it", ENOTDIR);
    return access(folder, W_OK | X_OK) == 0 || cw_fail_errno(folder, "create files in it", errno);
}

bool cw_export_check(const char *path, cw_export_options options, bool has_tiles, bool replace) {
    cw_target target;
    CW_TRY(cw_target_choose(path, options, has_tiles, &target));
    if (cw_target_is_pattern(&target))
        return check_pattern(path);

    bool is_part;
    CW_AUTO char *own = cw_path_of_rank(cw_process_team, target.format, path, &is_part);
    CW_TRY(own);
    if (!is_part && cw_team_rank(cw_process_team) > 0)
        return true;
    if (cw_path_is_stream(own))
        return true; /* opening and closing a pipe would end its reader */
    CW_AUTO_OUTPUTS *trial = cw_outputs_open(replace);
    CW_TRY(trial);
    if (target.format != &cw_format_complex)
        return cw_outputs_add(trial, own) != NULL;
    CW_TRY(cw_outputs_add_folder(trial, own));
    CW_AUTO char *file = cw_path_join(own, CW_VERTICES_FILE);
    return file && cw_outputs_add(trial, file);
}
