#include "formats/gdal/schema.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "base/hash.h"
#include "catalogue/sources.h"
#include "formats/gdal/texts.h"
#include "input/declarations.h"
#include "io/numeral.h"

#define ALL_TYPES ((1U << CW_FIELD_TYPES) - 1)

/* The other types are used only where a source has declared them. */
#define INFERRED_TYPES                                                                                       \
    (CW_FIELD_BIT(BOOLEAN) | CW_FIELD_BIT(INT32) | CW_FIELD_BIT(INT64) | CW_FIELD_BIT(FLOAT64) |             \
     CW_FIELD_BIT(JSON) | CW_FIELD_BIT(STRING))

enum { WIDEST_COLUMN = 254, MOST_DECIMALS = 60 };

/* What only an inherited field has. */
typedef struct {
    bool is_inherited, is_required, is_unique, is_key;
    int precision;
    cw_span default_value, alias; /* both end with a NUL, and may be empty */
} heritage;

struct cw_schema_field {
    cw_span name, output_name; /* both end with a NUL */
    unsigned fitting, declared;
    int declared_width;
    int longest, digits, decimals; /* of its values as text, and of its numbers without an exponent */
    bool has_other_values;         /* than strings */
    bool has_outer_blanks;         /* in some string, or an empty one */
    bool is_in_a_row, has_equal_values;
    uint64_t values; /* that are not null */
    int most_characters;
    heritage inherited;
    bool checks_values; /* for whether some are equal */
    cw_field_type type;
    size_t most_bytes; /* of a string in the output; 0 for any */
};

void cw_schema_free(cw_schema *schema) {
    cw_free(schema->fields.items);
    cw_arena_free(&schema->names);
    cw_sorter_close(&schema->unique_values);
}

/* Rows mostly list their fields in one order, so the first look is mostly right. */
static cw_schema_field *find_field(cw_schema *schema, cw_span name) {
    for (size_t tried = 0, count = schema->fields.count; tried < count; tried++) {
        size_t index = (schema->expected + tried) % count;
        if (cw_span_equal(schema->fields.items[index].name, name)) {
            schema->expected = index + 1;
            return &schema->fields.items[index];
        }
    }
    return NULL;
}

static char *terminated(cw_arena *arena, cw_span text) {
    char *copy = cw_arena_allocate(arena, text.size + 1);
    if (copy)
        *(char *)mempcpy(copy, text.data, text.size) = '\0';
    return copy;
}

static cw_schema_field *field_of(cw_schema *schema, const cw_json *quoted_name, cw_arena *arena) {
    cw_span name;
    CW_TRY(cw_json_string(quoted_name, arena, &name));
    cw_schema_field *known = find_field(schema, name);
    if (known)
        return known;
    CW_TRY(schema->fields.count < CW_MOST_FIELDS ||
           cw_fail("the features have over %d different attributes, which no table holds; write GeoJSON, or "
                   "drop some with an attributes function",
                   CW_MOST_FIELDS));
    name.data = terminated(&schema->names, name);
    CW_TRY(name.data);
    CW_TRY(cw_push(&schema->fields, (cw_schema_field){name, .fitting = ALL_TYPES}));
    return &schema->fields.items[schema->fields.count - 1];
}

/* A string's content, or the text of any other value, with a NUL after it. */
static bool text_of(const cw_json *value, cw_arena *arena, cw_span *text) {
    *text = value->text;
    CW_TRY(!cw_json_is_string(value) || cw_json_string(value, arena, text));
    text->data = terminated(arena, *text);
    return text->data != NULL;
}

static unsigned types_for_string(cw_span text) {
    cw_moment moment = cw_moment_of(text);
    bool is_hexadecimal = text.size % 2 == 0 && strspn(text.data, "0123456789ABCDEF") == strlen(text.data);
    return (moment == CW_DATE ? CW_FIELD_BIT(DATE) : 0) | (moment == CW_TIME ? CW_FIELD_BIT(TIME) : 0) |
           (moment == CW_DATE_AND_TIME ? CW_FIELD_BIT(DATETIME) : 0) |
           (is_hexadecimal ? CW_FIELD_BIT(BINARY) : 0);
}

static double real_of(cw_span text) {
    double value = 0;
    cw_parse_real(text.data, text.data + text.size, &value);
    return value;
}

