#include "bindings/describe.h"

/* A number stays text unless Lua's integers spell it the same. */
static void push_id(lua_State *L, const cw_feature *feature) {
    const char *text = lua_pushlstring(L, feature->id.data, feature->id.size);
    int is_integer = false;
    lua_Integer value = feature->id_is_number ? lua_tointegerx(L, -1, &is_integer) : 0;
    char spelt[CW_NUMBER_SIZE];
    *cw_format_integer(spelt, value) = '\0';
    if (is_integer && strcmp(spelt, text) == 0) {
        lua_pop(L, 1);
        lua_pushinteger(L, value);
    }
}

static void set_relatives(lua_State *L, const char *name, cw_relatives relatives) {
    if (relatives.count == 0)
        return;
    lua_createtable(L, (int)relatives.count, 0);
    for (size_t i = 0; i < relatives.count; i++) {
        lua_pushlstring(L, relatives.ids[i].data, relatives.ids[i].size);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    lua_setfield(L, -2, name);
}

void cw_lua_push_feature(lua_State *L, const cw_feature *feature) {
    lua_createtable(L, 0, 4);
    if (feature->id.data) {
        push_id(L, feature);
        lua_setfield(L, -2, "id");
    }
    cw_lua_set_span(L, "type", feature->type);
    cw_lua_set_span(L, "json", feature->attributes);
    set_relatives(L, "parents", feature->parents);
    set_relatives(L, "children", feature->children);
}
