#include "bindings/module.h"

#include "bindings/embedded.h"
#include "bindings/support.h"

static const cw_embedded_file *embedded_file(lua_State *L) {
    const char *name = luaL_checkstring(L, 1);
    const cw_embedded_file *file = cw_embedded_files;
    while (file->name && strcmp(file->name, name) != 0)
        file++;
    luaL_argcheck(L, file->name, 1, "no such embedded file");
    return file;
}

/* (name) → the text of an embedded file */
static int embedded_source(lua_State *L) {
    const cw_embedded_file *file = embedded_file(L);
    lua_pushlstring(L, (const char *)file->source, file->size);
    return 1;
}

/* () → the names of the embedded files */
static int embedded_names(lua_State *L) {
    lua_newtable(L);
    for (lua_Integer i = 0; cw_embedded_files[i].name; i++) {
        lua_pushstring(L, cw_embedded_files[i].name);
        lua_rawseti(L, -2, i + 1);
    }
    return 1;
}

/* (name) → an embedded file as a function */
static int load_embedded(lua_State *L) {
    const cw_embedded_file *file = embedded_file(L);
    const char *chunk_name = lua_pushfstring(L, CW_EMBEDDED_MARK "%s", file->name);
    if (luaL_loadbufferx(L, (const char *)file->source, file->size, chunk_name, "t") != LUA_OK)
        return lua_error(L);
    return 1;
}

static int require_embedded(lua_State *L) {
    load_embedded(L);
    lua_call(L, 0, 1);
    return 1;
}

#define ADD_BINDINGS(name) cw_lua_set_bindings(L, cw_##name##_bindings);
#define ADD_PLAIN_BINDINGS(name) luaL_setfuncs(L, cw_##name##_bindings, 0);

static int open_native(lua_State *L) {
    static const luaL_Reg own[] = {
        {"embedded_names", embedded_names},
        {"embedded_source", embedded_source},
        {"load_embedded", load_embedded},
        {NULL, NULL},
    };
    luaL_newlib(L, own);
    CW_BINDING_FILES(ADD_BINDINGS)
    CW_PLAIN_BINDING_FILES(ADD_PLAIN_BINDINGS)
    cw_lua_set_span(L, "version", CW_SPAN(CW_VERSION));
    return 1;
}

int luaopen_cellweld(lua_State *L) {
    luaL_requiref(L, "cellweld.native", open_native, false);
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_PRELOAD_TABLE);
    for (const cw_embedded_file *file = cw_embedded_files; file->name; file++) {
        lua_pushcfunction(L, require_embedded);
        lua_setfield(L, -2, file->name);
    }
    lua_pushcfunction(L, require_embedded);
    lua_pushliteral(L, "cellweld.init");
    lua_call(L, 1, 1);
    return 1;
}
