/* Reads back what formats/gdal/declared.h has written down of an extract's tables. It does not call GDAL,
 * which may not be loaded yet. It costs a parse of the header and the schema for each table. */
#include "formats/gdal/inherit.h"

#include "input/declarations.h"

/* In ISO WKB, the thousands of a type say whether it has heights (1), measures (2) or both (3). */
enum { WKB_THOUSAND = 1000 };

typedef struct {
    cw_schema *schema;
    cw_inherited *inherited;
    cw_json_tree table;
    bool has_key_field; /* of the table at hand */
} heir;

static void free_heir(heir *work) { cw_json_tree_free(&work->table); }

static bool is_set(const cw_json *object, const char *name) {
    return cw_json_has_type(cw_json_get(object, name), CW_JSON_TRUE);
}

static bool take_name(heir *work, const cw_json *value, cw_span *name) {
    if (name->size > 0 || !value)
        return true;
    cw_span given;
    CW_TRY(cw_json_string(value, &work->table.arena, &given));
    CW_AUTO cw_text text = {0};
    cw_put_span(&text, given);
    return cw_arena_take(&work->inherited->arena, &text, name);
}

/* Curves and patches come as lines and polygons, so their types say nothing of the output's. */
static void take_geometry_type(cw_inherited *inherited, uint64_t code) {
    uint64_t iso = code & ~(uint64_t)wkb25DBit;
    inherited->has_heights |= iso != code || iso / WKB_THOUSAND % 2 == 1;
    uint64_t type = iso % WKB_THOUSAND;
    if (type == wkbUnknown) {
        inherited->takes_any_geometry = true;
    } else if (type == wkbGeometryCollection) {
        inherited->takes_collections = true;
    } else if (type <= wkbMultiPolygon) {
        bool is_multi = type >= wkbMultiPoint;
        inherited->is_multi |= is_multi;
        inherited->kinds |= 1U << (type - (is_multi ? wkbMultiPoint : wkbPoint));
    }
}

static bool take_columns(heir *work, const cw_json *table) {
    cw_inherited *inherited = work->inherited;
    if (inherited->key.size == 0)
        inherited->key_is_field = is_set(table, "key_is_field");
    CW_TRY(take_name(work, cw_json_get(table, "key"), &inherited->key));
    CW_TRY(take_name(work, cw_json_get(table, "geometry"), &inherited->geometry));
    inherited->geometry_required |= is_set(table, "geometry_required");
    uint64_t code;
    CW_TRY(cw_json_index(cw_json_get(table, "geometry_type"), &code));
    take_geometry_type(inherited, code);
    return true;
}

static bool take_field(void *context, const cw_json *declaration, uint64_t place, cw_arena *arena) {
    const heir *work = context;
    return cw_schema_inherit(work->schema, declaration, work->has_key_field && place == 0, arena);
}

static bool take_table(void *context, const cw_source *source, const cw_source_table *table) {
    heir *work = context;
    work->has_key_field = false;
    if (table->schema.size > 0) {
        const cw_json *schema = cw_json_parse(&work->table, table->schema);
        CW_TRY(schema);
        CW_TRY(take_columns(work, schema));
        work->has_key_field = is_set(schema, "key_is_field");
    }
    return cw_each_declaration(source, table, take_field, work);
}

bool cw_inherit(cw_extract *extract, cw_schema *schema, cw_inherited *inherited) {
    CW_SCOPED(free_heir) heir work = {.schema = schema, .inherited = inherited};
    return cw_extract_tables(extract, take_table, &work);
}
