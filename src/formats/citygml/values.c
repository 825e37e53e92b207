/* Turns properties into JSON. The standard tells the types of its own values, and a generic attribute has its
 * type in its name. An extension's schema is never loaded, so there a value is a number if it reads as one
 * and no digit would be lost. Repeated keys are found by a sort. */
#include "formats/citygml/values.h"

#include "base/hash.h"
#include "io/lines.h"
#include "io/numeral.h"
#include "json/write.h"

static const char *const qualifiers[] = {"codeSpace", "uom"};

bool cw_gml_put_number(cw_text *json, cw_span text) {
    CW_TRY(text.size > 0);
    const char *end = text.data + text.size;
    double value;
    CW_TRY(cw_parse_real(text.data + (text.data[0] == '+'), end, &value) == end && isfinite(value));
    cw_numeral numeral = cw_numeral_of(text);
    if (numeral == CW_NUMERAL_NONE || numeral == CW_NUMERAL_CODE)
        cw_put_real(json, value);
    else
        cw_put_numeral(json, text);
    return true;
}

static void put_number_or_text(cw_text *json, cw_span text) {
    if (text.size == 0)
        cw_put(json, "null");
    else if (!cw_gml_put_number(json, text))
        cw_json_put_string(json, text);
}

static void put_lengths(cw_text *json, cw_span text) {
    cw_put_char(json, '[');
    while (text.size) {
        cw_json_put_comma(json);
        put_number_or_text(json, cw_take_word(&text));
    }
    cw_put_char(json, ']');
}

static cw_gml_value_kind guess_kind(const cw_gml_node *leaf, cw_span text) {
    if (cw_gml_attribute(leaf, "codeSpace").data)
        return CW_GML_TEXT;
    if (cw_span_is(text, "true") || cw_span_is(text, "false"))
        return CW_GML_TRUTH;
    cw_numeral numeral = cw_numeral_of(text);
    bool is_plain =
        numeral == CW_NUMERAL_WHOLE || numeral == CW_NUMERAL_POINT || numeral == CW_NUMERAL_POINT_OR_GROUP;
    return is_plain ? CW_GML_NUMBER : CW_GML_TEXT;
}

static cw_gml_value_kind kind_of(const cw_gml_node *leaf, cw_span text) {
    cw_gml_value_kind kind = leaf->name->space == CW_SPACE_OTHER ? guess_kind(leaf, text)
                                                                 : cw_gml_value_kind_of(leaf->name->local);
    return kind == CW_GML_TEXT && cw_gml_attribute(leaf, "uom").data ? CW_GML_NUMBER : kind;
}

static void put_leaf(cw_text *json, const cw_gml_node *leaf) {
    cw_span text = cw_trim(cw_gml_text(leaf));
    if (text.size == 0 && cw_gml_attribute(leaf, "href").data) {
        cw_json_put_string(json, cw_gml_attribute(leaf, "href"));
        return;
    }
    cw_gml_value_kind kind = kind_of(leaf, text);
    if (text.size == 0 && cw_word_is(cw_gml_attribute(leaf, "nil"), "true 1"))
        cw_put(json, "null");
    else if (kind == CW_GML_TRUTH && cw_word_is(text, "true 1 false 0"))
        cw_put(json, cw_word_is(text, "true 1") ? "true" : "false");
    else if (kind == CW_GML_NUMBER || kind == CW_GML_LENGTH)
        put_number_or_text(json, text);
    else if (kind == CW_GML_LENGTHS)
        put_lengths(json, text);
    else
        cw_json_put_string(json, text);
}

static bool push_field(cw_gml_member *member, cw_span key, cw_text *json, const cw_gml_node *element) {
    cw_gml_field field = {.key = key, .element = element};
    CW_TRY(cw_arena_take(&member->tree.arena, json, &field.value));
    return cw_push(&member->fields, field);
}

bool cw_gml_add_text_field(cw_gml_member *member, cw_span key, cw_span text) {
    member->text.count = 0;
    cw_json_put_string(&member->text, text);
    return push_field(member, key, &member->text, NULL);
}

