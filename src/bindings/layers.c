/* The layers of a store. */
#include "bindings/handle.h"
#include "bindings/module.h"

enum { HANDLE = 1 };

static const cw_layers *layers_of(lua_State *L) {
    cw_handle *handle = cw_lua_handle(L, HANDLE);
    if (!handle->layers) {
        CW_LUA_TRY(L, cw_lists_flush(&cw_store_input_to_change(handle->store)->sources));
        CW_LUA_TRY(L, handle->layers = cw_layers_open(handle->store));
    }
    return handle->layers;
}

/* (handle, count of layers to pass over) → a list of the next few */
static int list_layers(lua_State *L) {
    enum { AT_A_TIME = 256 };
    const cw_layers *layers = layers_of(L);
    size_t first = (size_t)luaL_checkinteger(L, 2);
    size_t end = CW_MIN(first + AT_A_TIME, cw_layer_count(layers));
    lua_newtable(L);
    for (size_t layer = first; layer < end; layer++) {
        lua_newtable(L);
        cw_lua_set_span(L, "name", cw_layer_name(layers, layer));
        cw_lua_set_integer(L, "features", cw_layer_feature_count(layers, layer));
        lua_rawseti(L, -2, (lua_Integer)(layer - first) + 1);
    }
    return 1;
}

/* (handle, number of a feature) → the name of its layer, or nil */
static int layer_of_feature(lua_State *L) {
    const cw_layers *layers = layers_of(L);
    cw_span name = cw_layer_name(layers, cw_layer_of_feature(layers, (uint64_t)luaL_checkinteger(L, 2) - 1));
    if (name.size == 0)
        return 0;
    lua_pushlstring(L, name.data, name.size);
    return 1;
}

const luaL_Reg cw_layers_bindings[] = {
    {"layers", list_layers},
    {"layer_of_feature", layer_of_feature},
    {NULL, NULL},
};
