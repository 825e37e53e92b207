/* Features and geometry as Lua tables. */
#pragma once

#include "bindings/support.h"

/* Pushes a table with the id, type, parents and children, and the attributes as the JSON text `json`. Empty
 * lists of relatives are left out. */
void cw_lua_push_feature(lua_State *L, const cw_feature *feature);

/* Pushes geometries on merged vertices as one table of the form that store:add takes. */
void cw_lua_push_piece(lua_State *L, const cw_geometry *geometries, size_t count);