bool cw_gml_nest_fields(cw_gml_member *member, size_t first, cw_span key) {
    CW_AUTO cw_text json = {0};
    cw_put_char(&json, '{');
    CW_TRY(cw_gml_put_fields(member, first, &json));
    cw_put_char(&json, '}');
    return push_field(member, key, &json, NULL);
}

static bool add_generic_set(cw_gml_member *member, const cw_gml_node *set, cw_span key) {
    size_t first = member->fields.count;
    CW_GML_EACH (child, set)
        if (!cw_gml_is(child, "name"))
            CW_TRY(cw_gml_add_field(member, child));
    if (cw_gml_attribute(set, "codeSpace").data)
        CW_TRY(cw_gml_add_text_field(member, CW_SPAN("codeSpace"), cw_gml_attribute(set, "codeSpace")));
    return cw_gml_nest_fields(member, first, key);
}

/* Its name is an XML attribute up to version 2.0, and then an element. */
static bool add_generic(cw_gml_member *member, const cw_gml_node *generic) {
    cw_span type = generic->name->local;
    cw_span key = cw_gml_attribute(generic, "name");
    if (!key.data)
        key = cw_gml_child_text(generic, "name");
    if (cw_word_is(type, "genericAttributeSet"))
        return add_generic_set(member, generic, key);

    const cw_gml_node *value = cw_gml_child(generic, "value");
    cw_span text = cw_gml_child_text(generic, "value");
    cw_span unit = cw_gml_attribute(value, "uom");
    cw_text *json = &member->text;
    json->count = 0;
    if (unit.data) {
        cw_put(json, "{\"value\":");
        put_number_or_text(json, text);
        cw_json_put_key(json, "uom");
        cw_json_put_string(json, unit);
        cw_put_char(json, '}');
        return push_field(member, key, json, NULL);
    }
    if (!value || cw_word_is(type, "intAttribute doubleAttribute measureAttribute"))
        put_number_or_text(json, text);
    else
        cw_json_put_string(json, cw_word_is(type, "stringAttribute") ? cw_gml_text(value) : text);
    return push_field(member, key, json, value);
}

/* Those that neither qualify a value nor belong to the machinery of XML. */
static bool is_data(const char *attribute) {
    return !cw_word_is(cw_span_of(attribute),
                       "codeSpace uom href nil type title owns schemaLocation srsName srsDimension");
}

static bool add_xml_attributes(cw_gml_member *member, const cw_gml_node *element) {
    for (const char *name = element->attributes; name && *name; name = cw_gml_next_attribute(name))
        if (is_data(name))
            CW_TRY(cw_gml_add_text_field(member, cw_span_of(name), cw_gml_attribute(element, name)));
    return true;
}

static bool add_leaf(cw_gml_member *member, const cw_gml_node *leaf, cw_span key) {
    member->text.count = 0;
    put_leaf(&member->text, leaf);
    return push_field(member, key, &member->text, leaf);
}

/* Version 3.0 says at length what measuredHeight said before it. */
static bool add_measured_height(cw_gml_member *member, const cw_gml_node *height) {
    const cw_gml_node *value = cw_gml_child(height, "value");
    bool is_measured = height->name->space == CW_SPACE_CITYGML && cw_gml_is(height, "Height") && value &&
                       cw_span_is(cw_gml_child_text(height, "status"), "measured");
    return !is_measured || add_leaf(member, value, CW_SPAN("measuredHeight"));
}