static void measure_number(cw_schema_field *field, double value) {
    char text[CW_NUMBER_SIZE + 1];
    *cw_format_real(text, value) = '\0';
    const char *exponent = text + strcspn(text, "e"), *point = text + strcspn(text, ".e");
    int shift = *exponent ? (int)strtol(exponent + 1, NULL, 10) : 0;
    field->digits = CW_MAX(field->digits, (int)(point - text) + CW_MAX(shift, 0));
    field->decimals = CW_MAX(field->decimals, (int)(exponent - point) - (*point == '.') - shift);
}

static unsigned types_for_number(cw_schema_field *field, cw_span text) {
    double value = real_of(text);
    if (!isfinite(value))
        return 0;
    measure_number(field, value);
    char single[CW_NUMBER_SIZE];
    bool is_single =
        fabs(value) < 0x1p127 &&
        real_of((cw_span){single, (size_t)(cw_format_float(single, (float)value) - single)}) == value;
    unsigned reals = CW_FIELD_BIT(FLOAT64) | (is_single ? CW_FIELD_BIT(FLOAT32) : 0);
    if (strpbrk(text.data, ".eE"))
        return reals;
    errno = 0;
    long long whole = strtoll(text.data, NULL, 10);
    if (errno == ERANGE)
        return 0;
    return CW_FIELD_BIT(INT64) | (fabs(value) < 0x1p53 ? reals : 0) |
           (whole >= INT32_MIN && whole <= INT32_MAX ? CW_FIELD_BIT(INT32) : 0) |
           (whole >= INT16_MIN && whole <= INT16_MAX ? CW_FIELD_BIT(INT16) : 0);
}

static bool observe_inherited(cw_schema *schema, cw_schema_field *field, cw_span text) {
    field->values++;
    size_t characters = 0;
    for (size_t i = 0; i < text.size; i++)
        characters += !cw_continues_character(text.data[i]);
    field->most_characters = CW_MAX(field->most_characters, (int)CW_MIN(characters, INT32_MAX));
    if (!field->checks_values)
        return true;
    enum { SORTER_PARTS = 8 }; /* the stream of features needs the rest */
    CW_TRY(schema->unique_values || (schema->unique_values = cw_sorter_open(schema->space, SORTER_PARTS)));
    uint64_t index = (uint64_t)(field - schema->fields.items);
    return cw_sorter_add(schema->unique_values, index, cw_hash(text.data, text.size, 0), NULL, 0);
}

bool cw_schema_observe(cw_schema *schema, const cw_json *row, cw_arena *arena) {
    schema->rows++;
    CW_JSON_EACH (member, row) {
        cw_schema_field *field = field_of(schema, cw_json_key(member), arena);
        cw_span text;
        CW_TRY(field);
        CW_TRY(text_of(member, arena, &text));
        field->is_in_a_row = true;
        if (!cw_json_is_given(member))
            continue;
        if (field->inherited.is_inherited)
            CW_TRY(observe_inherited(schema, field, text));
        field->longest = CW_MAX(field->longest, (int)CW_MIN(text.size, INT32_MAX));
        if (cw_json_is_string(member))
            field->has_outer_blanks |=
                text.size == 0 || text.data[0] == ' ' || text.data[text.size - 1] == ' ';
        else
            field->has_other_values = true;
        field->fitting &= CW_FIELD_BIT(STRING) | (cw_json_is_string(member)   ? types_for_string(text)
                                                  : cw_json_is_number(member) ? types_for_number(field, text)
                                                  : member->type >= CW_JSON_ARRAY ? CW_FIELD_BIT(JSON)
                                                                                  : CW_FIELD_BIT(BOOLEAN));
    }
    return true;
}

static bool widen_to(const cw_json *declared, int *most) {
    double value = 0;
    CW_TRY(!declared || cw_json_real(declared, &value));
    *most = CW_MAX(*most, (int)CW_CLAMP(value, 0, INT32_MAX));
    return true;
}

static bool hear_type(cw_schema_field *field, const cw_json *declaration) {
    for (cw_field_type type = 0; type < CW_FIELD_TYPES; type++)
        if (cw_json_is(cw_json_get(declaration, "type"), cw_field_forms[type].name))
            field->declared |= 1U << type;
    return widen_to(cw_json_get(declaration, "width"), &field->declared_width);
}

static bool hear_declaration(void *schema, const cw_json *declaration, uint64_t place, cw_arena *arena) {
    (void)place;
    cw_span name;
    CW_TRY(cw_json_string(cw_json_get(declaration, "name"), arena, &name));
    cw_schema_field *field = find_field(schema, name);
    return !field || hear_type(field, declaration);
}

