/* JSON as Lua values. */
#pragma once

#include "bindings/support.h"

/* As an integer if it is written as one, and fits. Allocates nothing. */
void cw_lua_push_json_number(lua_State *L, cw_span text);
