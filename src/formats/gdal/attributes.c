/* Names a layer's key and fields, and writes their values as JSON. */
#include "formats/gdal/attributes.h"

#include <math.h>

#include "io/lines.h"
#include "json/write.h"

typedef enum { FROM_FIELD, FROM_TABLE, FROM_KEY, FROM_LAYER_NAME } origin;

struct cw_attribute {
    cw_span name;
    origin origin;
    int field;
    cw_field_type type;
    OGRFieldType stored_as; /* these two tell the sorts of lists apart */
    bool has_booleans;
};

void cw_attributes_free(cw_attributes *attributes) {
    cw_texts_close(&attributes->texts);
    cw_dbase_close(&attributes->table);
    cw_free(attributes->items.items);
    cw_arena_free(&attributes->names);
    cw_json_tree_free(&attributes->tree);
}

/* Does the name of a key column say that it only numbers the records? Writers add underscores where a field
 * has the usual name. */
static bool is_record_number(const char *key_column) {
    cw_span name = cw_span_of(key_column);
    while (name.size > 0 && name.data[name.size - 1] == '_')
        name.size--;
    return name.size == 0 || cw_word_is(name, "fid ogc_fid objectid");
}

static bool is_taken(const cw_attributes *attributes, cw_span name) {
    for (size_t i = 0; i < attributes->items.count; i++)
        if (cw_span_equal(attributes->items.items[i].name, name))
            return true;
    return false;
}

/* Programs that cut names to ten bytes leave a dBASE table with several fields of one name. */
static bool add_attribute(cw_attributes *attributes, const char *name, cw_attribute attribute) {
    cw_span given;
    CW_TRY(cw_texts_decode(&attributes->texts, cw_span_of(name), &given));
    CW_AUTO cw_text chosen = {0};
    cw_put_span(&chosen, given);
    CW_TRY(cw_text_string(&chosen));
    for (unsigned number = 2; !chosen.failed && is_taken(attributes, cw_text_span(&chosen)); number++) {
        chosen.count = given.size;
        cw_put_format(&chosen, "_%u", number);
    }
    if (chosen.count > given.size)
        cw_warn_about(
            attributes->texts.warnings,
            "# {field has the name of an earlier one, and was|fields have the names of earlier ones, and "
            "were} renamed",
            cw_text_span(&chosen));
    CW_TRY(cw_arena_take(&attributes->names, &chosen, &attribute.name));
    return cw_push(&attributes->items, attribute);
}

static void declare_last(cw_attributes *attributes, OGRFieldDefnH definition, cw_text *header) {
    const cw_attribute *last = &attributes->items.items[attributes->items.count - 1];
    cw_declare_field(header, last->name, last->type, definition);
    attributes->declared.field_count++;
}

static bool add_field(cw_attributes *attributes, OGRFieldDefnH definition, int index, cw_text *header) {
    cw_warnings *warnings = attributes->texts.warnings;
    cw_attribute attribute = {.origin = FROM_FIELD, .field = index, .type = cw_field_type_of(definition)};
    if (attributes->idle_fields &&
        cw_word_is(cw_span_of(cw_gdal.OGR_Fld_GetNameRef(definition)), attributes->idle_fields))
        return true;
    attribute.stored_as = cw_gdal.OGR_Fld_GetType(definition);
    attribute.has_booleans = cw_gdal.OGR_Fld_GetSubType(definition) == OFSTBoolean;
    cw_dbase_field column = {0};
    if ((size_t)index < attributes->table.fields.count)
        column = attributes->table.fields.items[index];
    if (column.has_long_integers) {
        attribute.origin = FROM_TABLE;
        attribute.type = CW_FIELD_INT64;
    }
    CW_TRY(add_attribute(attributes, cw_gdal.OGR_Fld_GetNameRef(definition), attribute));
    declare_last(attributes, definition, header);
    cw_span name = attributes->items.items[attributes->items.count - 1].name;
    if (column.is_memo)
        cw_warn_about(warnings, "the texts of # memo field{|s} lie in another file, and are left out", name);
    if (*cw_gdal.OGR_Fld_GetDomainName(definition))
        cw_warn_about(warnings,
                      "# {field keeps its|fields keep their} values, but not the domain that explains them",
                      name);
    return true;
}

