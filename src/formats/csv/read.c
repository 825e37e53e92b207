/* Reads a table in two passes, since the type of a column is known only after its last row. The first cuts
 * the text into cells, surveys them and puts them on scratch, so that a pipe can be read too. The second
 * makes features of them, on all threads. */
#include <inttypes.h>

#include "base/progress.h"
#include "formats/csv/columns.h"
#include "formats/csv/csv.h"
#include "formats/csv/projection.h"
#include "formats/csv/well_known.h"
#include "input/crs.h"
#include "input/side_files.h"
#include "io/lines.h"
#include "model/evidence.h"
#include "json/write.h"

typedef struct {
    cw_chunk chunk;
    cw_list_batch rows;
    cw_text attributes;
    cw_json_tree tree;
    cw_box extent;
} worker;

typedef struct {
    cw_import *import;
    cw_input *input;
    cw_csv_rows rows;
    cw_csv_columns columns;
    bool has_declared_types;

    /* A row is its line, and then the size and the text of each cell. The lowest bit of a size tells of
     * quotes. */
    cw_lists spool;
    uint64_t next_row;
    worker *workers;
} reader;

static void close_reader(reader *in) {
    for (unsigned i = 0; in->workers && i < in->import->workers; i++) {
        cw_chunk_free(&in->workers[i].chunk);
        cw_list_batch_free(&in->workers[i].rows);
        cw_free(in->workers[i].attributes.items);
        cw_json_tree_free(&in->workers[i].tree);
    }
    cw_free(in->workers);
    cw_lists_close(&in->spool);
    cw_csv_columns_free(&in->columns);
    cw_csv_rows_free(&in->rows);
}

static void warn_of_source(const reader *in, const char *message) {
    cw_warn_about(cw_store_warnings(in->import->store), message, in->import->source.name);
}

/* The side files. */

static bool read_types(reader *in) {
    CW_AUTO char *path = NULL;
    CW_TRY(cw_import_find_side_file(in->import, cw_input_location(in->input), ".csvt", &path));
    if (!path)
        return true;
    CW_AUTO_INPUT *side = cw_input_open(path);
    CW_TRY(side);
    CW_SCOPED(cw_csv_rows_free) cw_csv_rows types = {.input = side};
    CW_TRY((cw_input_decode_text(side) && cw_csv_next_row(&types)) || cw_fail_at("its .csvt file"));
    in->has_declared_types =
        types.cells.count >= in->rows.least_cells && types.cells.count <= in->rows.names.count;
    if (!in->has_declared_types)
        warn_of_source(in,
                       "the .csvt file of # table{|s} does not have a type for each column, and is ignored");
    for (size_t i = 0; in->has_declared_types && i < in->columns.all.count; i++)
        cw_csv_declare(&in->columns.all.items[i], cw_trim(types.cells.items[i].text));
    return true;
}

static bool declare_system(reader *in) {
    CW_AUTO char *path = NULL;
    CW_AUTO cw_text spelling = {0};
    CW_TRY(cw_import_find_side_file(in->import, cw_input_location(in->input), ".prj", &path));
    CW_TRY(!path || cw_read_projection_file(path, cw_store_warnings(in->import->store), &spelling));
    CW_TRY(cw_import_crs(in->import, cw_text_span(&spelling)));
    if (!in->columns.well_known || in->columns.well_known->srid == 0)
        return true;
    CW_AUTO cw_text code = {0};
    cw_put_format(&code, "EPSG:%" PRIu32, in->columns.well_known->srid);
    return !code.failed && cw_import_crs(in->import, cw_text_span(&code));
}

/* Columns are called longitude and latitude in projected tables too. */
static bool declare_degrees(reader *in) {
    cw_import *import = in->import;
    cw_box extent = CW_EMPTY_BOX;
    for (unsigned i = 0; i < import->workers; i++)
        cw_box_join(&extent, &in->workers[i].extent);
    if (!in->columns.is_in_degrees || import->source.crs.size || import->given_crs.size ||
        import->options->transform || cw_box_is_empty(&extent))
        return true;
    if (cw_fits_unwrapped_degrees(&extent))
        return cw_import_crs(import, CW_SPAN(CW_CRS_LONGITUDE_LATITUDE));
    warn_of_source(in,
                   "the longitudes and latitudes of # table{|s} are too large for degrees, and count as x "
                   "and y; a .prj file gives their system");
    return true;
}

/* The first pass. */

