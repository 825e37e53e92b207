/* An attribute gets its standard element only if the schema would take its value there, and the reader would
 * give the same value back. All others become generic, and what fits no generic type stays JSON text. */
#include "formats/citygml/put_values.h"

#include <ctype.h>
#include <stdio.h>

#include "formats/citygml/put_layouts.h"

enum { MOST_INTEGER_DIGITS = 24 }; /* that xmllint takes */
enum { LONGEST_KEY = 64, DEEPEST_SET = 32 };

typedef enum { TEXT, CODE, DATE, YEAR, COUNT, LENGTH, LENGTHS, TRUTH, TERRAIN, WATER, REFERENCE } value_type;

typedef struct {
    const char *name;
    value_type type;
    bool repeats;
    const char *prefix; /* NULL for that of the object's module */
} standard;

/* In the order of the schemas. */
static const standard standards[] = {
    {"description", TEXT, .prefix = "gml"},
    {"name", CODE, .prefix = "gml", .repeats = true},
    {"creationDate", DATE, .prefix = "core"},
    {"terminationDate", DATE, .prefix = "core"},
    {"externalReference", REFERENCE, .prefix = "core", .repeats = true},
    {"relativeToTerrain", TERRAIN, .prefix = "core"},
    {"relativeToWater", WATER, .prefix = "core"},
    {"class", CODE},
    {"function", CODE, .repeats = true},
    {"usage", CODE, .repeats = true},
    {"surfaceMaterial", CODE},
    {"species", CODE},
    {"height", LENGTH},
    {"trunkDiameter", LENGTH},
    {"crownDiameter", LENGTH},
    {"averageHeight", LENGTH},
    {"yearOfConstruction", YEAR},
    {"yearOfDemolition", YEAR},
    {"isMovable", TRUTH},
    {"roofType", CODE},
    {"measuredHeight", LENGTH},
    {"storeysAboveGround", COUNT},
    {"storeysBelowGround", COUNT},
    {"storeyHeightsAboveGround", LENGTHS},
    {"storeyHeightsBelowGround", LENGTHS},
};

static bool are_digits(const char *text, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!isdigit((unsigned char)text[i]))
            return false;
    return true;
}

static bool is_count(cw_span number) {
    return number.size <= MOST_INTEGER_DIGITS && are_digits(number.data, number.size);
}

static bool is_integer(cw_span number) {
    return is_count(number.data[0] == '-' ? (cw_span){number.data + 1, number.size - 1} : number);
}

static int two_digits(const char *text) { return 10 * (text[0] - '0') + (text[1] - '0'); }

