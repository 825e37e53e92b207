/* Cells and features of the result. Numbers count from 1 here, and a sign is that of the number. */
#include "bindings/describe.h"
#include "bindings/handle.h"
#include "bindings/module.h"

enum { HANDLE = 1 };

/* Evaluates `question`, which may build an index, as work on the store. */
#define ASK(L, handle, question) (cw_work_begin(L, handle), cw_work_end(L, handle, question))

static cw_handle *queried_handle(lua_State *L) {
    cw_handle *handle = cw_lua_handle(L, HANDLE);
    if (!handle->query)
        ASK(L, handle, (handle->query = cw_query_open(handle->store)) != NULL);
    return handle;
}

static unsigned dimension_at(lua_State *L, int index) {
    lua_Integer dimension = luaL_checkinteger(L, index);
    luaL_argcheck(L, dimension >= 0 && dimension < CW_DIMENSIONS, index, "no dimension");
    return (unsigned)dimension;
}

static uint64_t number_at(lua_State *L, int index) { return (uint64_t)luaL_checkinteger(L, index) - 1; }

static int push_number(lua_State *L, uint64_t number, uint64_t end) {
    if (number < end)
        lua_pushinteger(L, (lua_Integer)number + 1);
    return number < end;
}

/* Appends to the list on top, which has `*count` items. */
static void append_terms(lua_State *L, const uint64_t *terms, size_t size, lua_Integer *count) {
    for (size_t i = 0; i < size; i++) {
        if (terms[i] == CW_NONE)
            continue;
        lua_Integer number = (lua_Integer)cw_term_cell(terms[i]) + 1;
        lua_pushinteger(L, cw_term_is_negative(terms[i]) ? -number : number);
        lua_rawseti(L, -2, ++*count);
    }
}

/* The Lua side knows which cells there are, but a hook or a finaliser may change the store behind it. */
static uint64_t cell_at(lua_State *L, int index, const cw_handle *handle, unsigned dimension) {
    uint64_t cell = number_at(L, index);
    if (cell >= cw_cell_count(cw_result(handle->store), dimension)) {
        cw_error_set(CW_ERROR_INPUT, "the store has no such cell; ask the store again");
        cw_lua_fail(L);
    }
    return cell;
}

/* (handle, dimension) → how many cells it has */
static int cell_count(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)cw_cell_count(cw_result(queried_handle(L)->store), dimension_at(L, 2)));
    return 1;
}

/* (handle, dimension, cell, relation) → signed numbers, and how many there are with those of featureless
 * members */
static int relation(lua_State *L) {
    static const char *const names[] = {"boundary", "coboundary", "members", "uses", NULL};
    cw_handle *handle = queried_handle(L);
    unsigned dimension = dimension_at(L, 2);
    uint64_t cell = cell_at(L, 3, handle, dimension), ends[2];
    cw_relation wanted = (cw_relation)luaL_checkoption(L, 4, NULL, names);
    const uint64_t *terms = NULL;
    size_t size = 0;
    if (wanted != CW_BOUNDARY || dimension > 0)
        ASK(L, handle, (terms = cw_query_relation(handle->query, wanted, dimension, cell, &size)) != NULL);
    if (wanted == CW_BOUNDARY && dimension == 1 && terms) {
        ends[0] = cw_term(terms[0], cw_store_is_oriented(handle->store));
        ends[1] = cw_term(terms[1], false);
        terms = ends;
    }
    lua_createtable(L, wanted == CW_USES ? 0 : (int)size, 0);
    append_terms(L, terms, size, &(lua_Integer){0});
    lua_pushinteger(L, (lua_Integer)size);
    return 2;
}

/* (handle, vertex) → { x, y, z } */
static int point(lua_State *L) {
    cw_handle *handle = queried_handle(L);
    const double *found = cw_query_point(handle->query, cell_at(L, 2, handle, 0));
    CW_LUA_TRY(L, found);
    cw_lua_push_numbers(L, found, 3);
    return 1;
}

/* (handle, dimension, cell) → length, area or volume */
static int measure(lua_State *L) {
    cw_handle *handle = queried_handle(L);
    unsigned dimension = dimension_at(L, 2);
    uint64_t cell = cell_at(L, 3, handle, dimension);
    luaL_argcheck(L, dimension >= 1 && dimension <= 3, 2, "no measure");
    double found = 0;
    ASK(L, handle, cw_query_measure(handle->query, dimension, cell, &found));
    lua_pushnumber(L, found);
    return 1;
}