static bool spool_row(const reader *in, cw_text *record, cw_list_batch *batch) {
    const cw_csv_rows *rows = &in->rows;
    /* A writer that quotes every cell means nothing by it. */
    bool quotes_tell = in->has_declared_types;
    for (size_t i = 0; i < rows->least_cells; i++)
        quotes_tell |= !rows->cells.items[i].is_quoted;
    record->count = 0;
    cw_put_bytes(record, &rows->line, sizeof rows->line);
    for (size_t i = 0; i < rows->least_cells; i++) {
        cw_csv_cell cell = rows->cells.items[i];
        if (rows->is_padded && !cell.is_quoted)
            cell.text = cw_trim(cell.text);
        uint32_t size = (uint32_t)cell.text.size << 1 | (cell.is_quoted && quotes_tell);
        cw_put_bytes(record, &size, sizeof size);
        cw_put_span(record, cell.text);
    }
    return !record->failed && cw_list_add_bytes(batch, cw_text_span(record));
}

static bool survey_rows(reader *in) {
    const cw_workspace *space = cw_store_space(in->import->store);
    CW_AUTO_BATCH batch = {0};
    CW_AUTO cw_text record = {0};
    CW_TRY(cw_lists_open_scratch(&in->spool, space));
    for (;;) {
        CW_TRY(cw_csv_next_row(&in->rows));
        if (in->rows.cells.count == 0)
            return cw_lists_append(&in->spool, &batch) && cw_lists_flush(&in->spool);
        if (!cw_csv_check_row(&in->rows)) {
            CW_TRY(cw_import_skip(in->import, in->rows.line));
            continue;
        }
        cw_csv_survey(&in->columns, &in->rows);
        CW_TRY(spool_row(in, &record, &batch));
        if (batch.items.count >= cw_chunk_rows(space)) {
            CW_TRY(cw_lists_append(&in->spool, &batch));
            cw_list_batch_clear(&batch);
        }
    }
}

static bool refuse_without_geometry(const reader *in) {
    enum { MOST_NAMES = 12 };
    CW_AUTO cw_text names = {0};
    for (size_t i = 0; i < CW_MIN(in->columns.all.count, MOST_NAMES); i++)
        cw_put_format(&names, "%s'%.*s'", i ? ", " : "", CW_SHOW(in->columns.all.items[i].label.name));
    CW_TRY(cw_text_string(&names));
    return cw_fail(
        "no column has the geometry; the first line must name the columns, with WKT, or x and y, or "
        "longitude and latitude among them, but it has %s%s",
        names.items, in->columns.all.count > MOST_NAMES ? ", …" : "");
}

/* The second pass. */

static void take_bytes(cw_span *record, void *value, size_t size) {
    memcpy(value, record->data, size);
    *record = (cw_span){record->data + size, record->size - size};
}

static cw_csv_cell take_cell(cw_span *record) {
    uint32_t size;
    take_bytes(record, &size, sizeof size);
    cw_csv_cell cell = {.text = {record->data, size >> 1}, .is_quoted = size & 1};
    *record = (cw_span){record->data + cell.text.size, record->size - cell.text.size};
    return cell;
}

static bool take_well_known(const reader *in, cw_span text, cw_arena *arena, cw_feature *feature) {
    cw_well_known shape;
    CW_TRY(cw_well_known_parse(text, arena, &shape));
    uint32_t first_srid = in->columns.well_known->srid;
    if (shape.srid && shape.srid != first_srid)
        return cw_fail("its SRID is %" PRIu32 ", but that of earlier rows is %" PRIu32
                       "; bring them into one system first",
                       shape.srid, first_srid);
    if (shape.has_measures)
        cw_warn_count(cw_store_warnings(in->import->store),
                      "the measures (M) of # {geometry|geometries} are left out", 1);
    feature->is_collection = shape.is_collection;
    feature->geometry_count = shape.count;
    feature->geometries = shape.geometries;
    return true;
}

static bool take_point(const double point[3], worker *own, cw_feature *feature) {
    if (isnan(point[0]) && isnan(point[1]))
        return true;
    if (isnan(point[0]) || isnan(point[1]))
        return cw_fail("it has only one of x and y; give both, or neither");
    cw_arena *arena = &own->chunk.arena;
    cw_geometry geometry = {
        .kind = CW_POINTS,
        .form = CW_SINGLE,
        .upward = true,
        .paths = {1, cw_arena_copy(arena, &(uint32_t){1}, sizeof(uint32_t))},
        .corner_count = 1,
        .points = cw_arena_copy(arena, point, 3 * sizeof(double)),
    };
    cw_box_include(&own->extent, (const double[]){point[0], point[1], 0}, 1);
    feature->geometry_count = 1;
    feature->geometries = cw_arena_copy(arena, &geometry, sizeof geometry);
    return geometry.paths.sizes && geometry.points && feature->geometries;
}

