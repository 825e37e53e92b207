/* A store into files. */
#include "stages/export.h"
#include "bindings/handle.h"
#include "bindings/module.h"
#include "result/complex.h"

enum { HANDLE = 1, OUTPUTS, PATHS, SETTINGS, ORIGINAL, TILE_SIZE = ORIGINAL };

static cw_export_options options_at(lua_State *L, int index) {
    return (cw_export_options){.format = cw_lua_string_field(L, index, "to"),
                               .keep_layers = cw_lua_flag_field(L, index, "keep_layers"),
                               .source_field = cw_lua_string_field(L, index, "source_field")};
}

/* (path, the settings of an export) */
static int check_export(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    bool has_tiles = cw_lua_flag_field(L, 2, "tile");
    CW_LUA_TRY(L, cw_export_check(path, options_at(L, 2), has_tiles, cw_lua_flag_field(L, 2, "force")));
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

/* Writes the outputs, and pushes how many files each has become. */
static int write_outputs(lua_State *L, cw_handle *handle, cw_export_plan plan) {
    cw_outputs *outputs = outputs_at(L, OUTPUTS);
    plan.options = options_at(L, SETTINGS);
    plan.paths = cw_lua_push_pointers(L, PATHS, &plan.path_count);
    uint64_t files_each = 0;
    cw_work_begin(L, handle);
    cw_work_end(L, handle, cw_export_files(handle->store, &plan, outputs, &files_each));
    lua_pushinteger(L, (lua_Integer)files_each);
    return 1;
}

/* (handle, outputs, paths, settings, the handle of the store that it was made from) → files for each path */
static int export_whole(lua_State *L) {
    cw_handle *handle = cw_lua_handle(L, HANDLE);
    return write_outputs(L, handle, (cw_export_plan){.original = cw_lua_handle(L, ORIGINAL)->store});
}

/* (handle, outputs, paths, settings, the size of tiles or nil) → files for each path */
static int export_selection(lua_State *L) {
    cw_handle *handle = cw_lua_exporting_handle(L, HANDLE);
    cw_work_begin(L, handle);
    cw_work_end(L, handle, cw_selection_finish(handle->selection));
    double transform[12];
    bool has_transform = cw_lua_numbers_field(L, SETTINGS, "transform", transform, CW_LENGTH(transform));
    cw_export_plan plan = {.selection = handle->selection,
                           .tile_size = lua_tonumber(L, TILE_SIZE),
                           .transform = has_transform ? transform : NULL,
                           .crs = cw_lua_string_field(L, SETTINGS, "crs"),
                           .original = handle->store};
    return write_outputs(L, handle, plan);
}

/* (handle, { box }) */
static int selection_open(lua_State *L) {
    cw_box bounds;
    const cw_box *box = cw_lua_box_field(L, 2, &bounds);
    cw_handle *handle = cw_lua_begin_export(L, HANDLE);
    CW_LUA_TRY(L, cw_require_finished(handle->store));
    handle->selection = cw_selection_open(handle->store, box);
    CW_LUA_TRY(L, handle->selection);
    return 0;
}

/* (handle) */
static int selection_close(lua_State *L) {
    cw_lua_end_export(L, HANDLE);
    return 0;
}

/* (handle, feature number, a revision or nil to drop it) */
static int selection_change(lua_State *L) {
    cw_selection *selection = cw_lua_exporting_handle(L, HANDLE)->selection;
    uint64_t feature = (uint64_t)luaL_checkinteger(L, 2) - 1;
    if (lua_isnil(L, 3))
        CW_LUA_TRY(L, cw_selection_drop(selection, feature));
    else
        CW_LUA_TRY(L, cw_selection_revise(selection, feature, cw_lua_span(L, 3)));
    return 0;
}

/* (handle, whether the next face stays) */
static int selection_judge_face(lua_State *L) {
    cw_selection *selection = cw_lua_exporting_handle(L, HANDLE)->selection;
    CW_LUA_TRY(L, cw_selection_judge_face(selection, lua_toboolean(L, 2)));
    return 0;
}

/* (handle, a semantic type) */
static int selection_keep_surface(lua_State *L) {
    cw_selection *selection = cw_lua_exporting_handle(L, HANDLE)->selection;
    CW_LUA_TRY(L, cw_selection_keep_surface(selection, cw_lua_span(L, 2)));
    return 0;
}

const luaL_Reg cw_export_bindings[] = {
    {"check_export", check_export},
    {"outputs_open", outputs_open},
    {"outputs_commit", outputs_commit},
    {"export_whole", export_whole},
    {"export_selection", export_selection},
    {"selection_open", selection_open},
    {"selection_close", selection_close},
    {"selection_change", selection_change},
    {"selection_judge_face", selection_judge_face},
    {"selection_keep_surface", selection_keep_surface},
    {NULL, NULL},
};