static bool hear_source(void *schema, uint64_t number, const cw_source *source) {
    (void)number;
    return cw_each_declaration(source, NULL, hear_declaration, schema);
}

bool cw_schema_hear_sources(cw_schema *schema, cw_extract *extract) {
    return cw_extract_sources(extract, hear_source, schema);
}

static bool inherit_text(cw_schema *schema, const cw_json *declared, cw_arena *arena, cw_span *text) {
    if (!declared || text->size > 0)
        return true;
    CW_TRY(cw_json_string(declared, arena, text));
    text->data = terminated(&schema->names, *text);
    return text->data != NULL;
}

bool cw_schema_inherit(cw_schema *schema, const cw_json *declaration, bool is_key, cw_arena *arena) {
    cw_schema_field *field = field_of(schema, cw_json_get(declaration, "name"), arena);
    CW_TRY(field);
    CW_TRY(hear_type(field, declaration));
    heritage *inherited = &field->inherited;
    inherited->is_inherited = true;
    inherited->is_required |= cw_json_has_type(cw_json_get(declaration, "required"), CW_JSON_TRUE);
    inherited->is_unique |= cw_json_has_type(cw_json_get(declaration, "unique"), CW_JSON_TRUE);
    field->checks_values |= inherited->is_unique || is_key;
    CW_TRY(widen_to(cw_json_get(declaration, "precision"), &inherited->precision));
    CW_TRY(inherit_text(schema, cw_json_get(declaration, "default"), arena, &inherited->default_value));
    return inherit_text(schema, cw_json_get(declaration, "alias"), arena, &inherited->alias);
}

static bool find_equal_values(cw_schema *schema) {
    for (cw_sorted value, last = {0};; last = value) {
        CW_TRY(cw_sorter_next(schema->unique_values, &value));
        if (!value.found)
            return true;
        if (last.found && last.major == value.major && last.minor == value.minor)
            schema->fields.items[value.major].has_equal_values = true;
    }
}

/* A reader gives every row all its fields, so one that is in no row was dropped by a recipe. */
bool cw_schema_finish(cw_schema *schema) {
    CW_TRY(!schema->unique_values || find_equal_values(schema));
    cw_sorter_close(&schema->unique_values);
    size_t kept = 0;
    for (size_t i = 0; i < schema->fields.count; i++)
        if (schema->rows == 0 || schema->fields.items[i].is_in_a_row)
            schema->fields.items[kept++] = schema->fields.items[i];
    schema->fields.count = kept;
    return true;
}

bool cw_schema_take_as_key(cw_schema *schema, cw_span name) {
    cw_schema_field *field = find_field(schema, name);
    if (!field)
        return false;
    bool is_whole_number = field->declared == CW_FIELD_BIT(INT64) && field->fitting & CW_FIELD_BIT(INT64);
    field->inherited.is_key =
        is_whole_number && field->checks_values && !field->has_equal_values && field->values == schema->rows;
    return field->inherited.is_key;
}

bool cw_schema_has_name(const cw_schema *schema, const char *name) {
    for (size_t i = 0; i < schema->fields.count; i++)
        if (cw_span_is_any_case(schema->fields.items[i].name, name))
            return true;
    return false;
}

/* With a sign and a decimal point. */
static int width_of_reals(const cw_schema_field *field) {
    return CW_MAX(field->digits, 1) + 2 + CW_MAX(field->decimals, 1);
}

static cw_field_type choose_type(const cw_schema_field *field, cw_field_limits limits,
                                 cw_warnings *warnings) {
    unsigned declared = field->declared & field->fitting;
    cw_field_type best = declared ? (cw_field_type)(31 - __builtin_clz(declared))
                         : field->fitting == ALL_TYPES
                             ? CW_FIELD_STRING
                             : (cw_field_type)__builtin_ctz(field->fitting & INFERRED_TYPES);
    bool is_real = best == CW_FIELD_FLOAT32 || best == CW_FIELD_FLOAT64;
    if (is_real && limits.fixed_widths &&
        (width_of_reals(field) > WIDEST_COLUMN || field->decimals > MOST_DECIMALS))
        best = CW_FIELD_STRING;
    if (best == CW_FIELD_STRING && field->has_other_values)
        cw_warn_about(
            warnings,
            "# {field has|fields have} values that no one type of the format holds, and became text",
            field->name);
    if (!(limits.missing_types >> best & 1))
        return best;
    cw_warn_about(warnings,
                  "the format lacks the {type|types} of # field{|s}, which became plain numbers or text",
                  field->name);
    return best <= CW_FIELD_INT16     ? CW_FIELD_INT32
           : best == CW_FIELD_FLOAT32 ? CW_FIELD_FLOAT64
                                      : CW_FIELD_STRING;
}

