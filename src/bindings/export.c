/* A store into files. */
#include "bindings/handle.h"
#include "bindings/module.h"

enum { HANDLE = 1, OUTPUTS, PATH, FORMAT, WHOLE };

/* (path, format or nil, whether to replace it) */
static int check_export(lua_State *L) {
    CW_LUA_TRY(L, cw_export_check(luaL_checkstring(L, 1), lua_tostring(L, 2), lua_toboolean(L, 3)));
    return 0;
}

static void release_outputs(void *outputs) { cw_outputs_close(outputs); }

static const cw_lua_type outputs_type = {"cellweld.outputs", sizeof(cw_outputs *), release_outputs,
                                         "the export"};

/* (whether to replace files) → outputs, which get their names together */
static int outputs_open(lua_State *L) {
    bool replace = lua_toboolean(L, 1);
    cw_outputs **outputs = cw_lua_new(L, &outputs_type);
    CW_LUA_TRY(L, *outputs = cw_outputs_open(replace));
    return 1;
}

static cw_outputs *outputs_at(lua_State *L, int index) {
    cw_outputs *outputs = *(cw_outputs **)cw_lua_take(L, index, &outputs_type);
    luaL_argcheck(L, outputs, index, "closed");
    return outputs;
}

/* (outputs) */
static int outputs_commit(lua_State *L) {
    CW_LUA_TRY(L, cw_outputs_commit(outputs_at(L, 1)));
    return 0;
}

/* (handle, outputs, path, format or nil, the handle of the store that it was made from) */
static int export_file(lua_State *L) {
    cw_handle *handle = cw_lua_handle(L, HANDLE);
    cw_outputs *outputs = outputs_at(L, OUTPUTS);
    const char *path = luaL_checkstring(L, PATH), *format = lua_tostring(L, FORMAT);
    cw_store *whole = cw_lua_handle(L, WHOLE)->store;
    cw_work_begin(L, handle);
    cw_work_end(L, handle, cw_export_file(handle->store, whole, path, format, outputs));
    return 0;
}

/* (handle) */
static int subset_close(lua_State *L) {
    cw_lua_end_export(L, HANDLE);
    return 0;
}

/* (handle) */
static int subset_open(lua_State *L) {
    cw_handle *handle = cw_lua_begin_export(L, HANDLE);
    CW_LUA_TRY(L, cw_subset_open(&handle->subset, handle->store));
    return 0;
}

/* (handle, feature number, the text of new attributes or nil to drop it) */
static int subset_change(lua_State *L) {
    cw_subset *subset = &cw_lua_exporting_handle(L, HANDLE)->subset;
    uint64_t feature = (uint64_t)luaL_checkinteger(L, 2) - 1;
    CW_LUA_TRY(L, lua_isnil(L, 3) ? cw_subset_drop(subset, feature)
                                  : cw_subset_rewrite(subset, feature, cw_lua_span(L, 3)));
    return 0;
}

/* (handle, whether the next face stays) */
static int subset_judge_face(lua_State *L) {
    CW_LUA_TRY(L, cw_subset_judge_face(&cw_lua_exporting_handle(L, HANDLE)->subset, lua_toboolean(L, 2)));
    return 0;
}

/* (handle, { box }, the size of tiles or nil) */
static int subset_select(lua_State *L) {
    cw_handle *handle = cw_lua_exporting_handle(L, HANDLE);
    cw_box bounds;
    const cw_box *box = cw_lua_box_field(L, 2, &bounds);
    double tile_size = lua_tonumber(L, 3);
    cw_work_begin(L, handle);
    cw_work_end(L, handle, cw_subset_select(&handle->subset, box, tile_size));
    return 0;
}

/* (handle) → x and y of the next tile; nothing after the last */
static int subset_next_tile(lua_State *L) {
    int64_t x, y;
    if (!cw_subset_next_tile(&cw_lua_exporting_handle(L, HANDLE)->subset, &x, &y))
        return 0;
    lua_pushinteger(L, x);
    lua_pushinteger(L, y);
    return 2;
}

/* (handle, the handle of an empty store) */
static int subset_copy(lua_State *L) {
    cw_handle *handle = cw_lua_exporting_handle(L, HANDLE);
    cw_store *into = cw_lua_writable_handle(L, 2)->store;
    cw_work_begin(L, handle);
    cw_work_end(L, handle, cw_subset_copy(&handle->subset, into));
    return 0;
}

const luaL_Reg cw_export_bindings[] = {
    {"check_export", check_export},     {"outputs_open", outputs_open},
    {"outputs_commit", outputs_commit}, {"export_file", export_file},
    {"subset_open", subset_open},       {"subset_close", subset_close},
    {"subset_change", subset_change},   {"subset_judge_face", subset_judge_face},
    {"subset_select", subset_select},   {"subset_next_tile", subset_next_tile},
    {"subset_copy", subset_copy},       {NULL, NULL},
};
