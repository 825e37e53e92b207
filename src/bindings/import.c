/* Files into a store. */
#include "bindings/describe.h"
#include "bindings/handle.h"
#include "bindings/module.h"

enum { HANDLE = 1, INPUTS, SETTINGS, INSPECT };

typedef struct {
    const cw_import *import;
    cw_feature *feature;
    cw_arena *arena;
    bool *keep;
} inspection;

/* The Lua function is (feature, snapshot, reference system or nil) → keep, and a revision or nil. */
static int call_inspect(lua_State *L) {
    const inspection *asked = lua_touserdata(L, 1);
    const cw_import *import = asked->import;
    cw_lua_push_passing_feature(L, asked->feature);
    lua_insert(L, -2);
    cw_lua_set_span(L, "source", import->source.name);
    cw_lua_set_span(L, "layer", cw_import_layer(import));
    lua_insert(L, -2);
    cw_span crs = import->options->crs ? import->given_crs : import->source.crs;
    if (crs.size > 0)
        lua_pushlstring(L, crs.data, crs.size);
    else
        lua_pushnil(L);
    lua_call(L, 3, 2);
    *asked->keep = lua_toboolean(L, -2);
    if (lua_isnil(L, -1))
        return 0;
    cw_span revision = cw_lua_span(L, -1);
    CW_LUA_TRY(L, cw_arena_keep(asked->arena, &revision));
    asked->feature->revision = revision;
    return 0;
}

static bool inspect(void *context, const cw_import *import, cw_feature *feature, cw_arena *arena,
                    bool *keep) {
    cw_handle *handle = context;
    lua_pushvalue(handle->working, INSPECT);
    inspection asked = {.import = import, .feature = feature, .arena = arena, .keep = keep};
    return cw_call_back(handle, call_inspect, &asked);
}

/* (handle, inputs, settings, inspect or nil) */
static int import_files(lua_State *L) {
    cw_handle *handle = cw_lua_writable_handle(L, HANDLE);
    lua_settop(L, INSPECT);
    double transform[12];
    cw_box box;
    cw_import_options options = {
        .lod = cw_lua_string_field(L, SETTINGS, "lod"),
        .as_layer = cw_lua_string_field(L, SETTINGS, "as_layer"),
        .layer_per_file = cw_lua_flag_field(L, SETTINGS, "layer_per_file"),
        .crs = cw_lua_string_field(L, SETTINGS, "crs"),
        .encoding = cw_lua_string_field(L, SETTINGS, "encoding"),
        .transform = cw_lua_numbers_field(L, SETTINGS, "transform", transform, 12) ? transform : NULL,
        .box = cw_lua_box_field(L, SETTINGS, &box),
        .inspect = lua_isnil(L, INSPECT) ? NULL : inspect,
        .context = handle,
        .fixed = cw_lua_flag_field(L, SETTINGS, "fixed"),
        .skip_invalid = cw_lua_flag_field(L, SETTINGS, "skip_invalid"),
    };
    lua_getfield(L, SETTINGS, "layer");
    options.tables = cw_lua_push_pointers(L, lua_gettop(L), &options.table_count);
    lua_getfield(L, SETTINGS, "fixed_inputs");
    options.fixed_inputs = cw_lua_push_pointers(L, lua_gettop(L), &options.fixed_input_count);
    const char *format = cw_lua_string_field(L, SETTINGS, "from");
    size_t count;
    const char **inputs = cw_lua_push_pointers(L, INPUTS, &count);
    handle->unsaved = true;
    cw_work_begin(L, handle);
    cw_work_end(L, handle, cw_import_files(&handle->importer, inputs, count, format, &options));
    return 0;
}

/* (handle, count to pass over) → a list of the next few messages about invalid features */
static int skipped(lua_State *L) {
    cw_store *store = cw_lua_handle(L, HANDLE)->store;
    CW_LUA_TRY(L, cw_lists_flush(&cw_store_input_to_change(store)->skipped));
    cw_lua_push_texts(L, cw_store_skipped(store), (uint64_t)luaL_checkinteger(L, 2));
    return 1;
}

/* (handle) → how many such messages there are */
static int skipped_count(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)cw_list_count(cw_store_skipped(cw_lua_handle(L, HANDLE)->store)));
    return 1;
}

const luaL_Reg cw_import_bindings[] = {
    {"import", import_files},
    {"skipped", skipped},
    {"skipped_count", skipped_count},
    {NULL, NULL},
};
