/* store:add: a piece given as Lua tables. */
#include "base/hash.h"
#include "bindings/handle.h"
#include "bindings/module.h"
#include "bindings/piece.h"
#include "input/crs.h"
#include "input/frame.h"
#include "model/body.h"

enum { HANDLE = 1, PIECE, ATTRIBUTES };

/* A recipe may add a body face by face, so a face with heights looks down on purpose unless it says
 * otherwise. */
static void settle_directions(cw_import *import, cw_feature *feature, bool is_upward) {
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        cw_settle_heights(import, geometry);
        if (geometry->kind == CW_SURFACES)
            geometry->upward = geometry->flat || is_upward || !cw_geometry_looks_down(geometry);
    }
}

static cw_feature read_feature(const cw_lua_piece *in) {
    lua_State *L = in->L;
    cw_feature feature = {.type = cw_span_of(cw_lua_string_field(L, PIECE, "type"))};
    feature.attributes.data = lua_tolstring(L, ATTRIBUTES, &feature.attributes.size);
    feature.id_is_number = lua_getfield(L, PIECE, "id") == LUA_TNUMBER;
    feature.id.data = lua_tolstring(L, -1, &feature.id.size); /* stays on the stack */
    cw_lua_read_geometries(in, &feature);
    return feature;
}

static bool add_chain(cw_chunk *chunk, unsigned dimension, uint64_t *chain, uint64_t facets_before) {
    uint64_t *terms = chain + 1;
    for (size_t i = 0; i < chain[0]; i++)
        terms[i] += cw_term(facets_before, false);
    if (dimension > 1)
        return cw_chunk_add_chain(chunk, dimension, terms, chain[0]);
    bool forward = cw_term_is_negative(terms[0]);
    return cw_chunk_add_edge(chunk, cw_term_cell(terms[!forward]), cw_term_cell(terms[forward]));
}

static bool add_chains(cw_chunk *chunk, const cw_lua_piece *in, const cw_chain_list lists[CW_DIMENSIONS]) {
    uint64_t facets_before = chunk->points.count / 3;
    CW_TRY(cw_chunk_add_points(chunk, in->vertices, in->vertex_count));
    for (unsigned dimension = 1; dimension < CW_DIMENSIONS; dimension++) {
        const cw_list_batch *cells = &chunk->cells[dimension];
        uint64_t cells_before = dimension == 1 ? cells->items.count / 2 : cells->ends.count;
        for (size_t i = 0; i < lists[dimension].count; i++)
            CW_TRY(add_chain(chunk, dimension, lists[dimension].chains[i], facets_before));
        facets_before = cells_before;
    }
    return true;
}

/* Goes on with the run of adds, unless that is of the other sort. */
static cw_handle *continue_adding(lua_State *L, bool bare) {
    cw_handle *handle = cw_lua_handle_as_is(L, HANDLE);
    if (handle->adding.open && !handle->adding.source.is_copy && handle->adding.source.featureless == bare)
        return handle;
    handle = cw_lua_writable_handle(L, HANDLE);
    if (!cw_handle_begin_adding(handle, "store:add", "lua")) {
        cw_handle_stop_adding(handle);
        cw_lua_fail(L);
    }
    handle->adding.source.featureless = bare;
    return handle;
}

static void declare_crs(lua_State *L, cw_handle *handle) {
    cw_span crs = cw_span_of(cw_lua_string_field(L, PIECE, "crs"));
    uint64_t hash = crs.size ? cw_hash(crs.data, crs.size, 0) : handle->added_crs;
    CW_LUA_TRY(L,
               hash == handle->added_crs || cw_import_crs(&handle->adding, crs) || cw_fail_at("store:add"));
    handle->added_crs = hash;
}

/* (handle, piece, the text of its attributes or nil) */
static int add(lua_State *L) {
    lua_settop(L, ATTRIBUTES);
    cw_lua_piece in = {
        .L = L, .index = PIECE, .caller = "store:add", .arena = &cw_lua_push_scratch(L)->arena};
    bool bare = lua_getfield(L, PIECE, "chains") != LUA_TNIL;
    cw_lua_read_vertices(&in, !bare);
    cw_chain_list lists[CW_DIMENSIONS] = {0};
    cw_feature feature = {0};
    if (bare)
        cw_lua_read_chains(&in, lists);
    else
        feature = read_feature(&in);

    cw_handle *handle = continue_adding(L, bare);
    declare_crs(L, handle);
    settle_directions(&handle->adding, &feature, cw_lua_flag_field(L, PIECE, "upward"));
    cw_chunk *chunk = &handle->added;
    feature.place =
        cw_feature_count(handle->store) + chunk->entries.count - handle->adding.source.first_feature + 1;
    cw_work_begin(L, handle);
    bool added = bare ? add_chains(chunk, &in, lists) : cw_chunk_add_family(chunk, (cw_family){1, &feature});
    cw_work_end(L, handle, cw_handle_end_piece(handle, added));
    return 0;
}

const luaL_Reg cw_add_bindings[] = {{"add", add}, {NULL, NULL}};
