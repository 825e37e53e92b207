/* A column has one type, which all its cells decide together: 12 is text among codes such as 007, and 1,500
 * is a fraction among numbers such as 2,25. What stays in doubt stays text, as it was written. A column costs
 * a few counts. */
#include "formats/csv/columns.h"

#include <inttypes.h>
#include <math.h>

#include "formats/csv/well_known.h"
#include "io/lines.h"
#include "io/numeral.h"
#include "json/write.h"

/* As GDAL, pandas, PostGIS and QGIS call them. Earlier names go first. */
#define WELL_KNOWN_NAMES "WKT geometry geom the_geom wkb_geometry wkt_geom st_astext st_asewkt shape"
#define X_NAMES "x easting east point_x xcoord x_coord coord_x"
#define Y_NAMES "y northing north point_y ycoord y_coord coord_y"
#define Z_NAMES "z point_z zcoord z_coord coord_z"
#define LONGITUDE_NAMES "longitude lon lng long"
#define LATITUDE_NAMES "latitude lat"

#define NULL_WORDS "NA N/A #N/A NaN NULL None \\N"

#define WITH_POINTS (CW_NUMERAL_BIT(POINT) | CW_NUMERAL_BIT(POINT_OR_GROUP))
#define WITH_COMMAS (CW_NUMERAL_BIT(COMMA) | CW_NUMERAL_BIT(COMMA_OR_GROUP))
#define QUANTITIES (CW_NUMERAL_BIT(WHOLE) | WITH_POINTS | WITH_COMMAS | CW_NUMERAL_BIT(GROUPED))

void cw_csv_columns_free(cw_csv_columns *columns) { cw_free(columns->all.items); }

bool cw_csv_columns_start(cw_csv_columns *columns, const cw_csv_rows *rows) {
    columns->separator = rows->separator;
    for (size_t i = 0; i < rows->least_cells; i++)
        CW_TRY(cw_push(&columns->all, (cw_csv_column){.label = rows->names.items[i]}));
    return true;
}

void cw_csv_declare(cw_csv_column *column, cw_span type) {
    static const struct {
        const char *start;
        cw_csv_type type;
    } spellings[] = {
        {"Integer(Boolean)", CW_CSV_BOOLEAN},
        {"Integer", CW_CSV_INTEGER},
        {"Real", CW_CSV_REAL},
        {"DateTime", CW_CSV_DATETIME},
        {"Date", CW_CSV_DATE},
        {"Time", CW_CSV_TIME},
        {"JSon", CW_CSV_JSON},
        {"String(JSON)", CW_CSV_JSON},
        {"String", CW_CSV_TEXT},
        {"WKT", CW_CSV_WELL_KNOWN},
        {"CoordX", CW_CSV_X},
        {"Point(X)", CW_CSV_X},
        {"CoordY", CW_CSV_Y},
        {"Point(Y)", CW_CSV_Y},
    };
    for (size_t i = 0; i < CW_LENGTH(spellings) && !column->declared; i++) {
        cw_span start = {type.data, CW_MIN(type.size, strlen(spellings[i].start))};
        if (cw_span_is_any_case(start, spellings[i].start))
            column->declared = spellings[i].type;
    }
}

static bool is_null_word(cw_span text) { return text.size <= strlen("NULL") && cw_word_is(text, NULL_WORDS); }

static void survey_cell(cw_csv_column *column, cw_span text, uint64_t line) {
    cw_numeral numeral = cw_numeral_of(text);
    if (numeral == CW_NUMERAL_NONE && is_null_word(text)) {
        column->has_null_words = true;
        return;
    }
    column->values++;
    column->numerals |= 1U << numeral;
    column->numbers += (QUANTITIES >> numeral) & 1;
    if (numeral == CW_NUMERAL_NONE && column->first_word_line == 0)
        column->first_word_line = line;
    if (!column->has_other_than_bits && !cw_word_is(text, "true false")) {
        column->has_other_than_booleans = true;
        column->has_other_than_bits = !cw_word_is(text, "0 1");
    }
    if (numeral < CW_NUMERAL_LONG && cw_is_well_known(text)) {
        column->geometries++;
        if (column->srid == 0)
            column->srid = cw_well_known_srid(text);
    }
}

