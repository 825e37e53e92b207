/* The text of attributes that a callback may have changed. This is the common case of what json.encode_object
 * does in Lua: a flat object, whose members that are as they were keep their text and their order. */
#include <math.h>
#include <stdlib.h>

#include "bindings/json.h"
#include "bindings/module.h"
#include "json/flat.h"
#include "json/write.h"

enum { TABLE = 1, BEFORE, NULL_VALUE };

/* Its name and a string borrow from the table. */
typedef struct {
    cw_span name;
    enum { GONE, TEXT, STRING, INTEGER, REAL } kind; /* TEXT is JSON */
    cw_span text;
    lua_Integer integer;
    double real;
} attribute;

typedef struct {
    size_t old_count, count; /* those of the text come first */
    attribute items[2 * CW_MOST_FLAT_MEMBERS];
    bool has_changed;
} attribute_list;

/* Takes the value on top. False for one that is left to Lua. */
static bool take_value(lua_State *L, attribute *to) {
    to->kind = TEXT;
    if (lua_type(L, -1) == LUA_TSTRING) {
        to->kind = STRING;
        to->text.data = lua_tolstring(L, -1, &to->text.size);
    } else if (lua_isinteger(L, -1)) {
        to->kind = INTEGER;
        to->integer = lua_tointeger(L, -1);
    } else if (lua_type(L, -1) == LUA_TNUMBER) {
        to->kind = REAL;
        to->real = lua_tonumber(L, -1);
        return isfinite(to->real);
    } else if (lua_isboolean(L, -1)) {
        to->text = lua_toboolean(L, -1) ? CW_SPAN("true") : CW_SPAN("false");
    } else {
        to->text = CW_SPAN("null");
        return lua_rawequal(L, -1, NULL_VALUE);
    }
    return true;
}

/* For the value on top, which `now` has taken. */
static bool is_as_before(lua_State *L, const attribute *now, const cw_json *before) {
    if (now->kind == STRING)
        return cw_json_is_string(before) && cw_span_equal(now->text, cw_json_inside(before));
    if (now->kind == TEXT)
        return cw_span_equal(now->text, before->text);
    if (!cw_json_is_number(before))
        return false;
    cw_lua_push_json_number(L, before->text);
    bool is_equal = lua_rawequal(L, -1, -2);
    lua_pop(L, 1);
    return is_equal;
}

/* Takes the key and the value on top. `pairs` are the nodes of the text: a key, its value, and so on. */
static bool take_member(lua_State *L, const cw_json *pairs, attribute_list *list) {
    if (lua_type(L, -2) != LUA_TSTRING || list->count == CW_LENGTH(list->items))
        return false;
    cw_span name;
    name.data = lua_tolstring(L, -2, &name.size);
    size_t place = list->count;
    for (size_t i = 0; i < list->old_count; i++) {
        if (!cw_span_equal(list->items[i].name, name))
            continue;
        if (place < list->old_count)
            return false; /* the text has it twice */
        place = i;
    }
    attribute *taken = &list->items[place];
    taken->name = name;
    list->count += place == list->count;
    if (!take_value(L, taken))
        return false;
    if (place < list->old_count && is_as_before(L, taken, &pairs[2 * place + 1]))
        *taken = (attribute){.name = name, .kind = TEXT, .text = pairs[2 * place + 1].text};
    else
        list->has_changed = true;
    return true;
}

static int compare_names(const void *one, const void *other) {
    cw_span a = ((const attribute *)one)->name;
    cw_span b = ((const attribute *)other)->name;
    int order = memcmp(a.data, b.data, CW_MIN(a.size, b.size));
    return order != 0 ? order : (a.size > b.size) - (a.size < b.size);
}

static void put_attribute(cw_text *text, const attribute *member) {
    cw_json_put_comma(text);
    cw_json_put_string(text, member->name);
    cw_put_char(text, ':');
    if (member->kind == STRING)
        cw_json_put_string(text, member->text);
    else if (member->kind == INTEGER)
        cw_put_integer(text, member->integer);
    else if (member->kind == REAL)
        cw_put_real(text, member->real);
    else
        cw_put_span(text, member->text);
}

/* (attributes, their text before, what stands for null) → their text, or nothing if they are not flat */
static int encode_flat(lua_State *L) {
    /* Making it may run a finaliser, which must not get at the table once its strings are borrowed. */
    cw_text *text = &cw_lua_push_scratch(L)->text;
    cw_flat_object object;
    const cw_json *before = cw_json_split_flat(&object, cw_lua_span(L, BEFORE));
    if (!before || lua_getmetatable(L, TABLE))
        return 0;
    attribute_list list;
    list.count = list.old_count = before->count;
    list.has_changed = false;
    for (size_t i = 0; i < list.old_count; i++)
        list.items[i] = (attribute){.name = cw_json_inside(&before[1 + 2 * i]), .kind = GONE};

    size_t present = 0;
    for (lua_pushnil(L); lua_next(L, TABLE); lua_pop(L, 1), present++)
        if (!take_member(L, before + 1, &list))
            return 0;
    if (!list.has_changed && present == list.old_count) {
        lua_pushvalue(L, BEFORE);
        return 1;
    }

    qsort(list.items + list.old_count, list.count - list.old_count, sizeof(attribute), compare_names);
    cw_put_char(text, '{');
    for (size_t i = 0; i < list.count; i++)
        if (list.items[i].kind != GONE)
            put_attribute(text, &list.items[i]);
    cw_put_char(text, '}');
    CW_LUA_TRY(L, !text->failed);
    lua_pushlstring(L, text->items, text->count);
    return 1;
}

const luaL_Reg cw_attributes_bindings[] = {{"encode_flat", encode_flat}, {NULL, NULL}};
