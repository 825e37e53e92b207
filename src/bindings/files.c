/* The shared reader and writer of files, for formats that are written in Lua. */
#include "bindings/handle.h"
#include "bindings/module.h"

enum { PIECE_BYTES = 64 * 1024 };

static void release_input(void *input) { cw_input_close(input); }

static const cw_lua_type input_type = {"cellweld.input", sizeof(cw_input *), release_input, "the file"};

/* (path, encoding or nil) → input */
static int input_open(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    const char *encoding = luaL_optstring(L, 2, NULL);
    cw_input **input = cw_lua_new(L, &input_type);
    CW_LUA_TRY(L, *input = cw_input_open(path));
    CW_LUA_TRY(L, cw_input_name_encoding(*input, encoding));
    CW_LUA_TRY(L, cw_input_decode_text(*input) || cw_fail_at("%s", path));
    return 1;
}

/* (input, its path) → the next piece of its text, and a warning about its encoding or nil; nothing at the end
 */
static int input_read(lua_State *L) {
    cw_input *input = *(cw_input **)cw_lua_take(L, 1, &input_type);
    const char *path = luaL_checkstring(L, 2);
    cw_span ahead = {0};
    CW_LUA_TRY(L, input || cw_fail("%s: the file is closed", path));
    bool read = cw_input_peek(input, PIECE_BYTES, &ahead) && (ahead.size || cw_input_check(input));
    CW_LUA_TRY(L, read || cw_fail_at("%s", path));
    ahead.size = CW_MIN(ahead.size, PIECE_BYTES);
    if (ahead.size == 0)
        return 0;
    lua_pushlstring(L, ahead.data, ahead.size);
    cw_input_skip(input, ahead.size);
    lua_pushstring(L, cw_input_encoding_doubt(input));
    return 2;
}

typedef struct {
    cw_outputs *set;
    cw_output *file;
    cw_text pending;
} output;

static void release_output(void *object) {
    output *out = object;
    cw_outputs_close(&out->set);
    cw_free(out->pending.items);
    *out = (output){0};
}

static const cw_lua_type output_type = {"cellweld.output", sizeof(output), release_output, "the file"};

static output *open_output(lua_State *L) {
    output *out = cw_lua_take(L, 1, &output_type);
    CW_LUA_TRY(L, out->file || cw_fail("the file is closed"));
    return out;
}

/* (path, whether to replace it) → output */
static int output_open(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    bool replace = lua_toboolean(L, 2);
    output *out = cw_lua_new(L, &output_type);
    out->set = cw_outputs_open(replace);
    CW_LUA_TRY(L, out->set);
    out->file = cw_outputs_add(out->set, path);
    CW_LUA_TRY(L, out->file);
    return 1;
}

/* (output, string or number...) */
static int output_write(lua_State *L) {
    output *out = open_output(L);
    for (int index = 2; index <= lua_gettop(L); index++) {
        CW_LUA_TRY(L, lua_isstring(L, index) ||
                          cw_fail("file:write takes strings and numbers, not a %s", luaL_typename(L, index)));
        if (lua_type(L, index) == LUA_TSTRING)
            cw_put_span(&out->pending, cw_lua_span(L, index));
        else if (lua_isinteger(L, index))
            cw_put_integer(&out->pending, lua_tointeger(L, index));
        else
            cw_put_real(&out->pending, lua_tonumber(L, index));
    }
    if ((out->pending.count >= PIECE_BYTES || out->pending.failed) &&
        !cw_output_write(out->file, NULL, &out->pending)) {
        out->file = NULL; /* what follows a gap must not be committed */
        cw_lua_fail(L);
    }
    return 0;
}

/* (output, handle) */
static int output_commit(lua_State *L) {
    output *out = open_output(L);
    cw_store *store = cw_lua_handle(L, 2)->store;
    cw_output *file = out->file;
    out->file = NULL;
    CW_LUA_TRY(L, cw_output_write(file, NULL, &out->pending) && cw_outputs_seal(out->set, 0, store) &&
                      cw_outputs_commit(out->set));
    return 0;
}

const luaL_Reg cw_files_bindings[] = {
    {"input_open", input_open},     {"input_read", input_read},       {"output_open", output_open},
    {"output_write", output_write}, {"output_commit", output_commit}, {NULL, NULL},
};
