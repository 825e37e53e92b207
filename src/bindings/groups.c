/* The external sort and the connected components, for recipes. Both may outlive the store they came from. */
#include "base/hash.h"
#include "bindings/handle.h"
#include "bindings/module.h"
#include "external/components.h"

/* A recipe may keep several sorters open, beside its own tables and the caches of its queries. */
enum { SORTER_PARTS = 6 };

static bool copy_workspace(const cw_store *store, cw_workspace *space) {
    *space = *cw_store_space(store);
    space->scratch_folder = cw_duplicate(cw_store_space(store)->scratch_folder);
    return space->scratch_folder != NULL;
}

typedef struct {
    cw_workspace space;
    cw_sorter *sorter;
    cw_text record;
} row_sorter;

static void release_sorter(void *object) {
    row_sorter *rows = object;
    cw_sorter_close(&rows->sorter);
    cw_free((void *)rows->space.scratch_folder);
    cw_free(rows->record.items);
    *rows = (row_sorter){0};
}

static const cw_lua_type sorter_type = {"cellweld.sorter", sizeof(row_sorter), release_sorter,
                                        "the set of groups"};

static row_sorter *open_sorter(lua_State *L) {
    row_sorter *rows = cw_lua_take(L, 1, &sorter_type);
    CW_LUA_TRY(L, rows->sorter || cw_fail("the groups are closed"));
    return rows;
}

/* (handle) → sorter */
static int sorter_open(lua_State *L) {
    const cw_store *store = cw_lua_handle_as_is(L, 1)->store;
    row_sorter *rows = cw_lua_new(L, &sorter_type);
    CW_LUA_TRY(L, copy_workspace(store, &rows->space));
    rows->sorter = cw_sorter_open(&rows->space, SORTER_PARTS);
    CW_LUA_TRY(L, rows->sorter);
    return 1;
}

/* A value is one of these, and for the last three a word; a string's bytes follow its length. */
enum { NOTHING, FALSE_VALUE, TRUE_VALUE, INTEGER, REAL, STRING };

static void pack_word(cw_text *record, char kind, uint64_t word) {
    cw_put_char(record, kind);
    cw_put_bytes(record, &word, sizeof word);
}

static void pack(lua_State *L, int index, cw_text *record) {
    int type = lua_type(L, index);
    if (type == LUA_TNIL || type == LUA_TBOOLEAN) {
        char truth = lua_toboolean(L, index) ? TRUE_VALUE : FALSE_VALUE;
        cw_put_char(record, type == LUA_TNIL ? NOTHING : truth);
        return;
    }
    CW_LUA_TRY(L, type == LUA_TNUMBER || type == LUA_TSTRING ||
                      cw_fail("groups:add: a row holds numbers, strings, booleans and nil, not a %s; "
                              "cw.json.encode makes a string of a table",
                              luaL_typename(L, index)));
    if (type == LUA_TSTRING) {
        cw_span text = cw_lua_span(L, index);
        pack_word(record, STRING, text.size);
        cw_put_span(record, text);
    } else if (lua_isinteger(L, index)) {
        pack_word(record, INTEGER, (uint64_t)lua_tointeger(L, index));
    } else {
        pack_word(record, REAL, cw_bits(lua_tonumber(L, index)));
    }
}

static const char *unpack(lua_State *L, const char *at) {
    char kind = *at++;
    uint64_t word = 0;
    if (kind >= INTEGER) {
        memcpy(&word, at, sizeof word);
        at += sizeof word;
    }
    luaL_checkstack(L, 1, NULL);
    if (kind == STRING)
        lua_pushlstring(L, at, word);
    else if (kind == REAL)
        lua_pushnumber(L, cw_real(word));
    else if (kind == INTEGER)
        lua_pushinteger(L, (lua_Integer)word);
    else if (kind == NOTHING)
        lua_pushnil(L);
    else
        lua_pushboolean(L, kind == TRUE_VALUE);
    return kind == STRING ? at + word : at;
}

