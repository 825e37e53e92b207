/* Reads a piece from Lua tables. What is wrong with it raises an error that says where. */
#pragma once

#include "bindings/support.h"
#include "store/store.h"

/* Start with the first four members. All that is read lies in the arena. */
typedef struct {
    lua_State *L;
    int index;          /* of the table on the stack */
    const char *caller; /* for messages */
    cw_arena *arena;
    size_t vertex_count;
    double *vertices;
    bool flat;
} cw_lua_piece;

/* This comes first. With `may_lack_heights`, a third number that is NaN becomes CW_NO_HEIGHT. */
void cw_lua_read_vertices(cw_lua_piece *in, bool may_lack_heights);

/* Gives the feature a geometry for each kind that the piece has. */
void cw_lua_read_geometries(const cw_lua_piece *in, cw_feature *feature);

/* The chains of one dimension, each as its length and then its terms. */
typedef struct {
    size_t count;
    uint64_t **chains;
} cw_chain_list;

/* Fills `lists` from dimension 1 on, from the value on top. */
void cw_lua_read_chains(const cw_lua_piece *in, cw_chain_list lists[CW_DIMENSIONS]);