/* (handle, dimension, cell) → six bounds */
static int cell_box(lua_State *L) {
    cw_handle *handle = queried_handle(L);
    unsigned dimension = dimension_at(L, 2);
    uint64_t cell = cell_at(L, 3, handle, dimension);
    const cw_box *box;
    ASK(L, handle, (box = cw_query_box(handle->query, dimension, cell)) != NULL);
    cw_lua_push_numbers(L, (const double *)box, 6);
    return 1;
}

/* (handle, dimension, cell, { box }) → the first cell from that one on that meets the box, or nothing */
static int find_cell(lua_State *L) {
    cw_handle *handle = queried_handle(L);
    unsigned dimension = dimension_at(L, 2);
    uint64_t cell = number_at(L, 3);
    cw_box box;
    luaL_argcheck(L, cw_lua_box_field(L, 4, &box), 4, "no box");
    ASK(L, handle, cw_query_find_cell(handle->query, dimension, &box, &cell));
    return push_number(L, cell, cw_cell_count(cw_result(handle->store), dimension));
}

/* (handle, dimension, signed numbers, whether to trace them) → a piece */
static int cell_geometry(lua_State *L) {
    cw_handle *handle = queried_handle(L);
    unsigned dimension = dimension_at(L, 2);
    luaL_argcheck(L, dimension <= CW_SOLIDS, 2, "no geometry");
    bool trace = lua_toboolean(L, 4);
    size_t count = lua_rawlen(L, 3);
    CW_LUA_TRY(L, count <= UINT32_MAX || cw_fail("the list of ids has holes"));
    uint64_t *terms = lua_newuserdatauv(L, count * sizeof *terms, 0),
             cells = cw_cell_count(cw_result(handle->store), dimension);
    for (size_t i = 0; i < count; i++) {
        lua_rawgeti(L, 3, (lua_Integer)i + 1);
        lua_Integer value = lua_tointeger(L, -1);
        uint64_t cell = (value < 0 ? -(uint64_t)value : (uint64_t)value) - 1;
        CW_LUA_TRY(L, cell < cells || cw_fail("item %zu of the list is not the id of a cell of dimension %u",
                                              i + 1, dimension));
        terms[i] = cw_term(cell, value < 0);
        lua_pop(L, 1);
    }
    cw_geometry geometry = {0};
    ASK(L, handle,
        trace ? cw_query_trace(handle->query, terms, count, &geometry)
              : cw_query_geometry(handle->query, (cw_geometry_kind)dimension, terms, count, &geometry));
    cw_lua_push_piece(L, &geometry, 1);
    return 1;
}

static void push_numbered_feature(lua_State *L, const cw_feature *feature) {
    cw_lua_push_feature(L, feature);
    cw_lua_set_integer(L, "number", feature->number + 1);
}

static int push_head(lua_State *L, cw_handle *handle, uint64_t number) {
    if (number >= cw_feature_count(handle->store))
        return 0;
    const cw_feature *head;
    ASK(L, handle, (head = cw_query_head(handle->query, number)) != NULL);
    push_numbered_feature(L, head);
    return 1;
}

/* (handle, number) → feature; nothing for a repeat, or past the last */
static int feature_by_number(lua_State *L) {
    cw_handle *handle = queried_handle(L);
    uint64_t number = number_at(L, 2);
    bool is_repeat = false;
    if (number < cw_feature_count(handle->store))
        CW_LUA_TRY(L, cw_query_is_repeat(handle->query, number, &is_repeat));
    return is_repeat ? 0 : push_head(L, handle, number);
}

/* (handle, id) → feature, or nothing */
static int feature_by_id(lua_State *L) {
    cw_handle *handle = queried_handle(L);
    cw_span id = cw_lua_span(L, 2);
    uint64_t number = CW_NONE;
    ASK(L, handle, cw_query_find_id(handle->query, id, &number));
    return push_head(L, handle, number);
}

/* (handle, number, { box }) → the first feature from that one on whose family meets the box, or nothing */
static int find_feature(lua_State *L) {
    cw_handle *handle = queried_handle(L);
    uint64_t number = number_at(L, 2);
    cw_box box;
    luaL_argcheck(L, cw_lua_box_field(L, 3, &box), 3, "no box");
    ASK(L, handle, cw_query_find_feature(handle->query, &box, &number));
    return push_head(L, handle, number);
}

/* (handle, 1 or the number after those of the last page) → some whole families in a list; none at the end */
static int feature_page(lua_State *L) {
    enum { PAGE_FEATURES = 64, PAGE_BYTES = 64 * 1024 };
    cw_handle *handle = queried_handle(L);
    uint64_t first = number_at(L, 2);
    const cw_family *families = NULL;
    size_t family_count = 0;
    ASK(L, handle, cw_query_scan_heads(handle->query, first, &families, &family_count));

    lua_createtable(L, PAGE_FEATURES, 0);
    lua_Integer count = 0;
    size_t bytes = 0;
    for (size_t i = 0; i < family_count && count < PAGE_FEATURES && bytes < PAGE_BYTES; i++) {
        for (size_t k = 0; k < families[i].count; k++) {
            push_numbered_feature(L, &families[i].features[k]);
            lua_rawseti(L, -2, ++count);
            bytes += families[i].features[k].attributes.size;
        }
    }
    return 1;
}