static bool add_row(const reader *in, worker *own, cw_span cells, uint64_t line) {
    cw_feature feature = {.place = line};
    double point[3] = {NAN, NAN, NAN};
    cw_text *json = &own->attributes;
    json->count = 0;
    cw_put_char(json, '{');
    for (size_t i = 0; i < in->columns.all.count; i++) {
        const cw_csv_column *column = &in->columns.all.items[i];
        cw_csv_cell cell = take_cell(&cells);
        if (cw_csv_is_attribute(column)) {
            cw_json_put_comma(json);
            cw_json_put_string(json, column->label.name);
            cw_put_char(json, ':');
            cw_csv_put_value(json, column, cell, &own->tree);
        } else if (column->type == CW_CSV_WELL_KNOWN) {
            CW_TRY(take_well_known(in, cell.text, &own->chunk.arena, &feature));
        } else if (column->type != CW_CSV_UNUSED) {
            CW_TRY(cw_csv_coordinate(&in->columns, column, cell.text, &point[column->type - CW_CSV_X]));
        }
    }
    cw_put_char(json, '}');
    CW_TRY(take_point(point, own, &feature));
    CW_TRY(cw_arena_take(&own->chunk.arena, json, &feature.attributes));
    return cw_chunk_add_family(&own->chunk, (cw_family){1, &feature});
}

static bool take_rows(void *context, cw_job *job) {
    reader *in = context;
    cw_list_batch *rows = &in->workers[job->worker].rows;
    uint64_t end = cw_list_count(&in->spool);
    /* The cells of a row take several times the room of its text. */
    size_t most_words = CW_DIVIDE_UP(cw_chunk_rows(cw_store_space(in->import->store)), 4);
    CW_TRY(cw_lists_measure(&in->spool, in->next_row, end, most_words, rows));
    in->next_row += rows->ends.count;
    job->last = in->next_row == end;
    return true;
}

static bool add_rows(void *context, cw_job *job) {
    const reader *in = context;
    worker *own = &in->workers[job->worker];
    CW_TRY(cw_lists_fill(&in->spool, &own->rows) && cw_progress_advance(0));
    for (size_t i = 0; i < own->rows.ends.count; i++) {
        cw_span record = cw_list_bytes(&own->rows, i);
        uint64_t line;
        take_bytes(&record, &line, sizeof line);
        if (!add_row(in, own, record, line)) {
            cw_error_prefix("line %" PRIu64, line);
            CW_TRY(cw_import_skip(in->import, line));
        }
    }
    return cw_chunk_store(&own->chunk, job);
}

static bool add_features(reader *in) {
    cw_import *import = in->import;
    CW_TRY(in->workers = cw_allocate_zeroed(import->workers * sizeof *in->workers));
    for (unsigned i = 0; i < import->workers; i++)
        in->workers[i] = (worker){.chunk = {.import = import}, .extent = CW_EMPTY_BOX};
    return cw_list_count(&in->spool) == 0 ||
           cw_parallel(
               (cw_work){.workers = import->workers, .take = take_rows, .run = add_rows, .context = in});
}

/* As formats/gdal/declared.h has it, where the values alone would not tell the type. */
static bool declare_fields(const reader *in) {
    static const char *const types[CW_CSV_TEXT + 1] = {
        [CW_CSV_BOOLEAN] = "boolean", [CW_CSV_INTEGER] = "int32",     [CW_CSV_REAL] = "float64",
        [CW_CSV_DATE] = "date",       [CW_CSV_DATETIME] = "datetime", [CW_CSV_TIME] = "time",
        [CW_CSV_JSON] = "json",       [CW_CSV_TEXT] = "string"};
    if (!in->has_declared_types)
        return true;
    CW_AUTO cw_text header = {0};
    cw_put(&header, "{\"fields\":[");
    for (size_t i = 0; i < in->columns.all.count; i++) {
        const cw_csv_column *column = &in->columns.all.items[i];
        if (!cw_csv_is_attribute(column))
            continue;
        cw_json_put_comma(&header);
        cw_put(&header, "{\"name\":");
        cw_json_put_string(&header, column->label.name);
        cw_put_format(&header, ",\"type\":\"%s\",\"width\":0}", types[column->type]);
    }
    cw_put(&header, "]}");
    return cw_arena_take(&in->import->arena, &header, &in->import->source.header);
}

bool cw_csv_read(cw_import *import, cw_input *input) {
    CW_SCOPED(close_reader) reader in = {.import = import, .input = input, .rows = {.input = input}};
    CW_TRY(cw_input_decode_text(input) && cw_csv_read_names(&in.rows));
    if (in.rows.least_cells == 0)
        return cw_fail("the file is empty");
    CW_TRY(cw_csv_columns_start(&in.columns, &in.rows) && read_types(&in));
    /* Spreadsheets pad a table with empty rows, but a program that declares types means each. */
    in.rows.keeps_empty_rows = in.has_declared_types;
    CW_TRY(survey_rows(&in));
    if (!cw_csv_find_geometry(&in.columns))
        return refuse_without_geometry(&in);
    cw_csv_settle(&in.columns, import->source.name, cw_store_warnings(import->store),
                  cw_store_notes(import->store));
    CW_TRY(declare_system(&in) && add_features(&in));
    return declare_degrees(&in) && declare_fields(&in);
}
