/* Asks SQLite how many values of each field GDAL will change. One query counts for all fields. */
#include "formats/gdal/misfits.h"

#include "formats/gdal/fields.h"

/* In SQL, with @ for the column. The other types hold any value, or GDAL warns of it. */
static const char *const tests[CW_FIELD_TYPES] = {
    [CW_FIELD_BOOLEAN] = "@ NOT IN (0, 1)",
    [CW_FIELD_INT16] = "typeof(@) NOT IN ('integer', 'null') OR @ NOT BETWEEN -32768 AND 32767",
    [CW_FIELD_INT32] = "typeof(@) NOT IN ('integer', 'null') OR @ NOT BETWEEN -2147483648 AND 2147483647",
    [CW_FIELD_INT64] = "typeof(@) NOT IN ('integer', 'null')",
    [CW_FIELD_FLOAT32] = "typeof(@) IN ('text', 'blob')",
    [CW_FIELD_FLOAT64] = "typeof(@) IN ('text', 'blob')",
    /* Digits after the milliseconds. */
    [CW_FIELD_DATETIME] = "@ GLOB '*.[0-9][0-9][0-9][0-9]*' AND CAST(substr(@, 24, 6) AS INTEGER) > 0",
};

static void put_name(cw_text *query, const char *name) {
    cw_put_char(query, '"');
    for (; *name; name++) {
        if (*name == '"')
            cw_put_char(query, '"');
        cw_put_char(query, *name);
    }
    cw_put_char(query, '"');
}

static void put_count(cw_text *query, const char *test, const char *column) {
    cw_put(query, query->count ? ", sum(" : "SELECT sum(");
    for (; *test; test++) {
        if (*test == '@')
            put_name(query, column);
        else
            cw_put_char(query, *test);
    }
    cw_put_char(query, ')');
}

bool cw_warn_of_misfits(cw_gdal_scope *scope, GDALDatasetH dataset, OGRLayerH layer) {
    CW_AUTO cw_text query = {0};
    CW_AUTO_ARRAY(const char *) names = {0};
    OGRFeatureDefnH fields = cw_gdal.OGR_L_GetLayerDefn(layer);
    for (int index = 0; index < cw_gdal.OGR_FD_GetFieldCount(fields); index++) {
        OGRFieldDefnH field = cw_gdal.OGR_FD_GetFieldDefn(fields, index);
        const char *test = tests[cw_field_type_of(field)];
        if (!test)
            continue;
        CW_TRY(cw_push(&names, cw_gdal.OGR_Fld_GetNameRef(field)));
        put_count(&query, test, cw_gdal.OGR_Fld_GetNameRef(field));
    }
    if (names.count == 0)
        return true;
    cw_put(&query, " FROM ");
    put_name(&query, cw_gdal.OGR_L_GetName(layer));
    CW_TRY(cw_text_string(&query));

    OGRLayerH result = cw_gdal.GDALDatasetExecuteSQL(dataset, query.items, NULL, NULL);
    OGRFeatureH counts = result ? cw_gdal.OGR_L_GetNextFeature(result) : NULL;
    for (size_t i = 0; counts && i < names.count; i++)
        cw_warn(
            scope->warnings,
            "# {value does|values do} not fit the type of {its field|their fields}, and {was|were} changed",
            (uint64_t)cw_gdal.OGR_F_GetFieldAsInteger64(counts, (int)i), i, cw_span_of(names.items[i]));
    cw_gdal_free_feature(&counts);
    if (result)
        cw_gdal.GDALDatasetReleaseResultSet(dataset, result);
    return cw_gdal_check(scope, true, "read it");
}
