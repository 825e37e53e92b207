/* Finds the user's own code on Lua's stack, and raises errors there. */
#include "bindings/failure.h"

#include <lualib.h>
#include <string.h>

#include "base/error.h"
#include "base/progress.h"
#include "bindings/embedded.h"

/* In the registry: the last error that left a callback, and its traceback. */
#define CALLBACK_ERROR "cellweld.callback_error"
#define CALLBACK_TRACEBACK "cellweld.callback_traceback"

enum { LONGEST_TRACEBACK = 20 };

/* Moves `level` outward to the next function of the user's, and describes it. */
static bool find_own_frame(lua_State *L, int *level, lua_Debug *frame) {
    for (; lua_getstack(L, *level, frame); ++*level) {
        lua_getinfo(L, "Sl", frame);
        bool is_embedded = strncmp(frame->source, CW_EMBEDDED_MARK, strlen(CW_EMBEDDED_MARK)) == 0;
        if (frame->currentline > 0 && !is_embedded)
            return true;
    }
    return false;
}

void cw_lua_push_place(lua_State *L) {
    lua_Debug frame;
    int level = 0;
    if (find_own_frame(L, &level, &frame))
        lua_pushfstring(L, "%s:%d: ", frame.short_src, frame.currentline);
    else
        lua_pushliteral(L, "");
}

static const char *const advice_in_lua[] = {
    [CW_ADVICE_CRS] = "the option crs",       [CW_ADVICE_ENCODING] = "the option encoding",
    [CW_ADVICE_FORCE] = "force = true",       [CW_ADVICE_FROM] = "the option from",
    [CW_ADVICE_MEMORY] = "the option memory", [CW_ADVICE_SKIP_INVALID] = "skip_invalid = true",
    [CW_ADVICE_TO] = "the option to",
};

int cw_lua_fail(lua_State *L) {
    if (cw_interrupted())
        lua_sethook(L, NULL, 0, 0);    /* a second error would cut the clean-up short */
    cw_error error = *cw_last_error(); /* finalisers may run below */
    cw_lua_push_place(L);
    bool is_users_recipe = lua_rawlen(L, -1) > 0;
    if (is_users_recipe && error.advice != CW_ADVICE_NONE)
        lua_pushfstring(L, "%s (in Lua, %s)", error.message, advice_in_lua[error.advice]);
    else
        lua_pushstring(L, error.message);
    lua_concat(L, 2);
    return lua_error(L);
}

static void push_own_frames(lua_State *L) {
    lua_newtable(L);
    lua_Debug frame;
    lua_Integer count = 0;
    for (int level = 0; count < LONGEST_TRACEBACK && find_own_frame(L, &level, &frame); level++) {
        if (strcmp(frame.what, "main") == 0)
            lua_pushfstring(L, "%s:%d: in the main chunk", frame.short_src, frame.currentline);
        else
            lua_pushfstring(L, "%s:%d: in the function from line %d", frame.short_src, frame.currentline,
                            frame.linedefined);
        lua_rawseti(L, -2, ++count);
    }
}

void cw_lua_push_traceback(lua_State *L, int index) {
    index = lua_absindex(L, index);
    lua_getfield(L, LUA_REGISTRYINDEX, CALLBACK_ERROR);
    bool left_a_callback = !lua_isnil(L, -1) && lua_rawequal(L, index, -1);
    lua_pop(L, 1);
    if (left_a_callback)
        lua_getfield(L, LUA_REGISTRYINDEX, CALLBACK_TRACEBACK);
    else
        push_own_frames(L);
}

/* In a message handler: was it coroutine.yield that raised the error? */
static bool has_tried_to_yield(lua_State *L) {
    int top = lua_gettop(L);
    lua_Debug frame;
    bool is_yield = false;
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    if (lua_getfield(L, -1, LUA_COLIBNAME) == LUA_TTABLE && lua_getstack(L, 1, &frame)) {
        lua_getfield(L, -1, "yield");
        lua_getinfo(L, "f", &frame);
        is_yield = lua_rawequal(L, -1, -2);
    }
    lua_settop(L, top);
    return is_yield;
}

int cw_lua_catch_in_callback(lua_State *L) {
    cw_lua_push_traceback(L, 1);
    lua_setfield(L, LUA_REGISTRYINDEX, CALLBACK_TRACEBACK);
    if (has_tried_to_yield(L)) {
        cw_lua_push_place(L);
        lua_pushliteral(L, "a progress hook and the callbacks of an import cannot yield");
        lua_concat(L, 2);
    }
    return 1;
}

int cw_lua_raise_from_callback(lua_State *L, const char *place) {
    if (*place && lua_type(L, -1) == LUA_TSTRING) {
        lua_pushfstring(L, "\n  at %s", place);
        lua_concat(L, 2);
    }
    lua_pushvalue(L, -1);
    lua_setfield(L, LUA_REGISTRYINDEX, CALLBACK_ERROR);
    return lua_error(L);
}