static bool is_taken(const cw_schema *schema, const cw_schema_field *field, const char *name) {
    for (const cw_schema_field *other = schema->fields.items; other < field; other++)
        if (cw_span_is_any_case(other->output_name, name))
            return true;
    return !*name;
}

/* Tables ignore the case of names. A name that is taken gets the number of its field. */
static bool choose_name(cw_schema *schema, cw_schema_field *field, size_t longest, cw_warnings *warnings) {
    CW_AUTO cw_text name = {0};
    char suffix[CW_NUMBER_SIZE] = "";
    for (size_t number = (size_t)(field - schema->fields.items) + 1;; number++) {
        size_t size =
            cw_whole_characters(cw_span_of(field->name.data), longest ? longest - strlen(suffix) : SIZE_MAX);
        name.count = 0;
        cw_put_bytes(&name, field->name.data, size);
        cw_put(&name, suffix);
        CW_TRY(cw_text_string(&name));
        if (!is_taken(schema, field, name.items))
            break;
        snprintf(suffix, sizeof suffix, "_%zu", number);
    }
    CW_TRY(cw_arena_take(&schema->names, &name, &field->output_name));
    if (cw_span_equal(field->name, field->output_name))
        return true;
    cw_put_format(&name, "%s as %s", field->name.data, field->output_name.data);
    cw_warn_about(
        warnings,
        "# {field has a name|fields have names} that the format does not allow, and {was|were} renamed",
        cw_text_span(&name));
    return true;
}

static void set_width(OGRFieldDefnH definition, cw_schema_field *field, bool fixed, cw_warnings *warnings) {
    int width = 0;
    if (field->type == CW_FIELD_STRING && (fixed || field->declared_width))
        width = CW_MAX(CW_MAX(field->declared_width, field->longest), 1);
    else if (fixed && field->type == CW_FIELD_FLOAT64)
        width = width_of_reals(field);
    else if (fixed && field->type <= CW_FIELD_INT64)
        width = CW_MAX(field->longest, field->type == CW_FIELD_INT64 ? 18 : 9);
    cw_gdal.OGR_Fld_SetWidth(definition, fixed ? CW_MIN(width, WIDEST_COLUMN) : width);
    if (fixed && field->type == CW_FIELD_FLOAT64)
        cw_gdal.OGR_Fld_SetPrecision(definition, CW_MAX(field->decimals, 1));
    if (!fixed || field->type != CW_FIELD_STRING)
        return;
    field->most_bytes = WIDEST_COLUMN;
    if (field->longest > WIDEST_COLUMN)
        cw_warn_about(warnings,
                      "# {field has|fields have} values that are too long for the format, and were cut",
                      field->name);
    if (field->has_outer_blanks)
        cw_warn_about(
            warnings,
            "# {field has|fields have} empty texts or blanks around a text, which the format takes for "
            "padding",
            field->name);
}

/* Unless the values need more. Only dBASE counts a text in bytes. */
static void restore_width(OGRFieldDefnH definition, const cw_schema_field *field, bool fixed) {
    int width = field->declared_width;
    if (width == 0 || !(field->declared >> field->type & 1) || (fixed && width > WIDEST_COLUMN))
        return;
    bool is_real = field->type == CW_FIELD_FLOAT32 || field->type == CW_FIELD_FLOAT64;
    int precision = is_real ? field->inherited.precision : 0;
    bool fits = field->type != CW_FIELD_STRING || field->most_characters <= width;
    if (fixed && is_real) {
        precision = CW_MAX(precision, field->decimals);
        width = CW_MAX(width, field->digits + (precision > 0) + precision);
        fits = width <= WIDEST_COLUMN;
    } else if (fixed) {
        fits = field->longest <= width;
    }
    if (!fits)
        return;
    cw_gdal.OGR_Fld_SetWidth(definition, width);
    cw_gdal.OGR_Fld_SetPrecision(definition, precision);
}

