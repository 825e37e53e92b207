/* Userdata that own C resources, and the one rule that keeps a recipe from pulling them away from under C:
 * an object is busy from the moment that a binding takes it until that binding returns or raises.
 *
 * A recipe's code can run in the middle of any binding: as a callback, as a hook, or as a finaliser at any
 * allocation. Whatever that code asks of a busy object raises an error. */
#pragma once

#include <stddef.h>

#include "bindings/failure.h"

/* A kind of userdata. `release` runs when one is closed or collected, so it must be harmless on a zeroed
 * object and on a released one. */
typedef struct {
    const char *name;
    size_t size;
    void (*release)(void *object);
    const char *noun; /* how messages call one that outlives its binding, such as "the store" */
} cw_lua_type;

enum { CW_LUA_USER_VALUES = 2 };

/* Pushes a zeroed object. */
void *cw_lua_new(lua_State *L, const cw_lua_type *type);

/* Takes an argument of the running binding. Raises if another binding has it. */
void *cw_lua_take(lua_State *L, int index, const cw_lua_type *type);

/* For a glance at an object that may be busy. */
const void *cw_lua_peek(lua_State *L, int index, const cw_lua_type *type);

/* As luaL_setfuncs, for bindings that take objects. */
void cw_lua_set_bindings(lua_State *L, const luaL_Reg *bindings);
