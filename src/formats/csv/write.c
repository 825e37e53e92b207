/* Features as rows, with their geometry as well-known text in the first column. A first pass finds the
 * columns and their types, which a .csvt file then declares; the second writes, on all threads. The rows are
 * those of a GeoPackage. */
#include <assert.h>
#include <float.h>
#include <unistd.h>

#include "base/hash.h"
#include "base/table.h"
#include "catalogue/measures.h"
#include "formats/csv/csv.h"
#include "formats/csv/projection.h"
#include "formats/csv/rows.h"
#include "formats/csv/well_known.h"
#include "formats/mesh/losses.h"
#include "formats/mesh/unused.h"
#include "input/declarations.h"
#include "io/lines.h"
#include "io/numeral.h"
#include "io/path.h"
#include "model/crs.h"
#include "json/feature.h"
#include "json/value.h"

#define GEOMETRY_NAME "WKT"

/* The sorts of values that a column has. */
enum {
    BOOLEANS = 1 << 0,
    SHORT_WHOLES = 1 << 1,
    LONG_WHOLES = 1 << 2,
    INEXACT_WHOLES = 1 << 3, /* as a double; these are long too */
    HUGE_WHOLES = 1 << 4,    /* beyond 64 bits */
    REALS = 1 << 5,
    TEXTS = 1 << 6,
    NESTED = 1 << 7,
};

typedef struct {
    const char *name, *spelling; /* in a source's header, and in a .csvt file */
    cw_moment moment;
} declared_type;

static const declared_type declared_types[] = {
    {.name = "boolean", .spelling = "Integer(Boolean)"},
    {.name = "int16", .spelling = "Integer(Int16)"},
    {.name = "int32", .spelling = "Integer"},
    {.name = "int64", .spelling = "Integer64"},
    {.name = "float32", .spelling = "Real(Float32)"},
    {.name = "float64", .spelling = "Real"},
    {.name = "date", .spelling = "Date", .moment = CW_DATE},
    {.name = "time", .spelling = "Time", .moment = CW_TIME},
    {.name = "datetime", .spelling = "DateTime", .moment = CW_DATE_AND_TIME},
};

typedef struct {
    cw_span name;
    unsigned sorts;
    bool has_words;                /* text that no reader would take for a number */
    unsigned moments;              /* a bit for each cw_moment among its texts */
    const declared_type *declared; /* by a source; may be NULL */
} column;

typedef struct {
    const cw_export *export;
    cw_warnings *warnings;
    cw_output *output;
    char separator;
    CW_ARRAY(column) columns;
    cw_table by_name;
    cw_arena names;
    bool has_rows;
} writer;

/* What one batch needs. */
typedef struct {
    writer *table;
    cw_text members, shape, text;
    cw_json_tree tree;
} workbench;

typedef bool (*row_visitor)(workbench *bench, const cw_json *fields);

static void close_writer(writer *out) {
    cw_free(out->columns.items);
    cw_free(out->by_name.slots);
    cw_arena_free(&out->names);
}

static void clear_bench(workbench *bench) {
    cw_free(bench->members.items);
    cw_free(bench->shape.items);
    cw_free(bench->text.items);
    cw_json_tree_free(&bench->tree);
}

/* Its slot, or the vacant one that it would get. */
static cw_pair *find_column(const writer *out, cw_span name) {
    uint64_t hash = cw_hash(name.data, name.size, 0);
    cw_pair *slot = cw_table_probe(&out->by_name, hash, NULL);
    while (slot->value != CW_VACANT && !cw_span_equal(out->columns.items[slot->value].name, name))
        slot = cw_table_probe(&out->by_name, hash, slot);
    return slot;
}

