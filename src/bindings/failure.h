/* Errors as a recipe sees them: at its own file and line, and with its own part of the stack. */
#pragma once

#include <lauxlib.h>
#include <lua.h>

/* Pushes "file:line: " of the innermost code that is the user's own, or "" if there is none. */
void cw_lua_push_place(lua_State *L);

/* Raises the last error of this thread, at that place. */
int cw_lua_fail(lua_State *L);

#define CW_LUA_TRY(L, call)                                                                                  \
    do {                                                                                                     \
        if (!(call))                                                                                         \
            cw_lua_fail(L);                                                                                  \
    } while (0)

/* The message handler for a call from C into a recipe. It notes the stack, which is gone by the time that C
 * has cleaned up and can raise the error again. */
int cw_lua_catch_in_callback(lua_State *L);

/* Raises such an error again, from the top of the stack. `place` tells where C was in its input, or is "". */
int cw_lua_raise_from_callback(lua_State *L, const char *place);

/* For a message handler: pushes a list with a line for each of the user's functions that were running when
 * the error at `index` was first raised, the innermost first. */
void cw_lua_push_traceback(lua_State *L, int index);
