/* Writes down the declarations of a layer as JSON, which a store keeps with the source. */
#include "formats/gdal/declared.h"

#include "json/write.h"

static void put_text_member(cw_text *json, const char *name, cw_span text) {
    if (text.size == 0)
        return;
    cw_json_put_key(json, name);
    cw_json_put_string(json, text);
}

static void put_number_member(cw_text *json, const char *name, int64_t number) {
    cw_json_put_key(json, name);
    cw_put_integer(json, number);
}

static void put_flag_member(cw_text *json, const char *name, bool flag) {
    if (!flag)
        return;
    cw_json_put_key(json, name);
    cw_put(json, "true");
}

void cw_declare_field(cw_text *header, cw_span name, cw_field_type type, OGRFieldDefnH definition) {
    cw_json_put_comma(header);
    cw_put(header, "{\"name\":");
    cw_json_put_string(header, name);
    put_text_member(header, "type", cw_span_of(cw_field_forms[type].name));
    put_number_member(header, "width", definition ? cw_gdal.OGR_Fld_GetWidth(definition) : 0);
    if (definition) {
        if (cw_gdal.OGR_Fld_GetPrecision(definition) > 0)
            put_number_member(header, "precision", cw_gdal.OGR_Fld_GetPrecision(definition));
        put_flag_member(header, "required", !cw_gdal.OGR_Fld_IsNullable(definition));
        put_flag_member(header, "unique", cw_gdal.OGR_Fld_IsUnique(definition));
        put_text_member(header, "default", cw_span_of(cw_gdal.OGR_Fld_GetDefault(definition)));
        put_text_member(header, "alias", cw_span_of(cw_gdal.OGR_Fld_GetAlternativeNameRef(definition)));
    }
    cw_put_char(header, '}');
}

void cw_declare_table(cw_text *schema, OGRLayerH layer, cw_table_fields fields) {
    bool has_geometry = cw_gdal.OGR_L_GetGeomType(layer) != wkbNone;
    OGRGeomFieldDefnH geometry =
        has_geometry ? cw_gdal.OGR_FD_GetGeomFieldDefn(cw_gdal.OGR_L_GetLayerDefn(layer), 0) : NULL;
    cw_put_char(schema, '{');
    put_number_member(schema, "first_field", (int64_t)fields.first_field);
    put_number_member(schema, "field_count", (int64_t)fields.field_count);
    put_text_member(schema, "key", cw_span_of(cw_gdal.OGR_L_GetFIDColumn(layer)));
    put_flag_member(schema, "key_is_field", fields.key_is_field);
    put_text_member(schema, "geometry", cw_span_of(cw_gdal.OGR_L_GetGeometryColumn(layer)));
    put_number_member(schema, "geometry_type", (uint32_t)cw_gdal.OGR_L_GetGeomType(layer));
    put_flag_member(schema, "geometry_required", geometry && !cw_gdal.OGR_GFld_IsNullable(geometry));
    put_text_member(schema, "layer_field", fields.layer_field);
    cw_put_char(schema, '}');
}
