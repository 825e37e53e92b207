/* store:add for a feature. Its copy goes into a source like the one that it came from, since a source's
 * format and header say what its features mean: their templates, their grid, and the types of their
 * attributes. */
#include "bindings/handle.h"
#include "bindings/module.h"
#include "catalogue/measures.h"
#include "input/crs.h"

enum { HANDLE = 1, ORIGIN, COPY };

/* The table of the file that has this feature, with all its runs. */
static cw_source_table table_of(const cw_source *source, uint64_t feature) {
    cw_source_table whole = {0};
    for (cw_source_table table = {0}; cw_next_table(source, &table);) {
        if (table.continues)
            whole.feature_count += table.feature_count;
        else if (table.first_feature <= feature)
            whole = table;
        else
            break;
    }
    return whole;
}

/* (handle, number of a source, number of a feature) → an origin, which holds for the features from `first` to
 * `last` */
static int origin(lua_State *L) {
    const cw_store *store = cw_lua_handle(L, HANDLE)->store;
    uint64_t number = (uint64_t)luaL_checkinteger(L, 2) - 1;
    uint64_t feature = (uint64_t)luaL_checkinteger(L, 3) - 1;
    luaL_argcheck(L, number < cw_source_count(store), 2, "no source");
    cw_arena *arena = &cw_lua_push_scratch(L)->arena;
    cw_source source;
    cw_span crs;
    cw_frame frame;
    CW_LUA_TRY(L, cw_source_read(store, number, arena, &source));
    CW_LUA_TRY(L, cw_store_crs(store, arena, &crs));
    CW_LUA_TRY(L, cw_frame_of(store, &frame));
    cw_source_table table = table_of(&source, feature);

    lua_newtable(L);
    cw_lua_set_integer(L, "first", table.first_feature + 1);
    cw_lua_set_integer(L, "last", table.first_feature + table.feature_count);
    cw_lua_set_span(L, "name", source.name);
    cw_lua_set_span(L, "format", source.format);
    cw_lua_set_span(L, "header", source.header);
    cw_lua_set_span(L, "table", table.name);
    cw_lua_set_span(L, "schema", table.schema);
    cw_lua_set_flag(L, "is_among_several", table.is_among_several);
    cw_lua_set_span(L, "crs", crs);
    cw_lua_set_flag(L, "has_unit", cw_store_units(store)->crs_source > 0);
    cw_lua_set_flag(L, "is_geographic", frame.geographic);
    cw_lua_set_integer(L, "axis_order", cw_frame_order(&frame));
    return 1;
}

static cw_span span_field(lua_State *L, int index, const char *name) {
    cw_span span = {0};
    if (lua_getfield(L, index, name) == LUA_TSTRING)
        span.data = lua_tolstring(L, -1, &span.size);
    lua_pop(L, 1);
    return span;
}

static bool begin_source(lua_State *L, cw_handle *handle) {
    cw_import *import = &handle->adding;
    CW_TRY(cw_handle_begin_adding(handle, cw_lua_string_field(L, ORIGIN, "name"),
                                  cw_lua_string_field(L, ORIGIN, "format")));
    import->source.is_copy = true;
    import->source.header = span_field(L, ORIGIN, "header");
    import->source.axis_order = (cw_axis_order)cw_lua_integer_field(L, ORIGIN, "axis_order");
    cw_source_table *table = &handle->copied_table;
    table->name = span_field(L, ORIGIN, "table");
    table->schema = span_field(L, ORIGIN, "schema");
    table->is_among_several = cw_lua_flag_field(L, ORIGIN, "is_among_several");
    CW_TRY(cw_arena_keep(&import->arena, &import->source.header));
    CW_TRY(cw_arena_keep(&import->arena, &table->name));
    CW_TRY(cw_arena_keep(&import->arena, &table->schema));

    cw_span crs = span_field(L, ORIGIN, "crs");
    if (crs.size > 0)
        return cw_arena_keep(&import->arena, &crs) && cw_import_settle_crs(import, crs);
    return !cw_lua_flag_field(L, ORIGIN, "has_unit") ||
           cw_import_plain_crs(import, cw_lua_flag_field(L, ORIGIN, "is_geographic"));
}

/* (handle, an origin with a `serial`, { family, family_size, member, snapshot, revision, layer, is_asked_for
 * }) */
static int add_copy(lua_State *L) {
    lua_Integer serial = cw_lua_integer_field(L, ORIGIN, "serial");
    cw_copy copy = {.family = (uint64_t)cw_lua_integer_field(L, COPY, "family"),
                    .family_size = (size_t)cw_lua_integer_field(L, COPY, "family_size"),
                    .member = (size_t)cw_lua_integer_field(L, COPY, "member") - 1,
                    .snapshot = span_field(L, COPY, "snapshot"),
                    .revision = span_field(L, COPY, "revision"),
                    .layer = span_field(L, COPY, "layer"),
                    .is_asked_for = cw_lua_flag_field(L, COPY, "is_asked_for")};
    cw_handle *handle = cw_lua_handle_as_is(L, HANDLE);
    if (!handle->adding.open || handle->copied_origin != serial) {
        handle = cw_lua_writable_handle(L, HANDLE);
        if (!begin_source(L, handle)) {
            cw_handle_stop_adding(handle);
            CW_LUA_TRY(L, cw_fail_at("store:add"));
        }
        handle->copied_origin = serial;
    }
    cw_work_begin(L, handle);
    cw_work_end(L, handle, cw_handle_end_piece(handle, cw_add_copy(&handle->copies, copy, &handle->added)));
    return 0;
}

const luaL_Reg cw_copy_bindings[] = {{"origin", origin}, {"add_copy", add_copy}, {NULL, NULL}};