void cw_csv_survey(cw_csv_columns *columns, const cw_csv_rows *rows) {
    for (size_t i = 0; i < columns->all.count; i++) {
        cw_span text = cw_trim(rows->cells.items[i].text);
        if (text.size > 0)
            survey_cell(&columns->all.items[i], text, rows->line);
    }
}

/* The geometry. */

static cw_csv_column *find_declared(cw_csv_columns *columns, cw_csv_type type) {
    for (size_t i = 0; i < columns->all.count; i++)
        if (columns->all.items[i].declared == type)
            return &columns->all.items[i];
    return NULL;
}

static cw_csv_column *find_named(cw_csv_columns *columns, const char *names, uint64_t least_geometries) {
    for (cw_span rest = cw_span_of(names); rest.size;) {
        cw_span name = cw_take_word(&rest);
        for (cw_csv_column *column = columns->all.items; column < columns->all.items + columns->all.count;
             column++)
            if (cw_span_equal_any_case(column->label.name, name) && column->geometries >= least_geometries)
                return column;
    }
    return NULL;
}

static cw_csv_column *find_by_content(cw_csv_columns *columns) {
    for (size_t i = 0; i < columns->all.count; i++)
        if (2 * columns->all.items[i].geometries > columns->all.items[i].values)
            return &columns->all.items[i];
    return NULL;
}

static bool use_well_known(cw_csv_columns *columns, cw_csv_column *column) {
    if (column)
        column->type = CW_CSV_WELL_KNOWN;
    columns->well_known = column;
    return column != NULL;
}

static bool use_axes(cw_csv_columns *columns, cw_csv_column *x, cw_csv_column *y) {
    if (!x || !y)
        return false;
    cw_csv_column *axes[3] = {x, y, find_named(columns, Z_NAMES, 0)};
    if (axes[2] == x || axes[2] == y)
        axes[2] = NULL;
    for (unsigned axis = 0; axis < 3 && axes[axis]; axis++) {
        axes[axis]->type = CW_CSV_X + axis;
        columns->axes[axis] = axes[axis];
    }
    columns->is_in_degrees =
        cw_word_is(x->label.name, LONGITUDE_NAMES) && cw_word_is(y->label.name, LATITUDE_NAMES);
    return true;
}

bool cw_csv_find_geometry(cw_csv_columns *columns) {
    return use_well_known(columns, find_declared(columns, CW_CSV_WELL_KNOWN)) ||
           use_axes(columns, find_declared(columns, CW_CSV_X), find_declared(columns, CW_CSV_Y)) ||
           use_well_known(columns, find_named(columns, WELL_KNOWN_NAMES, 1)) ||
           use_well_known(columns, find_by_content(columns)) ||
           use_axes(columns, find_named(columns, X_NAMES, 0), find_named(columns, Y_NAMES, 0)) ||
           use_axes(columns, find_named(columns, LONGITUDE_NAMES, 0),
                    find_named(columns, LATITUDE_NAMES, 0)) ||
           use_well_known(columns, find_named(columns, WELL_KNOWN_NAMES, 0));
}

/* The types. */

static bool has_only(const cw_csv_column *column, unsigned numerals) {
    return (column->numerals & ~numerals) == 0;
}

static bool points_are_decimal(const cw_csv_columns *columns, const cw_csv_column *column) {
    if (column->numerals & CW_NUMERAL_BIT(COMMA))
        return false;
    if (column->numerals & CW_NUMERAL_BIT(POINT) || column->declared == CW_CSV_REAL)
        return true;
    /* Semicolons are a sign of decimal commas. */
    return !columns->has_decimal_commas && (columns->separator != ';' || columns->has_decimal_points);
}

static bool commas_are_decimal(const cw_csv_columns *columns, const cw_csv_column *column) {
    if (column->numerals & CW_NUMERAL_BIT(POINT))
        return false;
    return column->numerals & CW_NUMERAL_BIT(COMMA) ||
           (columns->has_decimal_commas && !columns->has_decimal_points);
}

/* `wholes` are the kinds of whole numbers that count. */
static bool holds_reals(const cw_csv_columns *columns, const cw_csv_column *column, unsigned wholes) {
    /* Between commas, "1,2" is as likely a list, unless the table has it for certain. */
    bool may_have_commas = columns->separator != ',' || column->declared == CW_CSV_REAL;
    return has_only(column, wholes) ||
           (has_only(column, wholes | WITH_POINTS) && points_are_decimal(columns, column)) ||
           (has_only(column, wholes | WITH_COMMAS) && may_have_commas && commas_are_decimal(columns, column));
}

