/* store:union, which is given one feature at a time. */
#include "query/union.h"
#include "bindings/describe.h"
#include "bindings/module.h"
#include "model/revision.h"

static void release_union(void *outline) { cw_union_free(outline); }

static const cw_lua_type union_type = {
    .name = "cellweld.union", .size = sizeof(cw_union), .release = release_union, .noun = "the union"};

/* () → an empty union */
static int union_open(lua_State *L) {
    cw_lua_new(L, &union_type);
    return 1;
}

/* (union, snapshot, revision or nil) */
static int union_add(lua_State *L) {
    lua_settop(L, 3);
    cw_union *outline = cw_lua_take(L, 1, &union_type);
    cw_arena *arena = &cw_lua_push_scratch(L)->arena;
    cw_feature feature = cw_lua_snapshot(L, 2, arena);
    feature.revision.data = lua_tolstring(L, 3, &feature.revision.size);
    CW_LUA_TRY(L, cw_feature_revise(&feature, arena));
    CW_LUA_TRY(L, cw_union_add(outline, &feature) || cw_fail_at("store:union"));
    return 0;
}

/* (union) → a piece */
static int union_finish(lua_State *L) {
    cw_union *outline = cw_lua_take(L, 1, &union_type);
    cw_geometry geometry;
    CW_LUA_TRY(L, cw_union_finish(outline, &cw_lua_push_scratch(L)->arena, &geometry));
    cw_lua_push_piece(L, &geometry, 1);
    if (!geometry.flat)
        cw_lua_set_flag(L, "upward", true);
    return 1;
}

const luaL_Reg cw_union_bindings[] = {
    {"union_open", union_open},
    {"union_add", union_add},
    {"union_finish", union_finish},
    {NULL, NULL},
};
