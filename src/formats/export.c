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

bool cw_export_check(const char *path, const char *format, bool replace) {
    const cw_format *chosen = choose_format(path, format);
    CW_TRY(chosen);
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

bool cw_export_file(cw_store *store, const char *path, const char *format, cw_outputs *outputs) {
    const cw_format *chosen = choose_format(path, format);
    CW_TRY(chosen && cw_require_finished(store) && cw_require_no_source(store, path));
    CW_AUTO char *location = cw_path_locate(path);
    CW_TRY(location);
    size_t first = cw_outputs_count(outputs);
    if (write_file(chosen, &(cw_export){store, path, location, outputs}) &&
        cw_outputs_seal(outputs, first, store))
        return true;
    cw_outputs_discard(outputs, first);
    return false;
}