static bool add_column(writer *out, cw_span name, column **found) {
    CW_TRY(cw_table_reserve(&out->by_name, out->columns.count + 1));
    cw_pair *slot = find_column(out, name);
    if (slot->value == CW_VACANT) {
        CW_TRY(cw_arena_keep(&out->names, &name) && cw_push(&out->columns, (column){.name = name}));
        cw_table_fill(&out->by_name, slot, cw_hash(name.data, name.size, 0), out->columns.count - 1);
    }
    *found = &out->columns.items[slot->value];
    return true;
}

/* Rows. */

static bool visit_row(workbench *bench, const cw_feature *feature, const cw_geometry *geometries,
                      size_t count, row_visitor visit) {
    bool is_collection = feature->is_collection && count > 0;
    bench->shape.count = 0;
    for (size_t i = 0; bench->table->output && i < count; i++) {
        if (is_collection)
            cw_put(&bench->shape, i                  ? ","
                                  : geometries->flat ? "GEOMETRYCOLLECTION ("
                                                     : "GEOMETRYCOLLECTION Z (");
        cw_put_well_known(&bench->shape, &geometries[i]);
    }
    cw_put(&bench->shape, is_collection ? ")" : "");
    bench->members.count = 0;
    cw_span lod = count > 0 ? geometries->lod : (cw_span){0};
    CW_TRY(cw_json_put_fields(&bench->members, feature, lod, &bench->tree));
    CW_TRY(!bench->members.failed && !bench->shape.failed);
    const cw_json *fields = cw_json_parse_members(&bench->tree, cw_text_span(&bench->members));
    return fields && visit(bench, fields);
}

static bool visit_feature(workbench *bench, const cw_feature *feature, row_visitor visit) {
    if (feature->is_collection)
        return visit_row(bench, feature, feature->geometries, feature->geometry_count, visit);
    size_t visited = 0;
    for (size_t i = 0; i < feature->geometry_count; i++) {
        if (feature->geometries[i].role == CW_LOOSE)
            continue;
        CW_TRY(visit_row(bench, feature, &feature->geometries[i], 1, visit));
        visited++;
    }
    return visited > 0 || visit_row(bench, feature, NULL, 0, visit);
}

static bool visit_rows(workbench *bench, const cw_feature_batch *batch, row_visitor visit) {
    for (size_t family = 0; family < batch->families.count; family++)
        for (size_t i = 0; i < batch->families.items[family].count; i++)
            CW_TRY(visit_feature(bench, &batch->families.items[family].features[i], visit));
    return true;
}

static bool each_batch(writer *out, unsigned with, unsigned workers, cw_feature_step visit) {
    CW_AUTO_FEATURES *features =
        cw_extract_features(out->export->extract, CW_WITH_FEATURELESS_CELLS | CW_WITH_EASTING_FIRST | with);
    return features && cw_features_each(features, workers, visit, out);
}

/* The first pass. */

static unsigned sort_of_number(cw_span number) {
    if (memchr(number.data, '.', number.size) || memchr(number.data, 'e', number.size) ||
        memchr(number.data, 'E', number.size))
        return REALS;
    bool is_negative = number.data[0] == '-';
    int64_t whole = 0;
    for (size_t at = is_negative; at < number.size; at++)
        if (__builtin_mul_overflow(whole, 10, &whole) ||
            __builtin_add_overflow(whole, (is_negative ? -1 : 1) * (number.data[at] - '0'), &whole))
            return HUGE_WHOLES;
    const int64_t most_exact = (int64_t)1 << DBL_MANT_DIG;
    if (whole > most_exact || whole < -most_exact)
        return LONG_WHOLES | INEXACT_WHOLES;
    return whole >= INT32_MIN && whole <= INT32_MAX ? SHORT_WHOLES : LONG_WHOLES;
}