static bool fits_declared(const cw_csv_columns *columns, const cw_csv_column *column) {
    unsigned wholes = CW_NUMERAL_BIT(WHOLE) | CW_NUMERAL_BIT(LONG);
    switch (column->declared) {
    case CW_CSV_BOOLEAN:
        return !column->has_other_than_bits;
    case CW_CSV_INTEGER:
        return has_only(column, wholes);
    case CW_CSV_REAL:
        return holds_reals(columns, column, wholes);
    default:
        return true;
    }
}

static cw_csv_type infer(const cw_csv_columns *columns, const cw_csv_column *column) {
    if (column->values == 0)
        return CW_CSV_TEXT;
    if (!column->has_other_than_booleans)
        return CW_CSV_BOOLEAN;
    if (has_only(column, CW_NUMERAL_BIT(WHOLE)))
        return CW_CSV_INTEGER;
    return holds_reals(columns, column, CW_NUMERAL_BIT(WHOLE)) ? CW_CSV_REAL : CW_CSV_TEXT;
}

static void tell(cw_warnings *where, const char *message, cw_span source, const cw_csv_column *column,
                 uint64_t line) {
    CW_AUTO cw_text example = {0};
    cw_put_format(&example, "%.*s in %.*s", CW_SHOW(column->label.name), CW_SHOW(source));
    if (line)
        cw_put_format(&example, ":%" PRIu64, line);
    cw_warn_about(where, message, cw_text_span(&example));
}

static void settle_column(const cw_csv_columns *columns, cw_csv_column *column, cw_span source,
                          cw_warnings *warnings, cw_warnings *notes) {
    if (column->label.is_made_up && column->values == 0 && !column->has_null_words) {
        column->type = CW_CSV_UNUSED;
        return;
    }
    bool is_declared = column->declared != CW_CSV_UNDECLARED && column->declared <= CW_CSV_TEXT;
    if (is_declared && !fits_declared(columns, column)) {
        tell(warnings, "the values of # column{|s} do not have the type that the .csvt file gives", source,
             column, 0);
        is_declared = false;
    }
    column->type = is_declared ? column->declared : infer(columns, column);
    if (column->type <= CW_CSV_REAL && column->has_null_words)
        tell(notes, "words such as NA count as null in # column{|s}", source, column, 0);
    if (is_declared || column->type != CW_CSV_TEXT || column->values == 0)
        return;
    if (has_only(column, QUANTITIES))
        tell(warnings,
             "# {column stays|columns stay} text, since the marks in {its|their} numbers may separate "
             "thousands "
             "or lists; write numbers with a decimal point alone, or give the types in a .csvt file",
             source, column, 0);
    else if (column->first_word_line && 2 * column->numbers >= column->values)
        tell(notes, "# {column stays|columns stay} text, since not all values are numbers", source, column,
             column->first_word_line);
}

void cw_csv_settle(cw_csv_columns *columns, cw_span source, cw_warnings *warnings, cw_warnings *notes) {
    for (size_t i = 0; i < columns->all.count; i++) {
        const cw_csv_column *column = &columns->all.items[i];
        bool may_be_list = columns->separator == ',' && cw_csv_is_attribute(column);
        if (!has_only(column, QUANTITIES) || column->declared == CW_CSV_TEXT)
            continue;
        columns->has_decimal_points |= (column->numerals & CW_NUMERAL_BIT(POINT)) != 0;
        columns->has_decimal_commas |= (column->numerals & CW_NUMERAL_BIT(COMMA)) && !may_be_list;
    }
    for (size_t i = 0; i < columns->all.count; i++)
        if (cw_csv_is_attribute(&columns->all.items[i]))
            settle_column(columns, &columns->all.items[i], source, warnings, notes);
}

/* The values. */

/* In the pattern a 9 stands for any digit. */
static bool starts_like(cw_span text, const char *pattern) {
    if (text.size < strlen(pattern))
        return false;
    for (size_t at = 0; pattern[at]; at++)
        if (pattern[at] == '9' ? text.data[at] < '0' || text.data[at] > '9' : text.data[at] != pattern[at])
            return false;
    return true;
}

