#include "bindings/support.h"

static void release_scratch(void *object) {
    cw_lua_scratch *scratch = object;
    cw_arena_free(&scratch->arena);
    cw_free(scratch->text.items);
    *scratch = (cw_lua_scratch){0};
}

cw_lua_scratch *cw_lua_push_scratch(lua_State *L) {
    static const cw_lua_type type = {"cellweld.scratch", sizeof(cw_lua_scratch), release_scratch};
    cw_lua_scratch *scratch = cw_lua_new(L, &type);
    lua_toclose(L, -1);
    return scratch;
}

const char *cw_lua_string_field(lua_State *L, int index, const char *name) {
    const char *value = lua_getfield(L, index, name) == LUA_TSTRING ? lua_tostring(L, -1) : NULL;
    lua_pop(L, 1);
    return value;
}

lua_Integer cw_lua_integer_field(lua_State *L, int index, const char *name) {
    lua_getfield(L, index, name);
    lua_Integer value = lua_tointeger(L, -1);
    lua_pop(L, 1);
    return value;
}

bool cw_lua_flag_field(lua_State *L, int index, const char *name) {
    lua_getfield(L, index, name);
    bool value = lua_toboolean(L, -1);
    lua_pop(L, 1);
    return value;
}

bool cw_lua_numbers_field(lua_State *L, int index, const char *name, double *numbers, size_t count) {
    bool present = lua_getfield(L, index, name) == LUA_TTABLE;
    for (size_t i = 0; present && i < count; i++) {
        lua_geti(L, -1, (lua_Integer)i + 1);
        numbers[i] = lua_tonumber(L, -1);
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
    return present;
}

const cw_box *cw_lua_box_field(lua_State *L, int index, cw_box *box) {
    double bounds[6];
    if (!cw_lua_numbers_field(L, index, "box", bounds, 6))
        return NULL;
    return memcpy(box, bounds, sizeof *box);
}

void cw_lua_set_integer(lua_State *L, const char *name, uint64_t value) {
    lua_pushinteger(L, (lua_Integer)value);
    lua_setfield(L, -2, name);
}

void cw_lua_set_number(lua_State *L, const char *name, double value) {
    lua_pushnumber(L, value);
    lua_setfield(L, -2, name);
}

void cw_lua_set_flag(lua_State *L, const char *name, bool value) {
    lua_pushboolean(L, value);
    lua_setfield(L, -2, name);
}

void cw_lua_set_span(lua_State *L, const char *name, cw_span value) {
    if (value.size == 0)
        return;
    lua_pushlstring(L, value.data, value.size);
    lua_setfield(L, -2, name);
}

void cw_lua_set_box(lua_State *L, const char *name, const cw_box *box) {
    if (box->least[0] > box->greatest[0])
        return;
    double bounds[6];
    cw_lua_push_numbers(L, memcpy(bounds, box, sizeof bounds), 6);
    lua_setfield(L, -2, name);
}

void cw_lua_set_counts(lua_State *L, const char *name, const uint64_t *counts, unsigned top) {
    lua_createtable(L, (int)top, 1);
    for (unsigned dimension = 0; dimension <= top; dimension++) {
        lua_pushinteger(L, (lua_Integer)counts[dimension]);
        lua_rawseti(L, -2, dimension);
    }
    lua_setfield(L, -2, name);
}

void cw_lua_push_numbers(lua_State *L, const double *numbers, size_t count) {
    lua_createtable(L, (int)count, 0);
    for (size_t i = 0; i < count; i++) {
        lua_pushnumber(L, numbers[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}

void cw_lua_push_strings(lua_State *L, cw_text *text) {
    CW_LUA_TRY(L, cw_text_string(text));
    lua_newtable(L);
    lua_Integer count = 0;
    for (size_t at = 0; at < text->count; at += strlen(text->items + at) + 1) {
        lua_pushstring(L, text->items + at);
        lua_rawseti(L, -2, ++count);
    }
}

const char **cw_lua_push_pointers(lua_State *L, int index, size_t *count) {
    *count = lua_rawlen(L, index);
    const char **strings = lua_newuserdatauv(L, *count * sizeof *strings, 0);
    for (size_t i = 0; i < *count; i++) {
        lua_rawgeti(L, index, (lua_Integer)i + 1);
        strings[i] = luaL_checkstring(L, -1);
        lua_pop(L, 1);
    }
    return strings;
}

static void release_batch(void *batch) {
    cw_list_batch_free(batch);
    *(cw_list_batch *)batch = (cw_list_batch){0};
}

void cw_lua_push_texts(lua_State *L, const cw_lists *texts, uint64_t first) {
    enum { MOST_WORDS = 8192 };
    static const cw_lua_type type = {"cellweld.batch", sizeof(cw_list_batch), release_batch};
    cw_list_batch *batch = cw_lua_new(L, &type);
    lua_toclose(L, -1);
    if (first < cw_list_count(texts)) {
        CW_LUA_TRY(L, cw_lists_measure(texts, first, cw_list_count(texts), MOST_WORDS, batch));
        CW_LUA_TRY(L, cw_lists_fill(texts, batch));
    }
    lua_newtable(L);
    for (size_t i = 0; i < batch->ends.count; i++) {
        cw_span text = cw_list_bytes(batch, i);
        lua_pushlstring(L, text.data, text.size);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}