static bool survey_text(workbench *bench, const cw_json *value, column *to) {
    cw_span text;
    CW_TRY(cw_json_string(value, &bench->tree.arena, &text));
    to->sorts |= TEXTS;
    to->moments |= 1U << cw_moment_of(text);
    to->has_words |= cw_numeral_of(cw_trim(text)) < CW_NUMERAL_WHOLE;
    if (cw_csv_is_formula(text))
        cw_warn_about(
            bench->table->warnings,
            "# {text gets|texts get} an apostrophe in front, so that no spreadsheet runs {it|them} as "
            "a formula",
            to->name);
    if (text.size && memchr(text.data, '\0', text.size))
        cw_warn_about(bench->table->warnings,
                      "# {text has|texts have} a NUL character, at which most readers of CSV cut {it|them}",
                      to->name);
    return true;
}

static bool survey_row(workbench *bench, const cw_json *fields) {
    bench->table->has_rows = true;
    CW_JSON_EACH (value, fields) {
        cw_span name;
        column *to;
        CW_TRY(cw_json_string(cw_json_key(value), &bench->tree.arena, &name));
        CW_TRY(add_column(bench->table, name, &to));
        if (cw_json_is_string(value))
            CW_TRY(survey_text(bench, value, to));
        else if (cw_json_is_number(value))
            to->sorts |= sort_of_number(value->text);
        else if (cw_json_is_given(value))
            to->sorts |= value->type >= CW_JSON_ARRAY ? NESTED : BOOLEANS;
    }
    return true;
}

static bool survey_batch(void *out, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    CW_SCOPED(clear_bench) workbench bench = {.table = out};
    return visit_rows(&bench, batch, survey_row);
}

/* A reader gives every row all its fields, so one that is in no row was dropped by a recipe. */
static bool hear_field(void *context, const cw_json *declaration, uint64_t place, cw_arena *arena) {
    (void)place;
    writer *out = context;
    cw_span name;
    CW_TRY(cw_json_string(cw_json_get(declaration, "name"), arena, &name));
    bool is_in_a_row = out->columns.count > 0 && find_column(out, name)->value != CW_VACANT;
    if (out->has_rows && !is_in_a_row)
        return true;
    column *field;
    CW_TRY(add_column(out, name, &field));
    for (size_t i = 0; i < CW_LENGTH(declared_types); i++)
        if (cw_json_is(cw_json_get(declaration, "type"), declared_types[i].name))
            field->declared = &declared_types[i];
    return true;
}

static bool hear_table(void *out, const cw_source *source, const cw_source_table *table) {
    return cw_each_declaration(source, table, hear_field, out);
}

/* As a .csvt file spells it; NULL for text. The values decide, as far as they can. */
static const char *type_of(const column *field) {
    const declared_type *declared = field->declared;
    if (declared && field->sorts == 0)
        return declared->spelling;
    if (declared && declared->moment != CW_NO_MOMENT && field->sorts == TEXTS &&
        field->moments == 1U << declared->moment)
        return declared->spelling;
    if (field->sorts == BOOLEANS)
        return "Integer(Boolean)";
    if (field->sorts == 0 || field->sorts & ~(unsigned)(SHORT_WHOLES | LONG_WHOLES | INEXACT_WHOLES | REALS))
        return NULL;
    if (field->sorts & REALS)
        return field->sorts & INEXACT_WHOLES ? NULL : "Real";
    return field->sorts & LONG_WHOLES ? "Integer64" : "Integer";
}

/* Readers take blanks around a name for padding, and find the geometry by its name in any case. */
static bool put_name(writer *out, size_t index, cw_text *line) {
    cw_span name = out->columns.items[index].name;
    cw_span trimmed = cw_trim(name);
    bool is_allowed = name.size > 0 && trimmed.size == name.size && !cw_span_is_any_case(name, GEOMETRY_NAME);
    CW_AUTO cw_text other = {0};
    for (size_t number = index + 1; !is_allowed; number += out->columns.count) {
        other.count = 0;
        cw_put_span(&other, trimmed);
        cw_put_format(&other, "_%zu", number);
        CW_TRY(!other.failed);
        is_allowed = find_column(out, cw_text_span(&other))->value == CW_VACANT;
    }
    cw_span chosen = other.count ? cw_text_span(&other) : name;
    cw_csv_put_text(line, chosen);
    if (!other.count && !cw_csv_is_formula(name))
        return true;
    CW_AUTO cw_text example = {0};
    cw_put_format(&example, "%.*s as %s%.*s", CW_SHOW(name), cw_csv_is_formula(chosen) ? "'" : "",
                  CW_SHOW(chosen));
    cw_warn_about(
        out->warnings,
        "# {field has a name|fields have names} that the format does not allow, and {was|were} renamed",
        cw_text_span(&example));
    return !example.failed;
}

