#include "formats/complex/complex.h"
#include "formats/files.h"
#include "formats/table.h"
#include "io/path.h"
#include "result/complex.h"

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

static bool write_file(const cw_format *format, const cw_export *export) {
    if (format->write(export))
        return true;
    size_t size = strlen(export->path);
    return strncmp(cw_last_error()->message, export->path, size) != 0 && cw_fail_at("%s", export->path);
}

bool cw_export_file(cw_store *store, cw_store *whole, const char *path, const char *format,
                    cw_outputs *outputs) {
    const cw_format *chosen = choose_format(path, format);
    bool is_part;
    CW_AUTO char *own = chosen ? own_path(store->space.team, chosen, path, &is_part) : NULL;
    CW_TRY((path = own) && cw_require_finished(store) && cw_require_no_source(whole, path));
    cw_outputs_share(outputs, is_part ? NULL : &store->space);
    CW_AUTO char *location = cw_path_locate(path);
    CW_TRY(location);
    size_t first = cw_outputs_count(outputs);
    if (write_file(chosen, &(cw_export){store, path, location, outputs, whole}) &&
        cw_outputs_seal(outputs, first, whole) && cw_store_pool_messages(store) &&
        cw_team_wait(store->space.team))
        return true;
    cw_outputs_discard(outputs, first);
    return false;
}