/* GDAL writes 2020/01/31 12:00:00+02, which becomes ISO 8601. Other spellings stay. */
static void put_moment(cw_text *json, cw_span text) {
    enum { MONTH = 5, DAY = 8, HOUR = 11, AFTER_SECONDS = 19, HOURS_OF_ZONE = 3 };
    const char *at = text.data;
    bool has_time = starts_like(text, "9999/99/99 99:99:99");
    if (!has_time && !(text.size == HOUR - 1 && starts_like(text, "9999/99/99"))) {
        cw_json_put_string(json, text);
        return;
    }
    CW_AUTO cw_text moment = {0};
    cw_put_format(&moment, "%.4s-%.2s-%.2s", at, at + MONTH, at + DAY);
    if (has_time) {
        size_t end = AFTER_SECONDS;
        while (end < text.size && at[end] != '+' && at[end] != '-')
            end++;
        cw_put_format(&moment, "T%.*s", (int)(end - HOUR), at + HOUR);
        cw_span zone = {at + end, text.size - end};
        if (cw_span_is(zone, "+00"))
            cw_put_char(&moment, 'Z');
        else if (zone.size == HOURS_OF_ZONE)
            cw_put_format(&moment, "%.3s:00", zone.data);
        else if (zone.size == HOURS_OF_ZONE + 2)
            cw_put_format(&moment, "%.3s:%.2s", zone.data, zone.data + HOURS_OF_ZONE);
        else
            cw_put_span(&moment, zone);
    }
    cw_json_put_string(json, cw_text_span(&moment));
    json->failed |= moment.failed;
}

/* Text that claims to be JSON stays text unless it is an array or an object. */
static void put_nested(cw_text *json, cw_span text, cw_json_tree *tree) {
    const cw_json *value = cw_json_parse(tree, text);
    if (cw_json_is_array(value) || cw_json_is_object(value))
        cw_json_put_compact(json, value->text);
    else
        cw_json_put_string(json, text);
}

void cw_csv_put_value(cw_text *json, const cw_csv_column *column, cw_csv_cell cell, cw_json_tree *tree) {
    cw_span text = cw_trim(cell.text);
    if (column->type == CW_CSV_TEXT && (cell.text.size > 0 || cell.is_quoted)) {
        cw_json_put_string(json, cell.text);
    } else if (text.size == 0 || (column->has_null_words && is_null_word(text))) {
        cw_put(json, "null");
    } else if (column->type == CW_CSV_BOOLEAN) {
        cw_put(json, cw_word_is(text, "true 1") ? "true" : "false");
    } else if (column->type <= CW_CSV_REAL) {
        cw_put_numeral(json, text);
        /* By a fraction, readers of JSON know it for a real. */
        if (column->type == CW_CSV_REAL && cw_numeral_of(text) <= CW_NUMERAL_WHOLE)
            cw_put(json, ".0");
    } else if (column->type == CW_CSV_JSON) {
        put_nested(json, text, tree);
    } else {
        put_moment(json, text);
    }
}

bool cw_csv_coordinate(const cw_csv_columns *columns, const cw_csv_column *column, cw_span text,
                       double *value) {
    text = cw_trim(text);
    *value = NAN;
    if (text.size == 0 || is_null_word(text))
        return true;
    cw_numeral numeral = cw_numeral_of(text);
    if (numeral == CW_NUMERAL_GROUPED ||
        (numeral == CW_NUMERAL_POINT_OR_GROUP && !points_are_decimal(columns, column)) ||
        (numeral == CW_NUMERAL_COMMA_OR_GROUP && !commas_are_decimal(columns, column)))
        return cw_fail("%.*s is \"%.*s\", whose marks may separate thousands; save the table with decimal "
                       "points, nothing between the thousands, and commas between the cells",
                       CW_SHOW(column->label.name), CW_SHOW(text));
    CW_AUTO cw_text plain = {0};
    if (numeral == CW_NUMERAL_COMMA_OR_GROUP) {
        cw_put_numeral(&plain, text);
        CW_TRY(!plain.failed);
    }
    return cw_word_to_real(plain.count ? cw_text_span(&plain) : text, value) ||
           cw_fail("%.*s must be a number, not \"%.*s\"; correct the line", CW_SHOW(column->label.name),
                   CW_SHOW(text));
}
