#include "bindings/describe.h"

#include "formats/cityjson/put.h"
#include "model/revision.h"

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

static int take_snapshot(lua_State *L) {
    const cw_feature *feature = lua_touserdata(L, 1);
    cw_text *text = &cw_lua_push_scratch(L)->text;
    cw_snapshot_take(feature, text);
    CW_LUA_TRY(L, !text->failed);
    lua_pushlstring(L, text->items, text->count);
    return 1;
}

/* In a call of its own, whose return frees the scratch. */
void cw_lua_push_snapshot(lua_State *L, const cw_feature *feature) {
    lua_pushcfunction(L, take_snapshot);
    lua_pushlightuserdata(L, (void *)feature);
    lua_call(L, 1, 1);
}

cw_feature cw_lua_snapshot(lua_State *L, int index, cw_arena *arena) {
    cw_feature feature;
    CW_LUA_TRY(L, cw_snapshot_restore(cw_lua_span(L, index), arena, &feature));
    return feature;
}

void cw_lua_push_passing_feature(lua_State *L, const cw_feature *feature) {
    cw_box box = cw_feature_box(feature);
    cw_lua_push_feature(L, feature);
    cw_lua_set_box(L, "box", &box);
    cw_lua_push_snapshot(L, feature);
}

size_t cw_lua_number_vertex(lua_State *L, int numbers, const cw_geometry *geometry, size_t corner,
                            size_t *count) {
    if (!geometry->corners)
        return ++*count;
    lua_Integer vertex = (lua_Integer)geometry->corners[corner];
    lua_rawgeti(L, numbers, vertex);
    size_t number = (size_t)lua_tointeger(L, -1);
    lua_pop(L, 1);
    if (number > 0)
        return number;
    lua_pushinteger(L, (lua_Integer)++ * count);
    lua_rawseti(L, numbers, vertex);
    return *count;
}

/* Walks a geometry while its lists are made. */
typedef struct {
    lua_State *L;
    int vertices, numbers; /* on the stack: the piece's list, and for each merged vertex its place in it */
    size_t axes;
    size_t vertex_count;
    cw_geometry rest; /* its sizes move on */
    size_t corner;
} piece_writer;

static void append(lua_State *L, int list) { lua_rawseti(L, list, (lua_Integer)lua_rawlen(L, list) + 1); }

static void push_corner(piece_writer *out) {
    lua_State *L = out->L;
    size_t known = out->vertex_count;
    size_t number = cw_lua_number_vertex(L, out->numbers, &out->rest, out->corner, &out->vertex_count);
    if (number > known) {
        cw_lua_push_numbers(L, out->rest.points + 3 * out->corner, out->axes);
        lua_rawseti(L, out->vertices, (lua_Integer)number);
    }
    lua_pushinteger(L, (lua_Integer)number);
    out->corner++;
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
    out->corner = 0;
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
    piece_writer out = {.L = L, .vertices = piece + 1, .numbers = piece + 2, .axes = 2};
    for (size_t i = 0; i < count; i++)
        out.axes = geometries[i].flat ? out.axes : 3;
    for (size_t i = 0; i < count; i++)
        if (geometries[i].role != CW_LOOSE)
            append_parts(&out, piece, &geometries[i]);
    lua_settop(L, piece);
}

/* A list for each group, with the numbers of its members. */
static void set_groups(lua_State *L, const char *name, cw_level level) {
    lua_Integer member = 0;
    lua_createtable(L, (int)level.count, 0);
    for (size_t group = 0; group < level.count; group++) {
        lua_createtable(L, (int)level.sizes[group], 0);
        for (size_t i = 0; i < level.sizes[group]; i++) {
            lua_pushinteger(L, ++member);
            lua_rawseti(L, -2, (lua_Integer)i + 1);
        }
        lua_rawseti(L, -2, (lua_Integer)group + 1);
    }
    lua_setfield(L, -2, name);
}

/* Its entries are JSON texts, and its choices count from 1, with 0 for none. */
static void push_trait(lua_State *L, const cw_geometry *geometry, const cw_trait *trait) {
    static const char *const kinds[] = {[CW_SEMANTICS] = "surfaces",
                                        [CW_MATERIAL] = "materials",
                                        [CW_TEXTURE] = "textures",
                                        [CW_NORMALS] = "normals"};
    lua_newtable(L);
    cw_lua_set_span(L, "kind", cw_span_of(kinds[trait->kind]));
    cw_lua_set_span(L, "theme", trait->theme);
    lua_createtable(L, (int)trait->entry_count, 0);
    for (size_t i = 0; i < trait->entry_count; i++) {
        lua_pushlstring(L, trait->entries[i].data, trait->entries[i].size);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    lua_setfield(L, -2, "entries");
    lua_newtable(L);
    for (size_t i = 0; trait->choices && i < cw_choice_count(geometry, trait); i++) {
        lua_pushinteger(L, trait->choices[i] + 1);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    lua_setfield(L, -2, "choices");
    cw_lua_push_numbers(L, trait->values, trait->values ? trait->width * geometry->corner_count : 0);
    lua_setfield(L, -2, "values");
}

void cw_lua_push_geometry(lua_State *L, const cw_geometry *geometry) {
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    cw_geometry as_faces = *geometry;
    as_faces.kind = CW_MIN(geometry->kind, CW_SURFACES);
    cw_lua_push_piece(L, &as_faces, 1);
    cw_lua_set_span(L, "type", cw_city_shape_name(geometry));
    cw_lua_set_span(L, "lod", geometry->lod);
    if (geometry->kind == CW_SOLIDS) {
        set_groups(L, "shells", geometry->shells);
        set_groups(L, "solids", geometry->solids);
    }
    lua_createtable(L, (int)geometry->trait_count, 0);
    for (size_t i = 0; i < geometry->trait_count; i++) {
        push_trait(L, geometry, &geometry->traits[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    lua_setfield(L, -2, "traits");
}
