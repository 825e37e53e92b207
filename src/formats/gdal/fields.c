#include "formats/gdal/fields.h"

#include <math.h>

#include "io/encoding.h"
#include "json/write.h"

const cw_field_form cw_field_forms[CW_FIELD_TYPES] = {
    {"boolean", OFTInteger, OFSTBoolean}, {"int16", OFTInteger, OFSTInt16},
    {"int32", OFTInteger, OFSTNone},      {"int64", OFTInteger64, OFSTNone},
    {"float32", OFTReal, OFSTFloat32},    {"float64", OFTReal, OFSTNone},
    {"date", OFTDate, OFSTNone},          {"time", OFTTime, OFSTNone},
    {"datetime", OFTDateTime, OFSTNone},  {"binary", OFTBinary, OFSTNone},
    {"json", OFTString, OFSTJSON},        {"string", OFTString, OFSTNone},
};

static cw_field_type type_of(OGRFieldDefnH field) {
    OGRFieldType type = cw_gdal.OGR_Fld_GetType(field);
    OGRFieldSubType subtype = cw_gdal.OGR_Fld_GetSubType(field);
    for (cw_field_type known = 0; known < CW_FIELD_TYPES; known++)
        if (cw_field_forms[known].type == type && cw_field_forms[known].subtype == subtype)
            return known;
    return CW_FIELD_STRING;
}

/* GDAL passes on the bytes of a Shapefile that does not say its encoding, or says the wrong one. */
static void put_text(cw_gdal_scope *scope, const char *bytes, cw_text *json) {
    cw_span text = cw_span_of(bytes);
    if (cw_gdal.CPLIsUTF8(bytes, -1)) {
        cw_json_put_string(json, text);
        return;
    }
    CW_AUTO cw_text decoded = {0};
    cw_decoder decoder = {.unit = 1};
    json->failed |= !cw_decode(&decoder, &text, true, &decoded) || decoded.failed;
    cw_json_put_string(json, cw_text_span(&decoded));
    cw_warn_about(scope->warnings,
                  "# {text is not UTF-8 and was|texts are not UTF-8 and were} read as Windows-1252; a .cpg "
                  "file can name the encoding",
                  cw_text_span(&decoded));
}

void cw_gdal_put_fields(cw_gdal_scope *scope, OGRLayerH layer, cw_text *header) {
    OGRFeatureDefnH fields = cw_gdal.OGR_L_GetLayerDefn(layer);
    for (int index = 0; index < cw_gdal.OGR_FD_GetFieldCount(fields); index++) {
        OGRFieldDefnH field = cw_gdal.OGR_FD_GetFieldDefn(fields, index);
        cw_json_put_comma(header);
        cw_put(header, "{\"name\":");
        put_text(scope, cw_gdal.OGR_Fld_GetNameRef(field), header);
        cw_put_format(header, ",\"type\":\"%s\",\"width\":%d}", cw_field_forms[type_of(field)].name,
                      cw_gdal.OGR_Fld_GetWidth(field));
    }
}

/* A whole number gets a fraction, by which readers of JSON know it for a real. */
static void put_real(cw_gdal_scope *scope, double value, bool is_single, cw_text *json) {
    if (!isfinite(value)) {
        cw_warn_count(scope->warnings, "# attribute {value is|values are} NaN or infinite, and became null",
                      1);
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

void cw_gdal_put_field(cw_gdal_scope *scope, OGRFeatureH record, int field, cw_json_tree *tree,
                       cw_text *object) {
    OGRFieldDefnH definition = cw_gdal.OGR_F_GetFieldDefnRef(record, field);
    cw_field_type type = type_of(definition);
    cw_json_put_comma(object);
    put_text(scope, cw_gdal.OGR_Fld_GetNameRef(definition), object);
    cw_put_char(object, ':');
    if (!cw_gdal.OGR_F_IsFieldSetAndNotNull(record, field))
        cw_put(object, "null");
    else if (type == CW_FIELD_BOOLEAN)
        cw_put(object, cw_gdal.OGR_F_GetFieldAsInteger64(record, field) ? "true" : "false");
    else if (type <= CW_FIELD_INT64)
        cw_put_integer(object, cw_gdal.OGR_F_GetFieldAsInteger64(record, field));
    else if (type <= CW_FIELD_FLOAT64)
        put_real(scope, cw_gdal.OGR_F_GetFieldAsDouble(record, field), type == CW_FIELD_FLOAT32, object);
    else if (type <= CW_FIELD_DATETIME)
        put_moment(record, field, type, object);
    else if (type == CW_FIELD_BINARY)
        put_hexadecimal(record, field, object);
    else if (type != CW_FIELD_JSON ||
             !put_nested(cw_gdal.OGR_F_GetFieldAsString(record, field), tree, object))
        put_text(scope, cw_gdal.OGR_F_GetFieldAsString(record, field), object);
}
