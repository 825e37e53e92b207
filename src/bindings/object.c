/* Keeps track of which binding has which object. Each binding runs in protected mode, since only so does an
 * error give its objects back for certain. */
#include "bindings/object.h"

#include <assert.h>
#include <string.h>

#include "base/error.h"

typedef struct binding_call binding_call;

typedef struct object_header {
    const binding_call *holder; /* NULL unless it is busy */
    struct object_header *next; /* of those with the same holder */
    void *content[];
} object_header;

struct binding_call {
    object_header *taken;
};

static _Thread_local binding_call *innermost;

static int release_object(lua_State *L) {
    const cw_lua_type *type = lua_touserdata(L, lua_upvalueindex(1));
    object_header *object = luaL_checkudata(L, 1, type->name);
    /* os.exit in a callback closes all objects, under the threads that are at work on them. */
    if (!object->holder)
        type->release(object->content);
    return 0;
}

void *cw_lua_new(lua_State *L, const cw_lua_type *type) {
    size_t size = sizeof(object_header) + type->size;
    object_header *object = memset(lua_newuserdatauv(L, size, CW_LUA_USER_VALUES), 0, size);
    if (luaL_newmetatable(L, type->name)) {
        lua_pushlightuserdata(L, (void *)type);
        lua_pushcclosure(L, release_object, 1);
        lua_pushvalue(L, -1);
        lua_setfield(L, -3, "__gc");
        lua_setfield(L, -2, "__close");
        lua_pushboolean(L, false);
        lua_setfield(L, -2, "__metatable");
    }
    lua_setmetatable(L, -2);
    return object->content;
}

void *cw_lua_take(lua_State *L, int index, const cw_lua_type *type) {
    assert(innermost);
    object_header *object = luaL_checkudata(L, index, type->name);
    if (!object->holder) {
        object->holder = innermost;
        object->next = innermost->taken;
        innermost->taken = object;
    } else if (object->holder != innermost) {
        cw_error_set(CW_ERROR_INPUT, "%s is at work; a callback cannot use or close it", type->noun);
        cw_lua_fail(L);
    }
    return object->content;
}

const void *cw_lua_peek(lua_State *L, int index, const cw_lua_type *type) {
    const object_header *object = luaL_checkudata(L, index, type->name);
    return object->content;
}

static int call_binding(lua_State *L) {
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_insert(L, 1);
    binding_call call = {.taken = NULL};
    binding_call *outer = innermost;
    innermost = &call;
    int status = lua_pcall(L, lua_gettop(L) - 1, LUA_MULTRET, 0);
    innermost = outer;
    for (object_header *object = call.taken; object; object = object->next)
        object->holder = NULL;
    return status == LUA_OK ? lua_gettop(L) : lua_error(L);
}

void cw_lua_set_bindings(lua_State *L, const luaL_Reg *bindings) {
    for (const luaL_Reg *binding = bindings; binding->name; binding++) {
        lua_pushcfunction(L, binding->func);
        lua_pushcclosure(L, call_binding, 1);
        lua_setfield(L, -2, binding->name);
    }
}
