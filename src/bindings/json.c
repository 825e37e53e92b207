/* The fast parts of cw.json; lua/cellweld/json.lua has the rest. */
#include "bindings/json.h"
#include "bindings/module.h"
#include "json/flat.h"
#include "json/value.h"
#include "json/write.h"

enum { TEXT = 1, NULL_VALUE, ARRAY_METATABLE };

/* A table, a key, a value and one to spare. */
enum { SLOTS_PER_LEVEL = 4 };

static void release_tree(void *tree) {
    cw_json_tree_free(tree);
    *(cw_json_tree *)tree = (cw_json_tree){0};
}

static const cw_json *parse(lua_State *L, cw_json_tree **tree) {
    static const cw_lua_type type = {"cellweld.json", sizeof(cw_json_tree), release_tree};
    cw_span text = cw_lua_span(L, TEXT);
    *tree = cw_lua_new(L, &type);
    lua_toclose(L, -1);
    const cw_json *root = cw_json_parse(*tree, text);
    CW_LUA_TRY(L, root || cw_fail_at("cw.json.decode: byte %zu", (*tree)->fault_offset + 1));
    return root;
}

static void push_string(lua_State *L, const cw_json *string, cw_arena *arena) {
    cw_span content;
    CW_LUA_TRY(L, cw_json_string(string, arena, &content));
    lua_pushlstring(L, content.data, content.size);
}

void cw_lua_push_json_number(lua_State *L, cw_span text) {
    bool negative = text.data[0] == '-', whole = true;
    lua_Integer integer = 0;
    for (size_t i = negative; whole && i < text.size; i++) {
        int digit = text.data[i] - '0';
        whole = digit >= 0 && digit <= 9 && !__builtin_mul_overflow(integer, 10, &integer) &&
                !__builtin_add_overflow(integer, negative ? -digit : digit, &integer);
    }
    double real = 0;
    if (whole) {
        lua_pushinteger(L, integer);
    } else {
        cw_parse_real(text.data, text.data + text.size, &real);
        lua_pushnumber(L, real);
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): the parser limits the depth */
static void push_value(lua_State *L, const cw_json *value, cw_arena *arena) {
    if (cw_json_is_object(value)) {
        luaL_checkstack(L, SLOTS_PER_LEVEL, NULL);
        lua_createtable(L, 0, (int)value->count);
        CW_JSON_EACH (member, value) {
            push_string(L, cw_json_key(member), arena);
            push_value(L, member, arena);
            lua_rawset(L, -3);
        }
    } else if (cw_json_is_array(value)) {
        luaL_checkstack(L, SLOTS_PER_LEVEL, NULL);
        lua_createtable(L, (int)value->count, 0);
        lua_pushvalue(L, ARRAY_METATABLE);
        lua_setmetatable(L, -2);
        lua_Integer count = 0;
        CW_JSON_EACH (element, value) {
            push_value(L, element, arena);
            lua_rawseti(L, -2, ++count);
        }
    } else if (cw_json_is_string(value)) {
        push_string(L, value, arena);
    } else if (cw_json_is_number(value)) {
        cw_lua_push_json_number(L, value->text);
    } else if (cw_json_is_given(value)) {
        lua_pushboolean(L, value->type == CW_JSON_TRUE);
    } else {
        lua_pushvalue(L, NULL_VALUE);
    }
}

/* (text, what stands for null, the metatable of arrays) → value */
static int json_decode(lua_State *L) {
    cw_json_tree *tree;
    const cw_json *root = parse(L, &tree);
    push_value(L, root, &tree->arena);
    return 1;
}

/* The same for text that a reader has checked. */
static int json_decode_checked(lua_State *L) {
    cw_flat_object object;
    const cw_json *root = cw_json_split_flat(&object, cw_lua_span(L, TEXT));
    if (!root)
        return json_decode(L);
    push_value(L, root, NULL); /* only escapes need an arena */
    return 1;
}

/* (the text of an object or array) → the list of its keys or indices, and the list of its values' texts */
static int json_split(lua_State *L) {
    cw_json_tree *tree;
    const cw_json *root = parse(L, &tree);
    lua_createtable(L, (int)root->count, 0);
    lua_createtable(L, (int)root->count, 0);
    lua_Integer count = 0;
    CW_JSON_EACH (item, root) {
        count++;
        if (cw_json_is_object(root))
            push_string(L, cw_json_key(item), &tree->arena);
        else
            lua_pushinteger(L, count);
        lua_rawseti(L, -3, count);
        lua_pushlstring(L, item->text.data, item->text.size);
        lua_rawseti(L, -2, count);
    }
    return 2;
}

/* (string) → JSON text */
static int json_quote(lua_State *L) {
    cw_span content = cw_lua_span(L, TEXT);
    cw_text *text = &cw_lua_push_scratch(L)->text;
    cw_json_put_string(text, content);
    CW_LUA_TRY(L, !text->failed);
    lua_pushlstring(L, text->items, text->count);
    return 1;
}

const luaL_Reg cw_json_bindings[] = {
    {"json_decode", json_decode},
    {"json_decode_checked", json_decode_checked},
    {"json_split", json_split},
    {"json_quote", json_quote},
    {NULL, NULL},
};
