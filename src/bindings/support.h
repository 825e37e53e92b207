/* What all bindings share: scratch memory, and conversions between C and Lua.
 *
 * The bindings make up the private module "cellweld.native". The Lua code in lua/cellweld checks the
 * user's arguments and calls them. A Lua error jumps past C clean-up, so a binding calls into Lua only
 * while all that it holds belongs to an object. */
#pragma once

#include "bindings/object.h"
#include "model/geometry.h"
#include "store/lists.h"

typedef struct {
    cw_arena arena;
    cw_text text;
} cw_lua_scratch;

/* Pushes memory that lasts until the running binding returns or raises. */
cw_lua_scratch *cw_lua_push_scratch(lua_State *L);

static inline cw_span cw_lua_span(lua_State *L, int index) {
    cw_span span;
    span.data = luaL_checklstring(L, index, &span.size);
    return span;
}

/* Fields of the table at `index`, which keeps the strings alive. Absent ones are NULL, 0 and false. */
const char *cw_lua_string_field(lua_State *L, int index, const char *name);
lua_Integer cw_lua_integer_field(lua_State *L, int index, const char *name);
bool cw_lua_flag_field(lua_State *L, int index, const char *name);
bool cw_lua_numbers_field(lua_State *L, int index, const char *name, double *numbers, size_t count);

/* `box` filled from the six numbers in the field "box", or NULL. */
const cw_box *cw_lua_box_field(lua_State *L, int index, cw_box *box);

/* These set a field of the table on top. An empty span and an empty box leave it nil. */
void cw_lua_set_integer(lua_State *L, const char *name, uint64_t value);
void cw_lua_set_number(lua_State *L, const char *name, double value);
void cw_lua_set_flag(lua_State *L, const char *name, bool value);
void cw_lua_set_span(lua_State *L, const char *name, cw_span value);
void cw_lua_set_box(lua_State *L, const char *name, const cw_box *box);

/* Sets it to a table indexed by dimension, from 0 to `top`. */
void cw_lua_set_counts(lua_State *L, const char *name, const uint64_t *counts, unsigned top);

void cw_lua_push_numbers(lua_State *L, const double *numbers, size_t count);

/* Pushes the list of the strings in a text, which each end with a NUL. */
void cw_lua_push_strings(lua_State *L, cw_text *text);

/* Pushes an array that points to the strings in the list at `index`. */
const char **cw_lua_push_pointers(lua_State *L, int index, size_t *count);

/* Pushes a list of the next few texts in a table, from `first` on. It is empty past the end. */
void cw_lua_push_texts(lua_State *L, const cw_lists *texts, uint64_t first);