bool cw_attributes_start(cw_attributes *attributes, OGRLayerH layer, const char *layer_name,
                         cw_text *header) {
    attributes->items.count = 0;
    attributes->layer_name = layer_name;
    cw_arena_clear(&attributes->names);
    const char *key = cw_gdal.OGR_L_GetFIDColumn(layer);
    attributes->declared =
        (cw_table_fields){.first_field = attributes->declared.first_field + attributes->declared.field_count,
                          .key_is_field = !is_record_number(key)};
    if (attributes->declared.key_is_field) {
        CW_TRY(add_attribute(attributes, key, (cw_attribute){.origin = FROM_KEY, .type = CW_FIELD_INT64}));
        declare_last(attributes, NULL, header);
    }
    OGRFeatureDefnH fields = cw_gdal.OGR_L_GetLayerDefn(layer);
    for (int index = 0; index < cw_gdal.OGR_FD_GetFieldCount(fields); index++)
        CW_TRY(add_field(attributes, cw_gdal.OGR_FD_GetFieldDefn(fields, index), index, header));
    if (!layer_name)
        return true;
    const char *name = "layer";
    for (size_t i = 0; i < attributes->items.count; i++)
        if (cw_span_is_any_case(attributes->items.items[i].name, "layer"))
            name = "source_layer";
    CW_TRY(add_attribute(attributes, name, (cw_attribute){.origin = FROM_LAYER_NAME}));
    attributes->declared.layer_field = attributes->items.items[attributes->items.count - 1].name;
    return true;
}

/* A whole number gets a fraction, by which readers of JSON know it for a real. */
static void put_real(cw_warnings *warnings, double value, bool is_single, cw_text *json) {
    if (!isfinite(value)) {
        cw_warn_count(warnings, "# attribute {value is|values are} NaN or infinite, and became null", 1);
        cw_put(json, "null");
        return;
    }
    char digits[CW_NUMBER_SIZE + 1];
    *(is_single ? cw_format_float(digits, (float)value) : cw_format_real(digits, value)) = '\0';
    cw_put(json, digits);
    cw_put(json, strpbrk(digits, ".e") ? "" : ".0");
}

/* ISO 8601. GDAL counts zones in quarters of an hour from 100, and has 0 and 1 for none. */
static void put_moment(OGRFeatureH record, int field, cw_field_type type, cw_text *json) {
    int year = 0, month = 0, day = 0, hour = 0, minute = 0, zone = 0;
    float second = 0;
    cw_gdal.OGR_F_GetFieldAsDateTimeEx(record, field, &year, &month, &day, &hour, &minute, &second, &zone);
    long milliseconds = lround(1000.0 * second);
    cw_put_char(json, '"');
    if (type != CW_FIELD_TIME)
        cw_put_format(json, "%04d-%02d-%02d%s", year, month, day, type == CW_FIELD_DATE ? "" : "T");
    if (type != CW_FIELD_DATE)
        cw_put_format(json, "%02d:%02d:%02ld", hour, minute, milliseconds / 1000);
    if (type != CW_FIELD_DATE && milliseconds % 1000)
        cw_put_format(json, ".%03ld", milliseconds % 1000);
    if (type == CW_FIELD_DATETIME && zone == 100)
        cw_put_char(json, 'Z');
    else if (type == CW_FIELD_DATETIME && zone > 1)
        cw_put_format(json, "%c%02d:%02d", zone > 100 ? '+' : '-', abs(zone - 100) / 4,
                      abs(zone - 100) % 4 * 15);
    cw_put_char(json, '"');
}

static void put_hexadecimal(OGRFeatureH record, int field, cw_text *json) {
    int size = 0;
    const GByte *bytes = cw_gdal.OGR_F_GetFieldAsBinary(record, field, &size);
    cw_put_char(json, '"');
    for (int i = 0; i < size; i++) {
        cw_put_char(json, "0123456789ABCDEF"[bytes[i] >> 4]);
        cw_put_char(json, "0123456789ABCDEF"[bytes[i] & 15]);
    }
    cw_put_char(json, '"');
}

/* Text that claims to be JSON stays text unless it is an array or an object. */
static bool put_nested(const char *text, cw_json_tree *tree, cw_text *json) {
    const cw_json *value = cw_json_parse(tree, cw_span_of(text));
    CW_TRY(cw_json_is_array(value) || cw_json_is_object(value));
    cw_json_put_compact(json, value->text);
    return true;
}

static bool put_text(cw_attributes *attributes, const char *bytes, cw_text *json) {
    cw_span text;
    CW_TRY(cw_texts_decode(&attributes->texts, cw_span_of(bytes), &text));
    cw_json_put_string(json, text);
    return true;
}

