/* δp and the maps as matrices in memory. */
#include "analysis/sparse.h"
#include "bindings/handle.h"
#include "bindings/module.h"

static void release_matrix(void *object) {
    cw_sparse **matrix = object;
    cw_free(*matrix);
    *matrix = NULL;
}

static const cw_lua_type matrix_type = {"cellweld.matrix", sizeof(cw_sparse *), release_matrix, "the matrix"};

static const cw_sparse *matrix_at(lua_State *L, int index) {
    const cw_sparse *matrix = *(cw_sparse **)cw_lua_take(L, index, &matrix_type);
    CW_LUA_TRY(L, matrix || cw_fail("the matrix is closed"));
    return matrix;
}

/* Lua does not know how large the matrices are that it could collect, so it is told when memory gets short.
 */
static cw_sparse **push_matrix(lua_State *L) {
    if (cw_memory_held() > cw_memory_budget() / 8)
        lua_gc(L, LUA_GCCOLLECT);
    return cw_lua_new(L, &matrix_type);
}

/* (handle, "delta" or "map", p) → matrix */
static int load_matrix(lua_State *L) {
    cw_handle *handle = cw_lua_handle(L, 1);
    bool is_map = luaL_checkoption(L, 2, NULL, (const char *[]){"delta", "map", NULL});
    lua_Integer p = luaL_checkinteger(L, 3);
    luaL_argcheck(L, p >= 0 && p + !is_map < CW_DIMENSIONS, 3, "no such dimension");
    cw_sparse **matrix = push_matrix(L);
    cw_work_begin(L, handle);
    *matrix =
        is_map ? cw_sparse_map(handle->store, (unsigned)p) : cw_sparse_delta(handle->store, (unsigned)p);
    cw_work_end(L, handle, *matrix);
    return 1;
}

/* (matrix) → matrix */
static int transpose_matrix(lua_State *L) {
    cw_sparse **transposed = push_matrix(L);
    CW_LUA_TRY(L, *transposed = cw_sparse_transpose(matrix_at(L, 1)));
    return 1;
}

/* (matrix, matrix) → matrix */
static int multiply_matrices(lua_State *L) {
    cw_sparse **product = push_matrix(L);
    CW_LUA_TRY(L, *product = cw_sparse_product(matrix_at(L, 1), matrix_at(L, 2)));
    return 1;
}

/* (matrix) → rows, columns, entries */
static int matrix_size(lua_State *L) {
    const cs_dl *rows = &matrix_at(L, 1)->transposed;
    lua_pushinteger(L, rows->n);
    lua_pushinteger(L, rows->m);
    lua_pushinteger(L, rows->p[rows->n]);
    return 3;
}

/* (matrix, number of the entry from 1) → row, column, value, or nothing */
static int matrix_entry(lua_State *L) {
    const cs_dl *rows = &matrix_at(L, 1)->transposed;
    lua_Integer number = luaL_checkinteger(L, 2);
    if (number < 1 || number > rows->p[rows->n])
        return 0;
    lua_pushinteger(L,
                    (lua_Integer)cw_lower_bound((uint64_t *)rows->p, (size_t)rows->n + 1, (uint64_t)number));
    lua_pushinteger(L, rows->i[number - 1] + 1);
    double value = rows->x[number - 1];
    if (fabs(value) <= 0x1p53)
        lua_pushinteger(L, (lua_Integer)value);
    else
        lua_pushnumber(L, value);
    return 3;
}

static bool save(const cw_sparse *matrix, const char *path, bool replace) {
    CW_AUTO_OUTPUTS *outputs = cw_outputs_open(replace);
    cw_output *output = outputs ? cw_outputs_add(outputs, path) : NULL;
    return output && cw_sparse_write(matrix, output) && cw_outputs_commit(outputs);
}

/* (matrix, path, force) */
static int save_matrix(lua_State *L) {
    CW_LUA_TRY(L, save(matrix_at(L, 1), luaL_checkstring(L, 2), lua_toboolean(L, 3)));
    return 0;
}

const luaL_Reg cw_matrices_bindings[] = {
    {"load_matrix", load_matrix},
    {"transpose_matrix", transpose_matrix},
    {"multiply_matrices", multiply_matrices},
    {"matrix_size", matrix_size},
    {"matrix_entry", matrix_entry},
    {"save_matrix", save_matrix},
    {NULL, NULL},
};
