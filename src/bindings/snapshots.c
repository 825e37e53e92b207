/* What needs a feature's snapshot and no store: its geometry as tables, and the revision that a recipe's
 * changes make. A snapshot is a Lua string, so nothing can change or close it under these. */
#include "bindings/describe.h"
#include "bindings/module.h"
#include "bindings/piece.h"
#include "model/body.h"
#include "model/revision.h"

/* (snapshot) → a piece */
static int piece_of(lua_State *L) {
    cw_feature feature = cw_lua_snapshot(L, 1, &cw_lua_push_scratch(L)->arena);
    cw_lua_push_piece(L, feature.geometries, feature.geometry_count);
    return 1;
}

/* (snapshot) → a list of geometries */
static int geometries_of(lua_State *L) {
    cw_feature feature = cw_lua_snapshot(L, 1, &cw_lua_push_scratch(L)->arena);
    lua_newtable(L);
    lua_Integer count = 0;
    for (size_t i = 0; i < feature.geometry_count; i++) {
        if (feature.geometries[i].role == CW_LOOSE)
            continue;
        cw_lua_push_geometry(L, &feature.geometries[i]);
        lua_rawseti(L, -2, ++count);
    }
    return 1;
}

/* The arguments of `revision`. Each is nil to leave that member alone. An id or a type that is false goes. */
enum { ATTRIBUTES = 1, ID, TYPE, LAYER, PIECE, KEEPS_RINGS, SNAPSHOT };

/* The vertices are numbered as cw_lua_push_piece numbers them. */
static void move_vertices(const cw_lua_piece *in, cw_feature *feature) {
    lua_State *L = in->L;
    lua_newtable(L);
    size_t seen = 0;
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        for (size_t corner = 0; geometry->role != CW_LOOSE && corner < geometry->corner_count; corner++) {
            size_t vertex = cw_lua_number_vertex(L, lua_gettop(L), geometry, corner, &seen);
            luaL_argcheck(L, vertex <= in->vertex_count, PIECE, "too few vertices");
            double *point = geometry->points + 3 * corner;
            memcpy(point, in->vertices + 3 * (vertex - 1), sizeof(double[3]));
            geometry->flat &= point[2] == 0;
        }
    }
    lua_pop(L, 1);
}

static void set_level_of_detail(const cw_lua_piece *in, cw_feature *feature) {
    const char *lod = cw_lua_string_field(in->L, PIECE, "lod");
    for (size_t i = 0; lod && i < feature->geometry_count; i++)
        if (feature->geometries[i].role == CW_OWN)
            feature->geometries[i].lod = cw_span_of(lod);
}

/* New geometry has the level of detail of the old, and belongs to a map if that did. Solids that replace a
 * composite are one too, since a building may have no other set of them. */
static void replace_geometries(const cw_lua_piece *in, cw_feature *feature) {
    bool is_upward = cw_lua_flag_field(in->L, PIECE, "upward") ||
                     (feature->geometry_count > 0 && feature->geometries[0].upward);
    cw_span lod = feature->geometry_count > 0 ? feature->geometries[0].lod : CW_SPAN("");
    bool is_composite = feature->geometry_count > 0 && feature->geometries[0].kind == CW_SOLIDS &&
                        feature->geometries[0].form == CW_COMPOSITE;
    cw_lua_read_geometries(in, feature);
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        if (geometry->lod.size == 0)
            geometry->lod = lod;
        if (geometry->kind == CW_SOLIDS && is_composite)
            geometry->form = CW_COMPOSITE;
        if (geometry->kind == CW_SURFACES)
            geometry->upward = geometry->flat || is_upward || !cw_geometry_looks_down(geometry);
    }
}

static void revise_geometry(lua_State *L, cw_arena *arena, cw_feature *revised) {
    cw_feature feature = cw_lua_snapshot(L, SNAPSHOT, arena);
    cw_lua_piece in = {.L = L, .index = PIECE, .caller = "feature.geometry", .arena = arena};
    cw_lua_read_vertices(&in, false);
    if (lua_toboolean(L, KEEPS_RINGS)) {
        move_vertices(&in, &feature);
        set_level_of_detail(&in, &feature);
    } else {
        replace_geometries(&in, &feature);
    }
    CW_LUA_TRY(L, cw_feature_settle_body(&feature));
    revised->geometries = feature.geometries;
    revised->geometry_count = feature.geometry_count;
}

static unsigned take_text(lua_State *L, int index, unsigned member, cw_span *text) {
    if (lua_toboolean(L, index))
        *text = cw_lua_span(L, index);
    return lua_isnil(L, index) ? 0 : member;
}

/* → a revision */
static int revision(lua_State *L) {
    lua_settop(L, SNAPSHOT);
    cw_lua_scratch *scratch = cw_lua_push_scratch(L);
    cw_feature revised = {.id_is_number = lua_type(L, ID) == LUA_TNUMBER};
    unsigned members = take_text(L, ATTRIBUTES, CW_REVISES_ATTRIBUTES, &revised.attributes);
    members |= take_text(L, ID, CW_REVISES_ID, &revised.id);
    members |= take_text(L, TYPE, CW_REVISES_TYPE, &revised.type);
    members |= take_text(L, LAYER, CW_REVISES_LAYER, &revised.layer);
    if (!lua_isnil(L, PIECE)) {
        members |= CW_REVISES_GEOMETRY;
        revise_geometry(L, &scratch->arena, &revised);
    }
    cw_revision_encode(members, &revised, &scratch->text);
    CW_LUA_TRY(L, !scratch->text.failed);
    lua_pushlstring(L, scratch->text.items, scratch->text.count);
    return 1;
}

const luaL_Reg cw_snapshots_bindings[] = {
    {"piece_of", piece_of},
    {"geometries_of", geometries_of},
    {"revision", revision},
    {NULL, NULL},
};
