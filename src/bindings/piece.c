/* Lua tables as geometry. All of a piece is read and checked before any of it is used. */
#include "bindings/piece.h"

#include "input/frame.h"

/* Where a value is, such as faces[2][3], for messages. */
typedef struct spot {
    const struct spot *outer;
    const char *caller, *name; /* of the outermost */
    size_t index;
} spot;

static void push_spot(lua_State *L, const spot *at) {
    if (!at->outer) {
        lua_pushfstring(L, "%s: %s", at->caller, at->name);
        return;
    }
    push_spot(L, at->outer);
    lua_pushfstring(L, "[%I]", (lua_Integer)at->index);
    lua_concat(L, 2);
}

static void refuse(lua_State *L, const spot *at) {
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    push_spot(L, at);
    cw_error_prefix("%s", lua_tostring(L, -1));
    cw_lua_fail(L);
}

#define REQUIRE(L, holds, at, ...) ((holds) || cw_fail(__VA_ARGS__) ? (void)0 : refuse(L, at))

/* Pushes an item of the list on top, and gives its spot. */
static spot enter(lua_State *L, const spot *list, size_t index) {
    lua_rawgeti(L, -1, (lua_Integer)index + 1);
    return (spot){.outer = list, .index = index + 1};
}

static size_t list_size(lua_State *L, const spot *at, size_t least, const char *of) {
    REQUIRE(L, lua_istable(L, -1), at, "must be a list of %s, not a %s", of, luaL_typename(L, -1));
    size_t size = lua_rawlen(L, -1);
    REQUIRE(L, size >= least, at, "has too few %s: %zu, and needs %zu", of, size, least);
    return size;
}

static void *allocate(const cw_lua_piece *in, size_t count, size_t size) {
    void *items = cw_arena_allocate(in->arena, count * size);
    CW_LUA_TRY(in->L, items);
    return items;
}

