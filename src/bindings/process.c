/* What Lua's own library cannot say about the process and its surroundings. */
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/progress.h"
#include "base/team.h"
#include "bindings/module.h"
#include "bindings/support.h"

/* () → "file:line: " in the user's code, or "" */
static int place(lua_State *L) {
    cw_lua_push_place(L);
    return 1;
}

/* (error) → the lines of its traceback; for a message handler */
static int traceback(lua_State *L) {
    cw_lua_push_traceback(L, 1);
    return 1;
}

/* () → monotonic seconds, and the store bytes read and written so far */
static int meters(lua_State *L) {
    lua_pushnumber(L, cw_clock());
    lua_pushinteger(L, (lua_Integer)cw_traffic(CW_TRAFFIC_READ));
    lua_pushinteger(L, (lua_Integer)cw_traffic(CW_TRAFFIC_WRITTEN));
    return 3;
}

/* () → that of the process, or of the rank that has used most */
static int peak_memory(lua_State *L) {
    uint64_t peak = cw_memory_peak();
    CW_LUA_TRY(L, cw_team_reduce(cw_process_team, CW_GREATEST, &peak, 1));
    lua_pushinteger(L, (lua_Integer)peak);
    return 1;
}

/* () → how many there are, or nothing outside cellweld-mpi */
static int ranks(lua_State *L) {
    lua_pushinteger(L, cw_team_size(cw_process_team));
    return cw_process_team != NULL;
}

static int interrupted(lua_State *L) {
    lua_pushboolean(L, cw_interrupted());
    return 1;
}

/* () → the columns of standard error, or nothing if it is no terminal */
static int terminal_width(lua_State *L) {
    struct winsize size = {0};
    if (!isatty(STDERR_FILENO))
        return 0;
    lua_pushinteger(L, ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : 80);
    return 1;
}

/* () → whether all writes to standard output have succeeded; `print` does not say */
static int output_is_sound(lua_State *L) {
    lua_pushboolean(L, !ferror(stdout));
    return 1;
}

/* (path) → "folder", "file" or "device", and whether it can be written; nothing if it is not there */
static int path_kind(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    struct stat status;
    if (stat(path, &status) != 0)
        return 0;
    lua_pushstring(L, S_ISDIR(status.st_mode) ? "folder" : S_ISREG(status.st_mode) ? "file" : "device");
    lua_pushboolean(L, access(path, W_OK) == 0);
    return 2;
}

/* (number) → the shortest text that reads back exactly */
static int format_number(lua_State *L) {
    char text[CW_NUMBER_SIZE];
    lua_pushlstring(L, text, (size_t)(cw_format_real(text, luaL_checknumber(L, 1)) - text));
    return 1;
}

const luaL_Reg cw_process_bindings[] = {
    {"place", place},
    {"traceback", traceback},
    {"meters", meters},
    {"peak_memory", peak_memory},
    {"ranks", ranks},
    {"interrupted", interrupted},
    {"terminal_width", terminal_width},
    {"output_is_sound", output_is_sound},
    {"path_kind", path_kind},
    {"format_number", format_number},
    {NULL, NULL},
};