static bool is_date(const cw_json *value) {
    static const int days[] = {31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    if (!cw_json_is_string(value) || cw_json_inside(value).size != strlen("YYYY-MM-DD"))
        return false;
    const char *text = cw_json_inside(value).data;
    if (!are_digits(text, 4) || text[4] != '-' || !are_digits(text + 5, 2) || text[7] != '-' ||
        !are_digits(text + 8, 2))
        return false;
    int year = 100 * two_digits(text) + two_digits(text + 2);
    int month = two_digits(text + 5);
    int day = two_digits(text + 8);
    bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return year > 0 && month >= 1 && month <= 12 && day >= 1 && day <= days[month - 1] &&
           (is_leap || month != 2 || day < 29);
}

static bool is_uri(const cw_json *value) {
    return cw_json_is_string(value) && !value->has_escapes && cw_xml_is_uri(cw_json_inside(value));
}

/* The white space around a code is no part of it. */
static bool is_trimmed_text(const cw_json *value) {
    if (!cw_json_is_string(value))
        return false;
    cw_span text = cw_json_inside(value);
    return text.size > 0 && text.data[0] != ' ' && text.data[0] != '\\' && text.data[text.size - 1] != ' ' &&
           !(text.size > 1 && text.data[text.size - 2] == '\\');
}

static bool is_reference(const cw_json *value) {
    const cw_json *system = cw_json_get(value, "informationSystem");
    const cw_json *object = cw_json_get(value, "externalObject");
    if (!cw_json_is_object(object) || object->count != 1 || value->count != 1U + (system != NULL))
        return false;
    return (!system || is_uri(system)) &&
           (cw_json_is_string(cw_json_get(object, "name")) || is_uri(cw_json_get(object, "uri")));
}

static bool are_numbers(const cw_json *value) {
    if (!cw_json_is_array(value))
        return false;
    CW_JSON_EACH (item, value)
        if (!cw_json_is_number(item))
            return false;
    return value->count > 0;
}

static bool has_type(const cw_json *value, value_type type) {
    switch (type) {
    case TEXT:
    case CODE:
        return is_trimmed_text(value);
    case DATE:
        return is_date(value);
    case YEAR:
        return value->text.size == strlen("YYYY") && is_count(value->text);
    case COUNT:
        return is_count(value->text);
    case LENGTH:
        return cw_json_is_number(value);
    case LENGTHS:
        return are_numbers(value);
    case TRUTH:
        return value->type == CW_JSON_TRUE || value->type == CW_JSON_FALSE;
    case TERRAIN:
        return cw_gml_is_among(
            value, "entirelyAboveTerrain substantiallyAboveTerrain substantiallyAboveAndBelowTerrain "
                   "substantiallyBelowTerrain entirelyBelowTerrain");
    case WATER:
        return cw_gml_is_among(value, "entirelyAboveWaterSurface substantiallyAboveWaterSurface "
                                      "substantiallyAboveAndBelowWaterSurface substantiallyBelowWaterSurface "
                                      "entirelyBelowWaterSurface temporarilyAboveAndBelowWaterSurface");
    case REFERENCE:
        return is_reference(value);
    }
    return false;
}

static const char *qualifier_name(value_type type) {
    if (type == CODE)
        return "codeSpace";
    return type == LENGTH || type == LENGTHS ? "uom" : NULL;
}

/* A value that has its standard element, with the code space or unit that stands beside it. */
typedef struct {
    const cw_json *value, *qualifier;
    bool is_repeated;
} match;

static bool qualifier_fits(match found) {
    if (!found.is_repeated)
        return is_uri(found.qualifier);
    if (!cw_json_is_array(found.qualifier) || found.qualifier->count != found.value->count)
        return false;
    CW_JSON_EACH (item, found.qualifier)
        if (cw_json_is_given(item) && !is_uri(item))
            return false;
    return true;
}

static match match_standard(const cw_gml_attributes *attributes, const standard *row) {
    match found = {.value = cw_json_get(attributes->values, row->name)};
    if (!found.value ||
        (!row->prefix && !cw_gml_find_name(attributes->own_names, cw_span_of(row->name)).size))
        return (match){0};
    found.is_repeated = row->repeats && cw_json_is_array(found.value) && found.value->count > 1;
    if (!found.is_repeated && !has_type(found.value, row->type))
        return (match){0};
    CW_JSON_EACH (item, found.is_repeated ? found.value : NULL)
        if (!has_type(item, row->type))
            return (match){0};
    if (qualifier_name(row->type)) {
        char key[LONGEST_KEY];
        snprintf(key, sizeof key, "%s%c%s", row->name, CW_GML_QUALIFIER_MARK, qualifier_name(row->type));
        found.qualifier = cw_json_get(attributes->values, key);
    }
    if (!qualifier_fits(found))
        found.qualifier = NULL;
    return found;
}

static void put_reference(cw_xml_out *out, const cw_json *value) {
    const cw_json *system = cw_json_get(value, "informationSystem");
    const cw_json *target = cw_json_first(cw_json_get(value, "externalObject"));
    if (system)
        cw_xml_put_element(out, "core", "informationSystem", cw_json_inside(system));
    cw_put(&out->text, "<core:externalObject>");
    cw_xml_put_element(out, "core", cw_json_is(cw_json_key(target), "uri") ? "uri" : "name",
                       cw_xml_content(out, target));
    cw_put(&out->text, "</core:externalObject>");
}

static void put_one(cw_xml_out *out, const char *prefix, const standard *row, const cw_json *value,
                    const cw_json *qualifier) {
    cw_xml_begin(out, prefix, cw_span_of(row->name));
    if (cw_json_is_given(qualifier))
        cw_xml_put_attribute(out, qualifier_name(row->type), cw_json_inside(qualifier));
    else if (row->type == LENGTH || row->type == LENGTHS)
        cw_put(&out->text, " uom=\"m\"");
    cw_put_char(&out->text, '>');
    if (row->type == REFERENCE) {
        put_reference(out, value);
    } else if (row->type == LENGTHS) {
        CW_JSON_EACH (item, value) {
            cw_put(&out->text, item == cw_json_first(value) ? "" : " ");
            cw_put_span(&out->text, item->text);
        }
    } else {
        cw_xml_put_text(out, cw_xml_content(out, value));
    }
    cw_xml_close(out, prefix, cw_span_of(row->name));
}

static void put_standard(cw_xml_out *out, const char *prefix, const standard *row, match found) {
    if (!found.is_repeated) {
        put_one(out, prefix, row, found.value, found.qualifier);
        return;
    }
    const cw_json *qualifier = cw_json_first(found.qualifier);
    CW_JSON_EACH (item, found.value) {
        put_one(out, prefix, row, item, qualifier);
        qualifier = qualifier ? cw_json_next(found.qualifier, qualifier) : NULL;
    }
}

/* An array is a repeated name, so it needs two items, which are no arrays. A set cannot be empty. */
static bool has_generic_form(const cw_json *value, unsigned depth) {
    if (cw_json_is_string(value))
        return true;
    if (cw_json_is_number(value)) /* a double would round an integer that is too long */
        return is_integer(value->text) || !are_digits(value->text.data + 1, value->text.size - 1);
    bool is_array = cw_json_is_array(value);
    if (depth == DEEPEST_SET || !(is_array || cw_json_is_object(value)) || value->count < 1U + is_array)
        return false;
    CW_JSON_EACH (item, value)
        if ((is_array && cw_json_is_array(item)) || !has_generic_form(item, depth + 1))
            return false;
    return true;
}

static bool is_measure(const cw_json *value) {
    return value->count == 2 && cw_json_is_number(cw_json_get(value, "value")) &&
           is_uri(cw_json_get(value, "uom"));
}

static void open_generic(cw_xml_out *out, const char *element, cw_span name) {
    cw_xml_begin(out, "gen", cw_span_of(element));
    cw_xml_put_attribute(out, "name", name);
    cw_put_char(&out->text, '>');
}

static void put_simple(cw_xml_out *out, const char *element, cw_span name, cw_span text,
                       const cw_json *unit) {
    open_generic(out, element, name);
    cw_put(&out->text, "<gen:value");
    if (unit)
        cw_xml_put_attribute(out, "uom", cw_json_inside(unit));
    cw_put_char(&out->text, '>');
    cw_xml_put_text(out, text);
    cw_put(&out->text, "</gen:value>");
    cw_xml_close(out, "gen", cw_span_of(element));
}

static void put_generic(cw_xml_out *out, cw_span name, const cw_json *value) {
    if (cw_json_is_string(value)) {
        put_simple(out, is_date(value) ? "dateAttribute" : "stringAttribute", name,
                   cw_xml_content(out, value), NULL);
    } else if (cw_json_is_number(value)) {
        put_simple(out, is_integer(value->text) ? "intAttribute" : "doubleAttribute", name, value->text,
                   NULL);
    } else if (cw_json_is_array(value)) {
        CW_JSON_EACH (item, value)
            put_generic(out, name, item);
    } else if (is_measure(value)) {
        put_simple(out, "measureAttribute", name, cw_json_get(value, "value")->text,
                   cw_json_get(value, "uom"));
    } else {
        open_generic(out, "genericAttributeSet", name);
        CW_JSON_EACH (member, value)
            put_generic(out, cw_xml_content(out, cw_json_key(member)), member);
        cw_xml_close(out, "gen", CW_SPAN("genericAttributeSet"));
    }
}

static bool is_matched(const match *matches, size_t count, const cw_json *member) {
    for (size_t i = 0; i < count; i++)
        if (matches[i].value == member || matches[i].qualifier == member)
            return true;
    return false;
}

void cw_gml_put_common_attributes(cw_xml_out *out, const cw_gml_attributes *attributes) {
    if (!cw_json_is_object(attributes->values))
        return;
    match matches[CW_LENGTH(standards)];
    size_t count = 0;
    for (const standard *row = standards; row < standards + CW_LENGTH(standards); row++) {
        match found = match_standard(attributes, row);
        if (found.value)
            matches[count++] = found;
        if (found.value && row->prefix)
            put_standard(out, row->prefix, row, found);
    }
    CW_JSON_EACH (member, attributes->values) {
        const cw_json *key = cw_json_key(member);
        if (!cw_json_is_given(member) || is_matched(matches, count, member) ||
            cw_gml_is_among(key, attributes->skipped))
            continue;
        cw_span name = cw_xml_content(out, key);
        if (has_generic_form(member, 0)) {
            put_generic(out, name, member);
        } else {
            put_simple(out, "stringAttribute", name, member->text, NULL);
            cw_warn_about(out->warnings,
                          "CityGML lacks the types of these attributes, which became JSON text", name);
        }
    }
}

void cw_gml_put_own_attributes(cw_xml_out *out, const cw_gml_attributes *attributes) {
    for (const standard *row = standards; row < standards + CW_LENGTH(standards); row++) {
        match found = row->prefix ? (match){0} : match_standard(attributes, row);
        if (found.value)
            put_standard(out, attributes->module, row, found);
    }
}