static bool put_long_integer(cw_attributes *attributes, OGRFeatureH record, int field, cw_text *json) {
    size_t before = json->count;
    CW_TRY(cw_dbase_put_integer(&attributes->table, (uint64_t)cw_gdal.OGR_F_GetFID(record),
                                &attributes->table.fields.items[field], json));
    if (json->count == before)
        put_real(attributes->texts.warnings, cw_gdal.OGR_F_GetFieldAsDouble(record, field), false, json);
    return true;
}

static bool put_list(cw_attributes *attributes, const cw_attribute *attribute, OGRFeatureH record,
                     cw_text *json) {
    int field = attribute->field;
    int count = 0;
    cw_put_char(json, '[');
    if (attribute->stored_as == OFTStringList) {
        for (char **text = cw_gdal.OGR_F_GetFieldAsStringList(record, field); text && *text; text++) {
            cw_json_put_comma(json);
            CW_TRY(put_text(attributes, *text, json));
        }
    } else if (attribute->stored_as == OFTRealList) {
        const double *reals = cw_gdal.OGR_F_GetFieldAsDoubleList(record, field, &count);
        for (int i = 0; i < count; i++) {
            cw_json_put_comma(json);
            put_real(attributes->texts.warnings, reals[i], false, json);
        }
    } else if (attribute->stored_as == OFTInteger64List) {
        const GIntBig *wholes = cw_gdal.OGR_F_GetFieldAsInteger64List(record, field, &count);
        for (int i = 0; i < count; i++) {
            cw_json_put_comma(json);
            cw_put_integer(json, wholes[i]);
        }
    } else {
        const int *wholes = cw_gdal.OGR_F_GetFieldAsIntegerList(record, field, &count);
        for (int i = 0; i < count; i++) {
            cw_json_put_comma(json);
            if (attribute->has_booleans)
                cw_put(json, wholes[i] ? "true" : "false");
            else
                cw_put_integer(json, wholes[i]);
        }
    }
    cw_put_char(json, ']');
    return true;
}

static bool put_value(cw_attributes *attributes, const cw_attribute *attribute, OGRFeatureH record,
                      cw_text *json) {
    cw_field_type type = attribute->type;
    int field = attribute->field;
    if (attribute->origin == FROM_LAYER_NAME)
        return put_text(attributes, attributes->layer_name, json);
    if (attribute->origin == FROM_KEY)
        cw_put_integer(json, cw_gdal.OGR_F_GetFID(record));
    else if (!cw_gdal.OGR_F_IsFieldSetAndNotNull(record, field))
        cw_put(json, "null");
    else if (attribute->origin == FROM_TABLE)
        return put_long_integer(attributes, record, field, json);
    else if (type == CW_FIELD_BOOLEAN)
        cw_put(json, cw_gdal.OGR_F_GetFieldAsInteger64(record, field) ? "true" : "false");
    else if (type <= CW_FIELD_INT64)
        cw_put_integer(json, cw_gdal.OGR_F_GetFieldAsInteger64(record, field));
    else if (type <= CW_FIELD_FLOAT64)
        put_real(attributes->texts.warnings, cw_gdal.OGR_F_GetFieldAsDouble(record, field),
                 type == CW_FIELD_FLOAT32, json);
    else if (type <= CW_FIELD_DATETIME)
        put_moment(record, field, type, json);
    else if (type == CW_FIELD_BINARY)
        put_hexadecimal(record, field, json);
    else if (type == CW_FIELD_JSON && attribute->stored_as != OFTString)
        return put_list(attributes, attribute, record, json);
    else if (type != CW_FIELD_JSON ||
             !put_nested(cw_gdal.OGR_F_GetFieldAsString(record, field), &attributes->tree, json))
        return put_text(attributes, cw_gdal.OGR_F_GetFieldAsString(record, field), json);
    return true;
}

bool cw_attributes_put(cw_attributes *attributes, OGRFeatureH record, cw_text *json) {
    cw_put_char(json, '{');
    for (size_t i = 0; i < attributes->items.count; i++) {
        const cw_attribute *attribute = &attributes->items.items[i];
        cw_json_put_comma(json);
        cw_json_put_string(json, attribute->name);
        cw_put_char(json, ':');
        CW_TRY(put_value(attributes, attribute, record, json));
    }
    cw_put_char(json, '}');
    return true;
}
