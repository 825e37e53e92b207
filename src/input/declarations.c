/* Finds a table's run in the fields of its source's header. It needs no GDAL, so that any writer can ask. It
 * costs a parse of the header and of the table's schema. */
#include "input/declarations.h"

static bool find_run(const cw_source_table *table, uint64_t *first, uint64_t *count) {
    *first = 0;
    *count = UINT64_MAX;
    if (!table || table->schema.size == 0)
        return true;
    CW_AUTO_JSON_TREE tree = {0};
    const cw_json *schema = cw_json_parse(&tree, table->schema);
    CW_TRY(schema);
    CW_TRY(cw_json_index(cw_json_get(schema, "first_field"), first));
    return cw_json_index(cw_json_get(schema, "field_count"), count);
}

bool cw_each_declaration(const cw_source *source, const cw_source_table *table, cw_declaration_visitor visit,
                         void *context) {
    const cw_span start = CW_SPAN("{\"fields\":");
    if (source->header.size < start.size || memcmp(source->header.data, start.data, start.size) != 0)
        return true;
    uint64_t first;
    uint64_t count;
    CW_TRY(find_run(table, &first, &count));
    CW_AUTO_JSON_TREE tree = {0};
    const cw_json *header = cw_json_parse(&tree, source->header);
    CW_TRY(header);
    const cw_json *declarations = cw_json_get(header, "fields");
    uint64_t index = 0;
    CW_JSON_EACH (declaration, declarations) {
        if (index >= first && index - first < count)
            CW_TRY(visit(context, declaration, index - first, &tree.arena));
        index++;
    }
    return true;
}
