#include "bindings/describe.h"

/* A number stays text unless Lua's integers spell it the same. */
static void push_id(lua_State *L, const cw_feature *feature) {
    const char *text = lua_pushlstring(L, feature->id.data, feature->id.size);
    int is_integer = false;
    lua_Integer value = feature->id_is_number ? lua_tointegerx(L, -1, &is_integer) : 0;
    char spelt[CW_NUMBER_SIZE];
    *cw_format_integer(spelt, value) = '\0';
    if (is_integer && strcmp(spelt, text) == 0) {
        lua_pop(L, 1);
        lua_pushinteger(L, value);
    }
}

static void set_relatives(lua_State *L, const char *name, cw_relatives relatives) {
    if (relatives.count == 0)
        return;
    lua_createtable(L, (int)relatives.count, 0);
    for (size_t i = 0; i < relatives.count; i++) {
        lua_pushlstring(L, relatives.ids[i].data, relatives.ids[i].size);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    lua_setfield(L, -2, name);
}

void cw_lua_push_feature(lua_State *L, const cw_feature *feature) {
    lua_createtable(L, 0, 8);
    if (feature->id.data) {
        push_id(L, feature);
        lua_setfield(L, -2, "id");
    }
    cw_lua_set_span(L, "type", feature->type);
    bool has_attributes = feature->attributes.size && !cw_span_is(feature->attributes, "null");
    cw_lua_set_span(L, "json", has_attributes ? feature->attributes : CW_SPAN("{}"));
    set_relatives(L, "parents", feature->parents);
    set_relatives(L, "children", feature->children);
}

/* Walks a geometry while its lists are made. */
typedef struct {
    lua_State *L;
    int vertices, numbers; /* on the stack: the piece's list, and for each merged vertex its place in it */
    size_t axes;
    cw_geometry rest;
} piece_writer;

static void append(lua_State *L, int list) { lua_rawseti(L, list, (lua_Integer)lua_rawlen(L, list) + 1); }

static void push_corner(piece_writer *out) {
    lua_State *L = out->L;
    lua_Integer vertex = (lua_Integer)*out->rest.corners++;
    if (lua_rawgeti(L, out->numbers, vertex) == LUA_TNIL) {
        lua_pop(L, 1);
        cw_lua_push_numbers(L, out->rest.points, out->axes);
        append(L, out->vertices);
        lua_pushinteger(L, (lua_Integer)lua_rawlen(L, out->vertices));
        lua_pushvalue(L, -1);
        lua_rawseti(L, out->numbers, vertex);
    }
    out->rest.points += 3;
}

static void push_list(piece_writer *out, size_t count, void (*push_item)(piece_writer *)) {
    lua_createtable(out->L, (int)count, 0);
    for (size_t i = 0; i < count; i++) {
        push_item(out);
        lua_rawseti(out->L, -2, (lua_Integer)i + 1);
    }
}

static void push_path(piece_writer *out) { push_list(out, *out->rest.paths.sizes++, push_corner); }
static void push_face(piece_writer *out) { push_list(out, *out->rest.faces.sizes++, push_path); }

static void push_solid(piece_writer *out) {
    size_t faces = 0;
    for (size_t shells = *out->rest.solids.sizes++; shells > 0; shells--)
        faces += *out->rest.shells.sizes++;
    push_list(out, faces, push_face);
}

static void append_parts(piece_writer *out, int piece, const cw_geometry *geometry) {
    static const struct {
        const char *name;
        void (*push)(piece_writer *);
    } kinds[] = {{"points", push_corner}, {"lines", push_path}, {"faces", push_face}, {"solids", push_solid}};
    size_t count = geometry->kind == CW_SOLIDS ? geometry->solids.count : cw_primitive_count(geometry);
    out->rest = *geometry;
    luaL_getsubtable(out->L, piece, kinds[geometry->kind].name);
    int list = lua_gettop(out->L);
    for (size_t i = 0; i < count; i++) {
        kinds[geometry->kind].push(out);
        append(out->L, list);
    }
    lua_pop(out->L, 1);
}

void cw_lua_push_piece(lua_State *L, const cw_geometry *geometries, size_t count) {
    lua_newtable(L);
    int piece = lua_gettop(L);
    luaL_getsubtable(L, piece, "vertices");
    lua_newtable(L);
    piece_writer out = {L, piece + 1, piece + 2, 2};
    for (size_t i = 0; i < count; i++)
        out.axes = geometries[i].flat ? out.axes : 3;
    for (size_t i = 0; i < count; i++)
        if (geometries[i].role != CW_LOOSE)
            append_parts(&out, piece, &geometries[i]);
    lua_settop(L, piece);
}