void cw_lua_read_vertices(cw_lua_piece *in, bool may_lack_heights) {
    lua_State *L = in->L;
    spot list = {.caller = in->caller, .name = "vertices"};
    in->vertex_count =
        lua_getfield(L, in->index, list.name) == LUA_TNIL ? 0 : list_size(L, &list, 0, "points");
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

static void add_corner(const cw_lua_piece *in, cw_geometry *geometry, uint64_t vertex) {
    if (geometry->corners) {
        geometry->corners[geometry->corner_count] = vertex;
        memcpy(geometry->points + 3 * geometry->corner_count, in->vertices + 3 * vertex, sizeof(double[3]));
    }
    geometry->corner_count++;
}

static uint64_t read_corner(const cw_lua_piece *in, const spot *path, size_t index) {
    spot corner = enter(in->L, path, index);
    return cw_term_cell(pop_term(in->L, &corner, in->vertex_count, false));
}

static void read_path(const cw_lua_piece *in, const spot *at, cw_geometry *geometry) {
    bool is_ring = geometry->kind >= CW_SURFACES;
    size_t size = list_size(in->L, at, is_ring ? 3 : 2, "vertex numbers");
    const double *first = in->vertices + 3 * read_corner(in, at, 0);
    const double *last = in->vertices + 3 * read_corner(in, at, size - 1);
    size -= is_ring && first[0] == last[0] && first[1] == last[1] && first[2] == last[2];
    for (size_t i = 0; i < size; i++)
        add_corner(in, geometry, read_corner(in, at, i));
    close_group(&geometry->paths, size);
}

typedef void (*part_reader)(const cw_lua_piece *in, const spot *at, cw_geometry *geometry);

static void read_parts(const cw_lua_piece *in, const spot *at, size_t count, part_reader read,
                       cw_geometry *geometry) {
    for (size_t i = 0; i < count; i++) {
        spot part = enter(in->L, at, i);
        read(in, &part, geometry);
        lua_pop(in->L, 1);
    }
}

static void read_point(const cw_lua_piece *in, const spot *at, cw_geometry *geometry) {
    lua_pushvalue(in->L, -1);
    add_corner(in, geometry, cw_term_cell(pop_term(in->L, at, in->vertex_count, false)));
    close_group(&geometry->paths, 1);
}

static void read_face(const cw_lua_piece *in, const spot *at, cw_geometry *geometry) {
    size_t size = list_size(in->L, at, 1, "vertex numbers or rings");
    bool has_rings = lua_rawgeti(in->L, -1, 1) == LUA_TTABLE;
    lua_pop(in->L, 1);
    if (has_rings)
        read_parts(in, at, size, read_path, geometry);
    else
        read_path(in, at, geometry);
    close_group(&geometry->faces, has_rings ? size : 1);
}

static void read_solid(const cw_lua_piece *in, const spot *at, cw_geometry *geometry) {
    size_t size = list_size(in->L, at, 1, "faces");
    read_parts(in, at, size, read_face, geometry);
    close_group(&geometry->shells, size);
    close_group(&geometry->solids, 1);
}

static cw_level room_for(const cw_lua_piece *in, cw_level counted) {
    return (cw_level){0, allocate(in, counted.count, sizeof(uint32_t))};
}

static void make_room(const cw_lua_piece *in, cw_geometry *geometry) {
    geometry->paths = room_for(in, geometry->paths);
    geometry->faces = room_for(in, geometry->faces);
    geometry->shells = room_for(in, geometry->shells);
    geometry->solids = room_for(in, geometry->solids);
    geometry->corners = allocate(in, geometry->corner_count, sizeof(uint64_t));
    geometry->points = allocate(in, geometry->corner_count, sizeof(double[3]));
    geometry->corner_count = 0;
}

/* False if the piece has none of this kind. */
static bool read_geometry(const cw_lua_piece *in, cw_geometry_kind kind, cw_geometry *geometry) {
    static const struct {
        const char *name;
        part_reader read;
    } kinds[] = {{"points", read_point}, {"lines", read_path}, {"faces", read_face}, {"solids", read_solid}};
    spot list = {.caller = in->caller, .name = kinds[kind].name};
    size_t count =
        lua_getfield(in->L, in->index, list.name) == LUA_TNIL ? 0 : list_size(in->L, &list, 0, list.name);
    if (count) {
        *geometry = (cw_geometry){kind, count == 1 ? CW_SINGLE : CW_MULTI, CW_OWN, .flat = in->flat,
                                  .lod = cw_span_of(cw_lua_string_field(in->L, in->index, "lod"))};
        read_parts(in, &list, count, kinds[kind].read, geometry);
        make_room(in, geometry);
        read_parts(in, &list, count, kinds[kind].read, geometry);
    }
    lua_pop(in->L, 1);
    return count > 0;
}

void cw_lua_read_geometries(const cw_lua_piece *in, cw_feature *feature) {
    feature->geometries = allocate(in, CW_SOLIDS + 1, sizeof(cw_geometry));
    feature->geometry_count = 0;
    for (cw_geometry_kind kind = CW_POINTS; kind <= CW_SOLIDS; kind++)
        feature->geometry_count += read_geometry(in, kind, &feature->geometries[feature->geometry_count]);
}

static uint64_t *read_chain(const cw_lua_piece *in, const spot *at, unsigned dimension, size_t facets) {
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

void cw_lua_read_chains(const cw_lua_piece *in, cw_chain_list lists[CW_DIMENSIONS]) {
    lua_State *L = in->L;
    spot all = {.caller = in->caller, .name = "chains"};
    size_t top = list_size(L, &all, 0, "dimensions");
    REQUIRE(L, top < CW_DIMENSIONS, &all, "has %zu dimensions; the most is %d", top, CW_DIMENSIONS - 1);
    lists[0].count = in->vertex_count;
    for (unsigned dimension = 1; dimension <= top; dimension++) {
        spot level = enter(L, &all, dimension - 1);
        cw_chain_list *list = &lists[dimension];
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
