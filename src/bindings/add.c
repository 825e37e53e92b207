/* store:add: a piece given as Lua tables. All of it is read and checked before any of it is added. */
#include "base/hash.h"
#include "bindings/handle.h"
#include "bindings/module.h"
#include "input/crs.h"
#include "input/frame.h"
#include "model/body.h"

enum { HANDLE = 1, PIECE, ATTRIBUTES };

typedef struct {
    lua_State *L;
    cw_arena *arena;
    size_t vertex_count;
    double *vertices;
    bool flat;
} piece;

/* Where a value is, such as faces[2][3], for messages. */
typedef struct spot {
    const struct spot *outer;
    const char *name; /* of the outermost */
    size_t index;
} spot;

static void push_spot(lua_State *L, const spot *at) {
    if (!at->outer) {
        lua_pushstring(L, at->name);
        return;
    }
    push_spot(L, at->outer);
    lua_pushfstring(L, "[%I]", (lua_Integer)at->index);
    lua_concat(L, 2);
}

static void refuse(lua_State *L, const spot *at) {
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    push_spot(L, at);
    cw_error_prefix("store:add: %s", lua_tostring(L, -1));
    cw_lua_fail(L);
}

#define REQUIRE(L, holds, at, ...) ((holds) || cw_fail(__VA_ARGS__) ? (void)0 : refuse(L, at))

/* Pushes an item of the list on top, and gives its spot. */
static spot enter(lua_State *L, const spot *list, size_t index) {
    lua_rawgeti(L, -1, (lua_Integer)index + 1);
    return (spot){list, NULL, index + 1};
}

static size_t list_size(lua_State *L, const spot *at, size_t least, const char *of) {
    REQUIRE(L, lua_istable(L, -1), at, "must be a list of %s, not a %s", of, luaL_typename(L, -1));
    size_t size = lua_rawlen(L, -1);
    REQUIRE(L, size >= least, at, "has too few %s: %zu, and needs %zu", of, size, least);
    return size;
}

static void *allocate(const piece *in, size_t count, size_t size) {
    void *items = cw_arena_allocate(in->arena, count * size);
    CW_LUA_TRY(in->L, items);
    return items;
}

