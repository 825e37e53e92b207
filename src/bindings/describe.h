/* Features and geometry as Lua tables. */
#pragma once

#include "bindings/support.h"

/* Pushes a table with the id, type, parents and children, and the attributes as the JSON text `json`. Empty
 * lists of relatives are left out. */
void cw_lua_push_feature(lua_State *L, const cw_feature *feature);

/* Pushes geometries on merged vertices as one table of the form that store:add takes. */
void cw_lua_push_piece(lua_State *L, const cw_geometry *geometries, size_t count);

/* Pushes one geometry, with its type, lod, vertices and parts, and a list `traits` that is left to Lua. */
void cw_lua_push_geometry(lua_State *L, const cw_geometry *geometry);

/* The number from 1 that a corner's vertex has in a piece. The table at `numbers` starts empty, and `*count`,
 * of the vertices so far, at 0. Geometry without corners has a vertex for each. */
size_t cw_lua_number_vertex(lua_State *L, int numbers, const cw_geometry *geometry, size_t corner,
                            size_t *count);

/* A snapshot (model/revision.h) is a string. The feature borrows from it. */
void cw_lua_push_snapshot(lua_State *L, const cw_feature *feature);
cw_feature cw_lua_snapshot(lua_State *L, int index, cw_arena *arena);

/* For a feature that a callback gets and no query can reach: as cw_lua_push_feature with its box, and then
 * its snapshot. */
void cw_lua_push_passing_feature(lua_State *L, const cw_feature *feature);