static bool write_names(writer *out) {
    CW_AUTO cw_text line = {0};
    cw_put(&line, GEOMETRY_NAME);
    for (size_t i = 0; i < out->columns.count; i++) {
        cw_put_char(&line, out->separator);
        CW_TRY(put_name(out, i, &line));
    }
    /* GDAL does not take a table of one column for CSV. */
    if (out->columns.count == 0)
        cw_put_char(&line, out->separator);
    cw_put_char(&line, '\n');
    return cw_output_write(out->output, NULL, &line);
}

/* The second pass. */

static bool put_value(workbench *bench, const cw_json *value) {
    if (!cw_json_is_given(value))
        return true;
    cw_span text = value->text;
    CW_TRY(!cw_json_is_string(value) || cw_json_string(value, &bench->tree.arena, &text));
    if (cw_json_is_number(value))
        cw_put_span(&bench->text, text);
    else if (text.size == 0)
        cw_put(&bench->text, "\"\"");
    else
        cw_csv_put_text(&bench->text, text);
    return true;
}

static bool put_row(workbench *bench, const cw_json *fields) {
    const writer *out = bench->table;
    const cw_json **cells = cw_arena_array(&bench->tree.arena, const cw_json *, out->columns.count + 1);
    CW_TRY(cells);
    memset(cells, 0, out->columns.count * sizeof(const cw_json *));
    CW_JSON_EACH (value, fields) {
        cw_span name;
        CW_TRY(cw_json_string(cw_json_key(value), &bench->tree.arena, &name));
        uint64_t index = find_column(out, name)->value;
        assert(index != CW_VACANT);
        if (cw_json_is_given(cells[index]))
            cw_warn_about(out->warnings, "# {value is|values are} left out for a later one of the same name",
                          name);
        cells[index] = value;
    }
    /* The quotes keep a row without any value from looking blank. */
    cw_put_char(&bench->text, '"');
    cw_put_span(&bench->text, cw_text_span(&bench->shape));
    cw_put_char(&bench->text, '"');
    for (size_t i = 0; i < out->columns.count; i++) {
        cw_put_char(&bench->text, out->separator);
        CW_TRY(put_value(bench, cells[i]));
    }
    cw_put_char(&bench->text, '\n');
    return true;
}

static bool write_batch(void *context, cw_job *job, cw_feature_batch *batch) {
    writer *out = context;
    CW_SCOPED(clear_bench) workbench bench = {.table = out};
    return visit_rows(&bench, batch, put_row) && cw_output_write(out->output, job, &bench.text);
}

/* The side files. */

/* Without text, an old one goes. */
static bool write_side_file(const writer *out, const char *extension, cw_text *text) {
    CW_AUTO char *path = cw_path_with_extension(out->export->path, extension);
    CW_TRY(path);
    if (text->count == 0 && !text->failed)
        return cw_outputs_remove(out->export->outputs, path);
    cw_put_char(text, '\n');
    cw_output *side = cw_outputs_add(out->export->outputs, path);
    return side && cw_output_write(side, NULL, text);
}