static void read_vertices(piece *in, bool may_lack_heights) {
    lua_State *L = in->L;
    spot list = {.name = "vertices"};
    in->vertex_count = lua_getfield(L, PIECE, list.name) == LUA_TNIL ? 0 : list_size(L, &list, 0, "points");
    in->vertices = allocate(in, in->vertex_count, sizeof(double[3]));
    in->flat = true;
    for (size_t i = 0; i < in->vertex_count; i++) {
        spot vertex = enter(L, &list, i);
        size_t axes = list_size(L, &vertex, 2, "coordinates");
        REQUIRE(L, axes <= 3, &vertex, "has %zu coordinates; give 2 or 3", axes);
        in->flat &= axes == 2;
        in->vertices[3 * i + 2] = 0;
        for (size_t axis = 0; axis < axes; axis++) {
            spot coordinate = enter(L, &vertex, axis);
            double value = lua_type(L, -1) == LUA_TNUMBER ? lua_tonumber(L, -1) : INFINITY;
            if (axis == 2 && isnan(value) && may_lack_heights)
                value = CW_NO_HEIGHT;
            REQUIRE(L, isfinite(value), &coordinate, "must be a finite number");
            in->vertices[3 * i + axis] = value;
            lua_pop(L, 1);
        }
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
}

/* Pops the number of one of `count` cells, and gives it as a term. */
static uint64_t pop_term(lua_State *L, const spot *at, size_t count, bool with_sign) {
    lua_Integer value = lua_type(L, -1) == LUA_TNUMBER ? lua_tointeger(L, -1) : 0;
    uint64_t number = value < 0 && with_sign ? -(uint64_t)value : (uint64_t)value;
    REQUIRE(L, number >= 1 && number <= count, at, "must be a whole number from 1 to %zu%s", count,
            with_sign ? ", with its sign" : ", for one of the vertices");
    lua_pop(L, 1);
    return cw_term(number - 1, value < 0);
}

/* Geometry is read twice: once to check and count it, while its arrays are NULL, and once to fill them. */
static void close_group(cw_level *level, size_t size) {
    if (level->sizes)
        level->sizes[level->count] = (uint32_t)size;
    level->count++;
}

static void add_corner(const piece *in, cw_geometry *geometry, uint64_t vertex) {
    if (geometry->corners) {
        geometry->corners[geometry->corner_count] = vertex;
        memcpy(geometry->points + 3 * geometry->corner_count, in->vertices + 3 * vertex, sizeof(double[3]));
    }
    geometry->corner_count++;
}

static uint64_t read_corner(const piece *in, const spot *path, size_t index) {
    spot corner = enter(in->L, path, index);
    return cw_term_cell(pop_term(in->L, &corner, in->vertex_count, false));
}

static void read_path(const piece *in, const spot *at, cw_geometry *geometry) {
    bool is_ring = geometry->kind >= CW_SURFACES;
    size_t size = list_size(in->L, at, is_ring ? 3 : 2, "vertex numbers");
    const double *first = in->vertices + 3 * read_corner(in, at, 0);
    const double *last = in->vertices + 3 * read_corner(in, at, size - 1);
    size -= is_ring && first[0] == last[0] && first[1] == last[1] && first[2] == last[2];
    for (size_t i = 0; i < size; i++)
        add_corner(in, geometry, read_corner(in, at, i));
    close_group(&geometry->paths, size);
}

typedef void (*part_reader)(const piece *in, const spot *at, cw_geometry *geometry);

static void read_parts(const piece *in, const spot *at, size_t count, part_reader read,
                       cw_geometry *geometry) {
    for (size_t i = 0; i < count; i++) {
        spot part = enter(in->L, at, i);
        read(in, &part, geometry);
        lua_pop(in->L, 1);
    }
}

static void read_point(const piece *in, const spot *at, cw_geometry *geometry) {
    lua_pushvalue(in->L, -1);
    add_corner(in, geometry, cw_term_cell(pop_term(in->L, at, in->vertex_count, false)));
    close_group(&geometry->paths, 1);
}

static void read_face(const piece *in, const spot *at, cw_geometry *geometry) {
    size_t size = list_size(in->L, at, 1, "vertex numbers or rings");
    bool has_rings = lua_rawgeti(in->L, -1, 1) == LUA_TTABLE;
    lua_pop(in->L, 1);
    if (has_rings)
        read_parts(in, at, size, read_path, geometry);
    else
        read_path(in, at, geometry);
    close_group(&geometry->faces, has_rings ? size : 1);
}

static void read_solid(const piece *in, const spot *at, cw_geometry *geometry) {
    size_t size = list_size(in->L, at, 1, "faces");
    read_parts(in, at, size, read_face, geometry);
    close_group(&geometry->shells, size);
    close_group(&geometry->solids, 1);
}

static cw_level room_for(const piece *in, cw_level counted) {
    return (cw_level){0, allocate(in, counted.count, sizeof(uint32_t))};
}

static void make_room(const piece *in, cw_geometry *geometry) {
    geometry->paths = room_for(in, geometry->paths);
    geometry->faces = room_for(in, geometry->faces);
    geometry->shells = room_for(in, geometry->shells);
    geometry->solids = room_for(in, geometry->solids);
    geometry->corners = allocate(in, geometry->corner_count, sizeof(uint64_t));
    geometry->points = allocate(in, geometry->corner_count, sizeof(double[3]));
    geometry->corner_count = 0;
}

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

/* False if the piece has none of this kind. */
static bool read_geometry(const piece *in, cw_geometry_kind kind, cw_geometry *geometry) {
    static const struct {
        const char *name;
        part_reader read;
    } kinds[] = {{"points", read_point}, {"lines", read_path}, {"faces", read_face}, {"solids", read_solid}};
    spot list = {.name = kinds[kind].name};
    size_t count =
        lua_getfield(in->L, PIECE, list.name) == LUA_TNIL ? 0 : list_size(in->L, &list, 0, list.name);
    if (count) {
        *geometry = (cw_geometry){kind, count == 1 ? CW_SINGLE : CW_MULTI, CW_OWN, .flat = in->flat,
                                  .lod = cw_span_of(cw_lua_string_field(in->L, PIECE, "lod"))};
        read_parts(in, &list, count, kinds[kind].read, geometry);
        make_room(in, geometry);
        read_parts(in, &list, count, kinds[kind].read, geometry);
    }
    lua_pop(in->L, 1);
    return count > 0;
}

static cw_feature read_feature(const piece *in) {
    lua_State *L = in->L;
    cw_feature feature = {.type = cw_span_of(cw_lua_string_field(L, PIECE, "type")),
                          .geometries = allocate(in, CW_SOLIDS + 1, sizeof(cw_geometry))};
    feature.attributes.data = lua_tolstring(L, ATTRIBUTES, &feature.attributes.size);
    feature.id_is_number = lua_getfield(L, PIECE, "id") == LUA_TNUMBER;
    feature.id.data = lua_tolstring(L, -1, &feature.id.size); /* stays on the stack */
    for (cw_geometry_kind kind = CW_POINTS; kind <= CW_SOLIDS; kind++)
        feature.geometry_count += read_geometry(in, kind, &feature.geometries[feature.geometry_count]);
    return feature;
}

/* The chains of one dimension, each as its length and then its terms. */
typedef struct {
    size_t count;
    uint64_t **chains;
} chain_list;

static uint64_t *read_chain(const piece *in, const spot *at, unsigned dimension, size_t facets) {
    size_t size = list_size(in->L, at, 0, "signed numbers");
    uint64_t *chain = allocate(in, 1 + size, sizeof *chain);
    chain[0] = size;
    for (size_t i = 0; i < size; i++) {
        spot term = enter(in->L, at, i);
        chain[1 + i] = pop_term(in->L, &term, facets, true);
    }
    REQUIRE(in->L, dimension > 1 || (size == 2 && cw_term_is_negative(chain[1] ^ chain[2])), at,
            "an edge from vertex a to vertex b is { -a, b }");
    return chain;
}

/* Fills `lists` from dimension 1 on, from the value on top. */
static void read_chains(const piece *in, chain_list lists[CW_DIMENSIONS]) {
    lua_State *L = in->L;
    spot all = {.name = "chains"};
    size_t top = list_size(L, &all, 0, "dimensions");
    REQUIRE(L, top < CW_DIMENSIONS, &all, "has %zu dimensions; the most is %d", top, CW_DIMENSIONS - 1);
    lists[0].count = in->vertex_count;
    for (unsigned dimension = 1; dimension <= top; dimension++) {
        spot level = enter(L, &all, dimension - 1);
        chain_list *list = &lists[dimension];
        list->count = list_size(L, &level, 0, "chains");
        list->chains = allocate(in, list->count, sizeof *list->chains);
        for (size_t i = 0; i < list->count; i++) {
            spot cell = enter(L, &level, i);
            list->chains[i] = read_chain(in, &cell, dimension, lists[dimension - 1].count);
            lua_pop(L, 1);
        }
        lua_pop(L, 1);
    }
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

static bool add_chains(cw_chunk *chunk, const piece *in, const chain_list lists[CW_DIMENSIONS]) {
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
    static const cw_import_options plain = {0};
    cw_handle *handle = cw_lua_handle_as_is(L, HANDLE);
    if (handle->adding.open && handle->adding.source.featureless == bare)
        return handle;
    handle = cw_lua_writable_handle(L, HANDLE);
    handle->unsaved = true;
    handle->added.import = &handle->adding;
    if (!cw_import_begin(&handle->adding, handle->store, &plain, "store:add", "lua") ||
        !cw_import_orient(&handle->adding, CW_ORIENTED)) {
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
    piece in = {L, &cw_lua_push_scratch(L)->arena};
    bool bare = lua_getfield(L, PIECE, "chains") != LUA_TNIL;
    read_vertices(&in, !bare);
    chain_list lists[CW_DIMENSIONS] = {0};
    cw_feature feature = {0};
    if (bare)
        read_chains(&in, lists);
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
    if (!added || (cw_chunk_is_full(chunk) && !cw_chunk_store(chunk, NULL))) {
        cw_handle_stop_adding(handle);
        added = cw_fail_at("store:add (all pieces since the last other call on the store are dropped)");
    }
    cw_work_end(L, handle, added);
    return 0;
}

const luaL_Reg cw_add_bindings[] = {{"add", add}, {NULL, NULL}};
