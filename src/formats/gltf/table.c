/* All columns are text, and the attributes are one of them, as JSON. So any attributes fit, and no pass has
 * to find their types. */
#include "formats/gltf/table.h"

#include <inttypes.h>

#include "json/write.h"

#define MOST_ROWS (UINT64_C(1) << 24) /* a float holds no more whole numbers */

static const char *const column_names[CW_GLTF_COLUMNS] = {"id", "type", "parent", "attributes"};

static void put_offset(cw_gltf_table *table, size_t column) {
    uint32_t offset = (uint32_t)cw_spill_size(&table->values[column]);
    cw_put_bytes(&table->offsets[column].tail, &offset, sizeof offset);
}

void cw_gltf_table_open(cw_gltf_table *table, const cw_workspace *space) {
    for (size_t i = 0; i < CW_GLTF_COLUMNS; i++) {
        table->values[i].space = space;
        table->offsets[i].space = space;
        put_offset(table, i);
    }
}

void cw_gltf_table_close(cw_gltf_table *table) {
    for (size_t i = 0; i < CW_GLTF_COLUMNS; i++) {
        cw_spill_close(&table->values[i]);
        cw_spill_close(&table->offsets[i]);
    }
}

bool cw_gltf_table_add(cw_gltf_table *table, const cw_feature *feature) {
    if (table->row_count++ == MOST_ROWS)
        return cw_fail("glTF cannot number more than %" PRIu64 " features; " CW_GLTF_TILES_ADVICE, MOST_ROWS);
    bool has_attributes = !cw_span_is(feature->attributes, "null") && !cw_span_is(feature->attributes, "{}");
    const cw_span cells[CW_GLTF_COLUMNS] = {
        feature->id,
        feature->type,
        feature->parents.count ? feature->parents.ids[0] : (cw_span){0},
        has_attributes ? feature->attributes : (cw_span){0},
    };
    table->has_lost_parents |= feature->parents.count > 1;
    for (size_t i = 0; i < CW_GLTF_COLUMNS; i++) {
        cw_put_span(&table->values[i].tail, cells[i]);
        put_offset(table, i);
        CW_TRY(cw_spill_settle(&table->values[i]));
        CW_TRY(cw_spill_settle(&table->offsets[i]));
    }
    return true;
}

bool cw_gltf_table_is_blank(const cw_gltf_table *table) {
    for (size_t i = 0; i < CW_GLTF_COLUMNS; i++)
        if (cw_spill_size(&table->values[i]) > 0)
            return false;
    return true;
}

static bool put_view(cw_gltf *document, const char *name, cw_spill *bytes, cw_text *text) {
    uint64_t view;
    CW_TRY(cw_gltf_add_view(document, (cw_gltf_view){.size = cw_spill_size(bytes)}, &view));
    cw_json_put_key(text, name);
    cw_put_integer(text, (int64_t)view);
    return cw_spill_scan(bytes, cw_gltf_append, document);
}

/* A view cannot be empty, so a column without any text is left out. */
bool cw_gltf_table_put(cw_gltf_table *table, cw_gltf *document, cw_text *text) {
    cw_put(text, "{\"schema\":{\"id\":\"cellweld\",\"classes\":{\"feature\":{\"properties\":{");
    for (size_t i = 0; i < CW_GLTF_COLUMNS; i++) {
        cw_json_put_key(text, column_names[i]);
        cw_put(text, "{\"type\":\"STRING\",\"noData\":\"\"}");
    }
    cw_put_format(text,
                  "}}}},\"propertyTables\":[{\"class\":\"feature\",\"count\":%" PRIu64 ",\"properties\":{",
                  table->row_count);
    for (size_t i = 0; i < CW_GLTF_COLUMNS; i++) {
        if (cw_spill_size(&table->values[i]) == 0)
            continue;
        cw_json_put_key(text, column_names[i]);
        cw_put_char(text, '{');
        CW_TRY(put_view(document, "values", &table->values[i], text));
        CW_TRY(put_view(document, "stringOffsets", &table->offsets[i], text));
        cw_put_char(text, '}');
    }
    cw_put(text, "}}]}");
    return true;
}