/* (sorter, first, second, value...): the two keys are both integers, or a string and nil */
static int sorter_add(lua_State *L) {
    const uint64_t zero = (uint64_t)1 << 63;
    row_sorter *rows = open_sorter(L);
    rows->record.count = 0;
    for (int index = 2; index <= lua_gettop(L); index++)
        pack(L, index, &rows->record);
    cw_span name = lua_type(L, 2) == LUA_TSTRING ? cw_lua_span(L, 2) : (cw_span){0};
    uint64_t major = name.data ? cw_hash(name.data, name.size, 1) : (uint64_t)lua_tointeger(L, 2) + zero;
    uint64_t minor = name.data ? cw_hash(name.data, name.size, 2) : (uint64_t)lua_tointeger(L, 3) + zero;
    CW_LUA_TRY(L, !rows->record.failed &&
                      cw_sorter_add(rows->sorter, major, minor, rows->record.items, rows->record.count));
    return 0;
}

/* (sorter) → first, second, value...; nothing at the end */
static int sorter_next(lua_State *L) {
    cw_sorted row;
    CW_LUA_TRY(L, cw_sorter_next(open_sorter(L)->sorter, &row));
    int below = lua_gettop(L);
    for (const char *at = row.data; row.found && at < (const char *)row.data + row.size;)
        at = unpack(L, at);
    return lua_gettop(L) - below;
}

typedef struct {
    cw_workspace space;
    cw_words pending;
    cw_column links, roots;
    cw_cache cache;
    uint64_t nodes;
} graph;

static void release_graph(void *object) {
    graph *links = object;
    cw_column_close(&links->links);
    cw_column_close(&links->roots);
    cw_cache_free(&links->cache);
    cw_free(links->pending.items);
    cw_free((void *)links->space.scratch_folder);
    *links = (graph){0};
}

static const cw_lua_type graph_type = {"cellweld.graph", sizeof(graph), release_graph, "the set of links"};

static graph *open_graph(lua_State *L) {
    graph *links = cw_lua_take(L, 1, &graph_type);
    CW_LUA_TRY(L, links->links.database || cw_fail("the links are closed"));
    return links;
}

/* (handle) → graph */
static int graph_open(lua_State *L) {
    const cw_store *store = cw_lua_handle_as_is(L, 1)->store;
    graph *links = cw_lua_new(L, &graph_type);
    CW_LUA_TRY(L, copy_workspace(store, &links->space) &&
                      cw_column_open_scratch(&links->links, &links->space, CW_INTEGERS(2)));
    return 1;
}

static bool write_pending(graph *links) {
    size_t count = links->pending.count / 2;
    links->pending.count = 0;
    return cw_column_append(&links->links, count, links->pending.items);
}

/* (graph, a, b) */
static int graph_add(lua_State *L) {
    graph *links = open_graph(L);
    uint64_t ends[2] = {(uint64_t)luaL_checkinteger(L, 2) - 1, (uint64_t)luaL_checkinteger(L, 3) - 1};
    CW_LUA_TRY(L, cw_append(&links->pending, ends, 2));
    links->nodes = CW_MAX(links->nodes, CW_MAX(ends[0], ends[1]) + 1);
    CW_LUA_TRY(L, links->pending.count < 2 * cw_chunk_rows(&links->space) || write_pending(links));
    return 0;
}

/* (graph): ends the adding */
static int graph_solve(lua_State *L) {
    graph *links = open_graph(L);
    cw_column_close(&links->roots);
    links->roots = (cw_column){0};
    CW_LUA_TRY(L, write_pending(links) && cw_column_flush(&links->links) &&
                      cw_components(&links->space, links->nodes, &links->links.view, &links->roots));
    return 0;
}

/* (graph, node) → the least node of its component */
static int graph_root(lua_State *L) {
    graph *links = open_graph(L);
    uint64_t node = (uint64_t)luaL_checkinteger(L, 2) - 1;
    const uint64_t *root =
        node < links->nodes ? cw_cached_row(&links->cache, &links->roots.view, node) : &node;
    CW_LUA_TRY(L, root);
    lua_pushinteger(L, (lua_Integer)*root + 1);
    return 1;
}

const luaL_Reg cw_groups_bindings[] = {
    {"sorter_open", sorter_open}, {"sorter_add", sorter_add},
    {"sorter_next", sorter_next}, {"graph_open", graph_open},
    {"graph_add", graph_add},     {"graph_solve", graph_solve},
    {"graph_root", graph_root},   {NULL, NULL},
};