bool cw_gml_add_field(cw_gml_member *member, const cw_gml_node *property) {
    cw_gml_word word = cw_gml_word_of(property);
    const cw_gml_node *inner = property->first;
    if (word == CW_WORD_BOUNDS || word == CW_WORD_APPEARANCE)
        return true;
    if (word == CW_WORD_GENERIC)
        return add_generic(member, property);
    if (inner && cw_gml_word_of(inner) == CW_WORD_GENERIC && cw_gml_is(property, "genericAttribute"))
        return add_generic(member, inner);
    if (inner && (cw_gml_is_geometry(cw_gml_word_of(inner)) || inner->name->kind))
        return cw_gml_pass_over(member, property);

    size_t first = member->fields.count;
    CW_TRY(add_xml_attributes(member, property));
    if (!inner && member->fields.count == first)
        return add_leaf(member, property, property->name->local);
    if (!inner && cw_trim(cw_gml_text(property)).size > 0)
        CW_TRY(add_leaf(member, property, CW_SPAN("value")));
    CW_GML_EACH (child, property)
        CW_TRY(cw_gml_add_field(member, child));
    CW_TRY(cw_gml_nest_fields(member, first, property->name->local));
    return !inner || add_measured_height(member, inner);
}

static cw_span qualifier_of(const cw_gml_field *field, const char *qualifier) {
    cw_span given = cw_gml_attribute(field->element, qualifier);
    if (!given.data || !cw_word_is(given, "m #m urn:adv:uom:m urn:ogc:def:uom:UCUM::m meter metre") ||
        field->element->name->space != CW_SPACE_CITYGML)
        return given;
    cw_gml_value_kind kind = cw_gml_value_kind_of(field->key);
    return kind == CW_GML_LENGTH || kind == CW_GML_LENGTHS ? (cw_span){0} : given;
}

/* The fields with one key: `rows` has their numbers as its values. */
typedef struct {
    const cw_gml_field *fields;
    const cw_pair *rows;
    size_t count;
} field_group;

/* Their values, or else one of their qualifiers. */
static void put_group(cw_text *json, field_group group, const char *qualifier) {
    cw_json_put_comma(json);
    cw_json_put_string(json, group.fields[group.rows[0].value].key);
    if (qualifier && !json->failed) {
        json->count--; /* the closing quote */
        cw_put_format(json, "%c%s\"", CW_GML_QUALIFIER_MARK, qualifier);
    }
    cw_put(json, group.count > 1 ? ":[" : ":");
    for (size_t i = 0; i < group.count; i++) {
        const cw_gml_field *field = &group.fields[group.rows[i].value];
        if (i > 0)
            cw_put_char(json, ',');
        if (!qualifier)
            cw_put_span(json, field->value);
        else if (qualifier_of(field, qualifier).data)
            cw_json_put_string(json, qualifier_of(field, qualifier));
        else
            cw_put(json, "null");
    }
    if (group.count > 1)
        cw_put_char(json, ']');
}

static bool has_qualifier(field_group group, const char *qualifier) {
    for (size_t i = 0; i < group.count; i++)
        if (qualifier_of(&group.fields[group.rows[i].value], qualifier).data)
            return true;
    return false;
}

bool cw_gml_put_fields(cw_gml_member *member, size_t first, cw_text *json) {
    size_t count = member->fields.count - first;
    if (count == 0)
        return true;
    const cw_gml_field *fields = member->fields.items + first;
    cw_pair *rows = cw_arena_array(&member->tree.arena, cw_pair, count);
    size_t *row_of = cw_arena_array(&member->tree.arena, size_t, count);
    CW_TRY(rows && row_of);
    for (size_t i = 0; i < count; i++)
        rows[i] = (cw_pair){.key = cw_hash(fields[i].key.data, fields[i].key.size, 0), .value = i};
    cw_sort_pairs(rows, count);
    for (size_t row = 0; row < count; row++)
        row_of[rows[row].value] = row;

    for (size_t i = 0; i < count; i++) {
        size_t row = row_of[i];
        if (row > 0 && rows[row - 1].key == rows[row].key)
            continue;
        field_group group = {.fields = fields, .rows = rows + row, .count = 1};
        while (row + group.count < count && rows[row + group.count].key == rows[row].key)
            group.count++;
        put_group(json, group, NULL);
        for (size_t k = 0; k < CW_LENGTH(qualifiers); k++)
            if (has_qualifier(group, qualifiers[k]))
                put_group(json, group, qualifiers[k]);
    }
    member->fields.count = first;
    return !json->failed;
}