static void restore_constraints(OGRFieldDefnH definition, const cw_schema_field *field, uint64_t rows) {
    const heritage *inherited = &field->inherited;
    cw_gdal.OGR_Fld_SetNullable(definition, !(inherited->is_required && field->values == rows));
    cw_gdal.OGR_Fld_SetUnique(definition, inherited->is_unique && !field->has_equal_values);
    if (inherited->default_value.size > 0 && field->declared >> field->type & 1)
        cw_gdal.OGR_Fld_SetDefault(definition, inherited->default_value.data);
    if (inherited->alias.size > 0)
        cw_gdal.OGR_Fld_SetAlternativeName(definition, inherited->alias.data);
}

bool cw_schema_create(cw_schema *schema, cw_gdal_scope *scope, OGRLayerH layer, cw_field_limits limits) {
    for (size_t i = 0; i < schema->fields.count; i++) {
        cw_schema_field *field = &schema->fields.items[i];
        field->type = choose_type(field, limits, scope->warnings);
        CW_TRY(choose_name(schema, field, limits.longest_name, scope->warnings));
        const cw_field_form *form = &cw_field_forms[field->type];
        OGRFieldDefnH definition = cw_gdal.OGR_Fld_Create(field->output_name.data, form->type);
        cw_gdal.OGR_Fld_SetSubType(definition, form->subtype);
        set_width(definition, field, limits.fixed_widths, scope->warnings);
        if (field->inherited.is_inherited)
            restore_width(definition, field, limits.fixed_widths);
        if (field->inherited.is_inherited && !field->inherited.is_key && !limits.fixed_widths)
            restore_constraints(definition, field, schema->rows);
        OGRErr status = cw_gdal.OGR_L_CreateField(layer, definition, true);
        cw_gdal.OGR_Fld_Destroy(definition);
        CW_TRY(cw_gdal_check(scope, status == OGRERR_NONE, "create a field"));
    }
    return true;
}

static void set_value(OGRFeatureH record, int index, cw_field_type type, const cw_json *value, cw_span text) {
    if (type <= CW_FIELD_INT64) {
        long long whole =
            cw_json_is_number(value) ? strtoll(text.data, NULL, 10) : value->type == CW_JSON_TRUE;
        cw_gdal.OGR_F_SetFieldInteger64(record, index, whole);
    } else if (type <= CW_FIELD_FLOAT64) {
        cw_gdal.OGR_F_SetFieldDouble(record, index, real_of(text));
    } else if (type == CW_FIELD_BINARY) {
        int size = 0;
        GByte *bytes = cw_gdal.CPLHexToBinary(text.data, &size);
        cw_gdal.OGR_F_SetFieldBinary(record, index, size, bytes);
        cw_gdal.VSIFree(bytes);
    } else {
        cw_gdal.OGR_F_SetFieldString(record, index, text.data);
    }
}

/* To whole characters. GDAL would do it too, but with a warning of its own. */
static bool shorten(cw_span *text, size_t size, cw_arena *arena) {
    text->size = cw_whole_characters(*text, size);
    text->data = terminated(arena, *text);
    return text->data;
}

bool cw_schema_fill(cw_schema *schema, cw_gdal_scope *scope, const cw_json *row, cw_arena *arena,
                    OGRFeatureH record) {
    /* A field that is left unset would get its default. */
    for (size_t i = 0; i < schema->fields.count; i++)
        if (schema->fields.items[i].inherited.default_value.size > 0)
            cw_gdal.OGR_F_SetFieldNull(record, (int)i);
    CW_JSON_EACH (member, row) {
        cw_schema_field *field = field_of(schema, cw_json_key(member), arena);
        cw_span text;
        CW_TRY(field);
        CW_TRY(text_of(member, arena, &text));
        if (!cw_json_is_given(member))
            continue;
        int index = (int)(field - schema->fields.items);
        bool comes_twice = cw_gdal.OGR_F_IsFieldSetAndNotNull(record, index);
        if (field->most_bytes && text.size > field->most_bytes)
            CW_TRY(shorten(&text, field->most_bytes, arena));
        set_value(record, index, field->type, member, text);
        if (comes_twice || strlen(text.data) < text.size ||
            !cw_gdal.OGR_F_IsFieldSetAndNotNull(record, index))
            cw_warn_about(scope->warnings,
                          "# {value does not fit its field, and was|values do not fit their fields, and "
                          "were} cut or left out",
                          field->name);
    }
    return true;
}