static bool write_types(const writer *out, bool has_side_files) {
    CW_AUTO cw_text types = {0};
    cw_put(&types, out->columns.count ? "WKT" : "WKT,String");
    for (size_t i = 0; i < out->columns.count; i++) {
        const column *field = &out->columns.items[i];
        cw_put_format(&types, ",%s", type_of(field) ? type_of(field) : "String");
        if (!type_of(field) && field->sorts & ~(unsigned)TEXTS)
            cw_warn_about(
                out->warnings,
                "# {field has|fields have} values that no one type of the format holds, and became text",
                field->name);
        else if (!has_side_files && field->sorts == TEXTS && !field->has_words)
            cw_warn_about(
                out->warnings,
                "the texts of # field{|s} look like numbers, and only a plain .csv file gets a .csvt "
                "file that says otherwise",
                field->name);
    }
    return !has_side_files || write_side_file(out, ".csvt", &types);
}

/* A Shapefile of the same name keeps its .prj file, which readers of the table then take for its own. */
static bool share_system(const writer *out, cw_span spelling) {
    CW_AUTO char *path = cw_path_with_extension(out->export->path, ".prj");
    CW_AUTO cw_text theirs = {0};
    CW_TRY(path);
    CW_TRY(access(path, F_OK) != 0 || cw_read_projection_file(path, out->warnings, &theirs));
    if (!cw_span_equal(cw_text_span(&theirs), spelling))
        cw_warn_about(out->warnings,
                      "a CSV file does not get its reference system, since a Shapefile has the .prj file of "
                      "that name; give it another name",
                      cw_span_of(out->export->path));
    return true;
}

/* GDAL reads a code there as well as WKT. */
static bool write_system(const writer *out) {
    if (out->export->has_shapefile_beside)
        return true;
    const cw_extract *extract = out->export->extract;
    CW_SCOPED(cw_arena_free) cw_arena arena = {0};
    cw_span spelling;
    CW_TRY(cw_extract_crs(extract, &arena, &spelling));
    if (spelling.size == 0 && cw_extract_frame(extract)->geographic)
        spelling = CW_SPAN(CW_CRS_LONGITUDE_LATITUDE);
    CW_AUTO char *shapes = cw_path_with_extension(out->export->path, ".shp");
    CW_TRY(shapes);
    if (access(shapes, F_OK) == 0)
        return share_system(out, spelling);
    CW_AUTO cw_text text = {0};
    cw_put_span(&text, spelling);
    return write_side_file(out, ".prj", &text);
}

bool cw_csv_write(const cw_export *export) {
    cw_span path = cw_span_of(export->path);
    bool has_tabs = cw_path_ends_with(cw_path_without_gz(export->path), CW_SPAN(".tsv"));
    bool has_side_files = !cw_path_is_stream(export->path) && (cw_path_ends_with(path, CW_SPAN(".csv")) ||
                                                               cw_path_ends_with(path, CW_SPAN(".tsv")));
    CW_SCOPED(close_writer)
    writer out = {.export = export,
                  .warnings = cw_extract_warnings(export->extract),
                  .separator = has_tabs ? '\t' : ','};
    CW_TRY(each_batch(&out, CW_WITH_WARNINGS, 1, survey_batch));
    CW_TRY(cw_extract_tables(export->extract, hear_table, &out));
    CW_TRY(out.output = cw_outputs_add(export->outputs, export->path));
    CW_TRY(write_names(&out) && each_batch(&out, 0, cw_extract_space(export->extract)->threads, write_batch));

    CW_TRY(write_types(&out, has_side_files) && (!has_side_files || write_system(&out)));
    unsigned held = CW_HOLDS_IDS | CW_HOLDS_ATTRIBUTES | CW_HOLDS_TYPES | CW_HOLDS_RELATIONS | CW_HOLDS_LODS |
                    (has_side_files ? CW_HOLDS_CRS : 0);
    CW_TRY(cw_warn_of_losses(export->extract, held, "left out what CSV cannot hold"));
    return cw_note_unused_vertices(export->extract);
}
