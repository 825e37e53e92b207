/* The table of field types. */
#include "formats/gdal/fields.h"

const cw_field_form cw_field_forms[CW_FIELD_TYPES] = {
    {"boolean", OFTInteger, OFSTBoolean}, {"int16", OFTInteger, OFSTInt16},
    {"int32", OFTInteger, OFSTNone},      {"int64", OFTInteger64, OFSTNone},
    {"float32", OFTReal, OFSTFloat32},    {"float64", OFTReal, OFSTNone},
    {"date", OFTDate, OFSTNone},          {"time", OFTTime, OFSTNone},
    {"datetime", OFTDateTime, OFSTNone},  {"binary", OFTBinary, OFSTNone},
    {"json", OFTString, OFSTJSON},        {"string", OFTString, OFSTNone},
};

cw_field_type cw_field_type_of(OGRFieldDefnH field) {
    OGRFieldType type = cw_gdal.OGR_Fld_GetType(field);
    OGRFieldSubType subtype = cw_gdal.OGR_Fld_GetSubType(field);
    if (type == OFTIntegerList || type == OFTInteger64List || type == OFTRealList || type == OFTStringList)
        return CW_FIELD_JSON;
    for (cw_field_type known = 0; known < CW_FIELD_TYPES; known++)
        if (cw_field_forms[known].type == type && cw_field_forms[known].subtype == subtype)
            return known;
    return CW_FIELD_STRING;
}
