/* Lists the formats, and picks one by a name, an extension or a file's first bytes. The extension goes first,
 * since it costs no reading and the user can change it. Each question is a pass over the short table. */
#include "stages/format_table.h"

#include <unistd.h>

#include "formats/complex/complex.h"
#include "io/encoding.h"
#include "io/path.h"

/* Content is tried in this order. */
// clang-format off
#define EACH_FORMAT(ROW) \
    ROW(cityjson) \
    ROW(cityjsonseq) \
    ROW(geojson) \
    ROW(geojsonseq) \
    ROW(topojson) \
    ROW(ply) \
    ROW(off) \
    ROW(stl) \
    ROW(stl_ascii) \
    ROW(obj) \
    ROW(glb) \
    ROW(shapefile) \
    ROW(geopackage) \
    ROW(flatgeobuf) \
    ROW(dxf) \
    ROW(filegdb) \
    ROW(kml) \
    ROW(citygml) \
    ROW(gml) \
    ROW(topology) \
    ROW(report) \
    ROW(complex) \
    ROW(csv) \
    ROW(zip) \
    ROW(tar) \
    ROW(seven_zip)
// clang-format on

#define DECLARE(name) extern const cw_format cw_format_##name;
#define ADDRESS(name) &cw_format_##name,

EACH_FORMAT(DECLARE)
static const cw_format *const formats[] = {EACH_FORMAT(ADDRESS)};

#define ARCHIVE_SAMPLE_BYTES 512

/* These say how a file is spelt, and not what it holds. */
static const char vague_extensions[] = ".json .jsonl .ndjson";

bool cw_format_is_vague(const char *path) { return cw_path_has_extension(path, vague_extensions); }

const cw_format *cw_format_by_extension(const char *path) {
    const cw_format *best = NULL;
    size_t longest = 0;
    for (size_t i = 0; i < CW_LENGTH(formats); i++) {
        size_t size = cw_path_extension_size(path, formats[i]->extensions); // NOLINT(*NullDereference)
        if (size > longest) {
            best = formats[i];
            longest = size;
        }
    }
    return best;
}

size_t cw_format_extension_size(const char *path) {
    const cw_format *format = cw_format_by_extension(path);
    return format ? cw_path_extension_size(path, format->extensions) : 0;
}

static const cw_format *recognise(cw_span start, const cw_format *only) {
    for (size_t i = 0; i < CW_LENGTH(formats); i++) {
        const cw_format *format = formats[i];
        if ((!only || format == only) && format->recognise &&
            format->recognise(start)) // NOLINT(*NullDereference)
            return format;
    }
    return NULL;
}

const cw_format *cw_format_by_content(cw_span start, const cw_format *only) {
    if (start.size == 0)
        return NULL;
    start.size = CW_MIN(start.size, CW_SAMPLE_BYTES);
    cw_span rest = start;
    cw_decoder decoder = cw_decoder_for(&rest);
    CW_AUTO cw_text text = {0};
    bool is_text = cw_decode(&decoder, &rest, false, &text) && !text.failed;
    const cw_format *format = is_text && text.count ? recognise(cw_text_span(&text), only) : NULL;
    return format ? format : recognise(start, only);
}

typedef enum { ALL_NAMES, NAMES_TO_READ, NAMES_TO_WRITE } name_choice;

static bool is_offered(const cw_format *format, name_choice choice) {
    if (choice == NAMES_TO_READ)
        return format->read || format->read_path || format->is_archive;
    return choice == ALL_NAMES || format->write;
}

static const cw_format *fail_with_names(name_choice choice) {
    CW_AUTO cw_text names = {0};
    for (size_t i = 0; i < CW_LENGTH(formats); i++)
        if (is_offered(formats[i], choice))
            cw_put_format(&names, "%s%s", names.count ? ", " : "", formats[i]->name);
    CW_TRY(cw_text_string(&names));
    cw_error error = *cw_last_error();
    cw_error_set(error.kind, "%s one of %s", error.message, names.items);
    cw_error_advise(error.advice);
    return NULL;
}

const cw_format *cw_format_named(const char *name) {
    for (size_t i = 0; i < CW_LENGTH(formats); i++)
        if (cw_span_is_any_case(cw_span_of(name), formats[i]->name))
            return formats[i];
    cw_error_set(CW_ERROR_INPUT, "unknown format \"%s\"; choose", name);
    return fail_with_names(ALL_NAMES);
}

const cw_format *cw_format_of_output(const char *path) {
    const cw_format *format = *cw_path_name(path) ? cw_format_by_extension(path) : NULL;
    if (format)
        return format;
    if (!*cw_path_name(path) || cw_path_is_folder(path))
        return &cw_format_complex;
    cw_error_set(CW_ERROR_INPUT, "unknown format: the name does not tell it; use a format's extension, end "
                                 "it with / for a complex directory, or give --to");
    cw_error_advise(CW_ADVICE_TO);
    return fail_with_names(NAMES_TO_WRITE);
}

const cw_format *cw_format_of_input(const char *path, cw_input *input) {
    const cw_format *named = cw_format_by_extension(path);
    bool may_be_gml = cw_path_has_extension(path, cw_format_gml.extensions);
    if (named && !may_be_gml && !cw_format_is_vague(path))
        return named;
    cw_span start;
    CW_TRY(cw_input_peek(input, CW_SAMPLE_BYTES, &start));
    if (may_be_gml)
        return cw_format_by_content(start, &cw_format_citygml) ? &cw_format_citygml : &cw_format_gml;
    const cw_format *seen = cw_format_by_content(start, NULL);
    if (seen || named)
        return seen ? seen : named;
    cw_error_set(CW_ERROR_INPUT, "unknown format: %s; give --from",
                 start.size ? "neither its name nor its content tells it" : "it is empty");
    cw_error_advise(CW_ADVICE_FROM);
    return fail_with_names(NAMES_TO_READ);
}

bool cw_format_of_archive(cw_input *input, const cw_format **format) {
    cw_span start;
    CW_TRY(cw_input_peek(input, ARCHIVE_SAMPLE_BYTES, &start));
    *format = NULL;
    for (size_t i = 0; i < CW_LENGTH(formats) && !*format; i++)
        if (formats[i]->is_archive && formats[i]->recognise(start)) // NOLINT(*NullDereference)
            *format = formats[i];
    return true;
}

bool cw_format_of_folder(const char *path, const cw_format **format) {
    bool has_matrices;
    CW_AUTO char *catalogue = cw_path_join(path, "a00000001.gdbtable");
    CW_TRY(catalogue);
    CW_TRY(cw_matrix_folder_find(path, &has_matrices));
    *format = has_matrices ? &cw_format_complex : NULL;
    if (!has_matrices && access(catalogue, F_OK) == 0)
        *format = &cw_format_filegdb;
    return true;
}
