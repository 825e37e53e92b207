#include "stages/format_table.h"

#include "io/encoding.h"
#include "io/lines.h"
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
    ROW(shapefile) \
    ROW(geopackage) \
    ROW(flatgeobuf) \
    ROW(dxf) \
    ROW(topology) \
    ROW(report) \
    ROW(complex)
// clang-format on

#define DECLARE(name) extern const cw_format cw_format_##name;
#define ADDRESS(name) &cw_format_##name,

EACH_FORMAT(DECLARE)
static const cw_format *const formats[] = {EACH_FORMAT(ADDRESS)};

#define SAMPLE_BYTES (64 * CW_KIB)

/* These say how a file is spelt, and not what it holds. */
static const char vague_extensions[] = ".json .jsonl .ndjson";

/* The length of the longest of the extensions that the name has. */
static size_t match(const char *path, const char *extensions) {
    size_t longest = 0;
    for (cw_span rest = cw_span_of(extensions); rest.size;) {
        cw_span extension = cw_take_word(&rest);
        if (cw_path_ends_with(cw_path_without_gz(path), extension))
            longest = CW_MAX(longest, extension.size);
    }
    return longest;
}

static const cw_format *by_extension(const char *path) {
    const cw_format *best = NULL;
    for (size_t i = 0; i < CW_LENGTH(formats); i++)
        if (match(path, formats[i]->extensions) > (best ? match(path, best->extensions) : 0))
            best = formats[i];
    return best;
}

static const cw_format *by_content(cw_span start) {
    for (size_t i = 0; i < CW_LENGTH(formats); i++)
        if (formats[i]->recognise && formats[i]->recognise(start)) // NOLINT(*NullDereference): no row is NULL
            return formats[i];
    return NULL;
}

static const cw_format *fail_with_names(void) {
    CW_AUTO cw_text names = {0};
    for (size_t i = 0; i < CW_LENGTH(formats); i++)
        cw_put_format(&names, "%s%s", i ? ", " : "", formats[i]->name);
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
    return fail_with_names();
}

const cw_format *cw_format_of_output(const char *path) {
    const cw_format *format = *cw_path_name(path) ? by_extension(path) : NULL;
    if (format)
        return format;
    if (!*cw_path_name(path) || cw_path_is_folder(path))
        return &cw_format_complex;
    cw_error_set(CW_ERROR_INPUT, "unknown format: the name does not tell it; use a format's extension, end "
                                 "it with / for a complex directory, or give --to");
    cw_error_advise(CW_ADVICE_TO);
    return fail_with_names();
}

const cw_format *cw_format_of_input(const char *path, cw_input *input) {
    const cw_format *named = by_extension(path);
    if (named && !match(path, vague_extensions))
        return named;
    cw_span start;
    CW_TRY(cw_input_peek(input, SAMPLE_BYTES, &start));
    start.size = CW_MIN(start.size, SAMPLE_BYTES);
    cw_span rest = start;
    cw_decoder decoder = cw_decoder_for(&rest);
    CW_AUTO cw_text text = {0};
    bool is_text = cw_decode(&decoder, &rest, false, &text);
    CW_TRY(!text.failed);
    const cw_format *format = is_text && text.count ? by_content(cw_text_span(&text)) : NULL;
    if (format || (format = by_content(start)) || (format = named))
        return format;
    cw_error_set(CW_ERROR_INPUT, "unknown format: %s; give --from",
                 start.size ? "neither its name nor its content tells it" : "it is empty");
    cw_error_advise(CW_ADVICE_FROM);
    return fail_with_names();
}

bool cw_format_is_known(const char *path) {
    const cw_format *format = by_extension(path);
    return format ? format->read || format->read_path : match(path, vague_extensions) > 0;
}