static const cw_feature *whole_feature(lua_State *L) {
    cw_handle *handle = queried_handle(L);
    uint64_t number = number_at(L, 2);
    luaL_argcheck(L, number < cw_feature_count(handle->store), 2, "no feature");
    const cw_feature *feature;
    ASK(L, handle, (feature = cw_query_feature(handle->query, number)) != NULL);
    return feature;
}

static void append_vertices(lua_State *L, const cw_geometry *geometry, lua_Integer *count) {
    for (size_t i = 0; geometry->role != CW_LOOSE && i < geometry->corner_count; i++)
        append_terms(L, &(uint64_t){cw_term(geometry->corners[i], false)}, 1, count);
}

/* (handle, number, dimension) → signed numbers; vertices come once for each corner */
static int feature_cells(lua_State *L) {
    const cw_feature *feature = whole_feature(L);
    unsigned dimension = dimension_at(L, 3);
    lua_Integer count = 0;
    lua_newtable(L);
    for (size_t i = 0; i < feature->geometry_count; i++) {
        size_t size;
        const uint64_t *terms = cw_geometry_terms(&feature->geometries[i], dimension, &size);
        if (dimension == 0)
            append_vertices(L, &feature->geometries[i], &count);
        else
            append_terms(L, terms, size, &count);
    }
    return 1;
}

/* (handle, number) → its snapshot, the number of its source, and the first number and the size of its family
 */
static int feature_snapshot(lua_State *L) {
    const cw_feature *feature = whole_feature(L);
    cw_family family = cw_query_family(queried_handle(L)->query, feature->number);
    cw_lua_push_snapshot(L, feature);
    lua_pushinteger(L, (lua_Integer)feature->source + 1);
    lua_pushinteger(L, (lua_Integer)family.features[0].number + 1);
    lua_pushinteger(L, (lua_Integer)family.count);
    return 4;
}

/* (handle, number, face, which of the feature's uses of it) → the JSON text of its semantic surface, or
 * nothing */
static int surface_of_use(lua_State *L) {
    cw_span surface = cw_surface_of_use(whole_feature(L), number_at(L, 3), number_at(L, 4));
    if (surface.size == 0)
        return 0;
    lua_pushlstring(L, surface.data, surface.size);
    return 1;
}

/* (handle, face) → { x, y, z } */
static int normal(lua_State *L) {
    cw_handle *handle = queried_handle(L);
    uint64_t face = cell_at(L, 2, handle, CW_SURFACES);
    double found[3];
    ASK(L, handle, cw_query_normal(handle->query, face, found));
    cw_lua_push_numbers(L, found, 3);
    return 1;
}

/* (handle, index) → the numbers of two features, and the length and the area that they share; or nothing */
static int neighbours(lua_State *L) {
    cw_handle *handle = queried_handle(L);
    uint64_t index = number_at(L, 2);
    const cw_neighbours *pair = NULL;
    ASK(L, handle, cw_query_neighbours(handle->query, index, &pair));
    if (!pair)
        return 0;
    lua_pushinteger(L, (lua_Integer)pair->a + 1);
    lua_pushinteger(L, (lua_Integer)pair->b + 1);
    lua_pushnumber(L, pair->shared[0]);
    lua_pushnumber(L, pair->shared[1]);
    return 4;
}

/* (handle, number) → { box, the number of its source } */
static int feature_place(lua_State *L) {
    const cw_feature *feature = whole_feature(L);
    cw_box box = cw_feature_box(feature);
    lua_newtable(L);
    cw_lua_set_box(L, "box", &box);
    cw_lua_set_integer(L, "source", feature->source + 1);
    return 1;
}

const luaL_Reg cw_query_bindings[] = {
    {"cell_count", cell_count},
    {"relation", relation},
    {"point", point},
    {"measure", measure},
    {"cell_box", cell_box},
    {"find_cell", find_cell},
    {"cell_geometry", cell_geometry},
    {"feature_by_number", feature_by_number},
    {"feature_by_id", feature_by_id},
    {"find_feature", find_feature},
    {"feature_page", feature_page},
    {"feature_cells", feature_cells},
    {"feature_snapshot", feature_snapshot},
    {"surface_of_use", surface_of_use},
    {"normal", normal},
    {"neighbours", neighbours},
    {"feature_place", feature_place},
    {NULL, NULL},
};
