/* A store into files. */
#include "bindings/handle.h"
#include "bindings/module.h"
#include "result/complex.h"

enum { HANDLE = 1, PATHS, SETTINGS };

/* (path, settings) */
static int check_export(lua_State *L) {
    const char *format = cw_lua_string_field(L, 2, "format");
    CW_LUA_TRY(L, cw_export_check(luaL_checkstring(L, 1), format, cw_lua_flag_field(L, 2, "force")));
    return 0;
}

static bool write_all(cw_store *store, const char **paths, size_t count, const char *format, bool replace) {
    CW_AUTO_OUTPUTS *outputs = cw_outputs_open(replace);
    CW_TRY(outputs && cw_require_finished(store));
    for (size_t i = 0; i < count; i++)
        CW_TRY(cw_export_file(store, paths[i], format, outputs));
    return cw_outputs_commit(outputs);
}

/* (handle, paths, settings) */
static int export_files(lua_State *L) {
    cw_handle *handle = cw_lua_handle(L, HANDLE);
    const char *format = cw_lua_string_field(L, SETTINGS, "format");
    bool replace = cw_lua_flag_field(L, SETTINGS, "force");
    size_t count;
    const char **paths = cw_lua_push_pointers(L, PATHS, &count);
    cw_work_begin(L, handle);
    cw_work_end(L, handle, write_all(handle->store, paths, count, format, replace));
    return 0;
}

const luaL_Reg cw_export_bindings[] = {
    {"check_export", check_export}, {"export", export_files}, {NULL, NULL}};
