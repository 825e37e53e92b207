/* The stages of a merge, and its verification. */
#include "stages/merge.h"

#include "analysis/assumptions.h"
#include "analysis/verify.h"
#include "bindings/handle.h"
#include "bindings/module.h"
#include "engines/engines.h"

/* (name): raises unless this build has such an engine */
static int check_engine(lua_State *L) {
    CW_LUA_TRY(L, cw_engine_find(luaL_checkstring(L, 1)));
    return 0;
}

/* (handle, dimension, engine) */
static int merge_cells(lua_State *L) {
    cw_handle *handle = cw_lua_writable_handle(L, 1);
    unsigned dimension = (unsigned)luaL_checkinteger(L, 2);
    const cw_engine *engine = cw_engine_find(luaL_checkstring(L, 3));
    CW_LUA_TRY(L, engine);
    handle->has_unmerged_pieces = false;
    cw_work_begin(L, handle);
    cw_work_end(L, handle, cw_merge_cells(handle->store, dimension, engine));
    return 0;
}

static int run_stage(lua_State *L, bool (*stage)(cw_store *)) {
    cw_handle *handle = cw_lua_writable_handle(L, 1);
    handle->has_unmerged_pieces = false;
    cw_work_begin(L, handle);
    cw_work_end(L, handle, stage(handle->store));
    handle->unsaved = false;
    return 0;
}

static bool finish_and_explain(cw_store *store) {
    CW_TRY(cw_merge_finish(store));
    return cw_state_assumptions(store);
}

static bool split_faces_alone(cw_store *store) { return cw_split_faces(store, false); }
static bool split_faces_and_partition(cw_store *store) { return cw_split_faces(store, true); }

/* Each of these: (handle) */
static int merge_features(lua_State *L) { return run_stage(L, cw_merge_features); }
static int split_edges(lua_State *L) { return run_stage(L, cw_split_edges); }
static int split_faces(lua_State *L) { return run_stage(L, split_faces_alone); }
static int partition(lua_State *L) { return run_stage(L, split_faces_and_partition); }
static int finish_merge(lua_State *L) { return run_stage(L, finish_and_explain); }

/* (handle) → whether the faces of the result have been cut by each other, and whether it is cleaned */
static int has_split_faces(lua_State *L) {
    const cw_store *store = cw_lua_handle(L, 1)->store;
    lua_pushboolean(L, cw_store_has_split_faces(store));
    lua_pushboolean(L, cw_store_is_cleaned(store));
    return 2;
}

/* (handle) → { faults, open } */
static int verify(lua_State *L) {
    cw_handle *handle = cw_lua_handle(L, 1);
    cw_text *faults = &cw_lua_push_scratch(L)->text;
    cw_verification verification = {0};
    cw_work_begin(L, handle);
    bool checked = cw_verify(handle->store, &verification);
    *faults = verification.faults;
    cw_work_end(L, handle, checked);

    lua_newtable(L);
    cw_lua_push_strings(L, faults);
    lua_setfield(L, -2, "faults");
    cw_lua_set_counts(L, "open", verification.open, cw_result_dimension(handle->store));
    return 1;
}

const luaL_Reg cw_merge_bindings[] = {
    {"check_engine", check_engine},
    {"merge_cells", merge_cells},
    {"merge_features", merge_features},
    {"split_edges", split_edges},
    {"split_faces", split_faces},
    {"partition", partition},
    {"has_split_faces", has_split_faces},
    {"finish_merge", finish_merge},
    {"verify", verify},
    {NULL, NULL},
};
