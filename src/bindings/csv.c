/* The parts of the CSV format that recipes have too: its rows, its cells of text, and its geometries. */
#include "bindings/handle.h"
#include "bindings/module.h"
#include "formats/csv/rows.h"
#include "formats/csv/well_known.h"
#include "input/frame.h"
#include "io/lines.h"

typedef struct {
    cw_csv_rows rows;
    bool has_names;
} csv_file;

static void release_file(void *object) {
    csv_file *file = object;
    cw_input_close(&file->rows.input);
    cw_csv_rows_free(&file->rows);
}

static const cw_lua_type file_type = {"cellweld.csv", sizeof(csv_file), release_file, "the file"};

/* (path, encoding or nil) → file */
static int csv_open(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    const char *encoding = luaL_optstring(L, 2, NULL);
    csv_file *file = cw_lua_new(L, &file_type);
    CW_LUA_TRY(L, file->rows.input = cw_input_open(path));
    CW_LUA_TRY(L, cw_input_name_encoding(file->rows.input, encoding));
    CW_LUA_TRY(L, cw_input_decode_text(file->rows.input) || cw_fail_at("%s", path));
    return 1;
}

static bool next_row(csv_file *file) {
    cw_csv_rows *rows = &file->rows;
    if (!rows->input)
        return cw_fail("the file is closed");
    if (!file->has_names) {
        file->has_names = true;
        CW_TRY(cw_csv_read_names(rows));
    }
    CW_TRY(cw_csv_next_row(rows));
    return rows->cells.count ? cw_csv_check_row(rows) : cw_input_check(rows->input);
}

/* (file, its path) → a warning about its encoding or nil, and unless it has ended the next row and its line
 */
static int csv_row(lua_State *L) {
    csv_file *file = cw_lua_take(L, 1, &file_type);
    const char *path = luaL_checkstring(L, 2);
    const cw_csv_rows *rows = &file->rows;
    CW_LUA_TRY(L, next_row(file) || cw_fail_at("%s", path));
    lua_pushstring(L, cw_input_encoding_doubt(rows->input));
    if (rows->cells.count == 0)
        return 1;
    lua_newtable(L);
    for (size_t i = 0; i < rows->cells.count; i++) {
        cw_csv_name label = rows->names.items[i];
        cw_span text = rows->cells.items[i].text;
        if (label.is_made_up && cw_trim(text).size == 0)
            continue;
        lua_pushlstring(L, label.name.data, label.name.size);
        lua_pushlstring(L, text.data, text.size);
        lua_rawset(L, -3);
    }
    lua_pushinteger(L, (lua_Integer)rows->line);
    return 3;
}

/* (strings, numbers and nil) → a line with its end */
static int csv_line(lua_State *L) {
    int count = lua_gettop(L);
    cw_text *line = &cw_lua_push_scratch(L)->text;
    for (int i = 1; i <= count; i++) {
        if (i > 1)
            cw_put_char(line, ',');
        if (lua_isinteger(L, i))
            cw_put_integer(line, lua_tointeger(L, i));
        else if (lua_type(L, i) == LUA_TNUMBER && isfinite(lua_tonumber(L, i)))
            cw_put_real(line, lua_tonumber(L, i));
        else if (!lua_isnil(L, i))
            cw_csv_put_text(line, cw_lua_span(L, i));
    }
    cw_put_char(line, '\n');
    CW_LUA_TRY(L, cw_text_string(line));
    lua_pushlstring(L, line->items, line->count);
    return 1;
}

/* Pops a value into the list below it. */
static void append(lua_State *L) { lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1); }

/* Adds the point to the list at `vertices`, and pushes its number. */
static void push_vertex(lua_State *L, int vertices, const double *point) {
    lua_Integer number = (lua_Integer)lua_rawlen(L, vertices) + 1;
    cw_lua_push_numbers(L, point, point[2] == CW_NO_HEIGHT ? 2 : 3);
    lua_rawseti(L, vertices, number);
    lua_pushinteger(L, number);
}

static void push_path(lua_State *L, int vertices, const double *points, size_t count, bool is_ring) {
    lua_newtable(L);
    for (size_t i = 0; i < count; i++) {
        push_vertex(L, vertices, points + 3 * i);
        append(L);
    }
    if (is_ring) {
        lua_rawgeti(L, -1, 1);
        append(L);
    }
}

/* Appends its parts to the list on top. */
static void append_parts(lua_State *L, int vertices, const cw_geometry *geometry) {
    const uint32_t *size = geometry->paths.sizes;
    const double *points = geometry->points;
    for (size_t part = 0; part < cw_primitive_count(geometry); part++) {
        if (geometry->kind == CW_SURFACES) {
            lua_newtable(L);
            for (size_t ring = 0; ring < geometry->faces.sizes[part]; ring++) {
                push_path(L, vertices, points, *size, true);
                append(L);
                points += 3 * (size_t)*size++;
            }
        } else {
            if (geometry->kind == CW_LINES)
                push_path(L, vertices, points, *size, false);
            else
                push_vertex(L, vertices, points);
            points += 3 * (size_t)*size++;
        }
        append(L);
    }
}

/* (text) → a piece, and whether it had measures */
static int csv_piece(lua_State *L) {
    static const char *const members[] = {
        [CW_POINTS] = "points", [CW_LINES] = "lines", [CW_SURFACES] = "faces"};
    cw_span text = cw_lua_span(L, 1);
    cw_well_known shape;
    CW_LUA_TRY(L, cw_well_known_parse(text, &cw_lua_push_scratch(L)->arena, &shape));
    lua_newtable(L);
    int vertices = lua_gettop(L);
    lua_newtable(L);
    bool is_map = true;
    for (size_t i = 0; i < shape.count; i++) {
        const cw_geometry *geometry = &shape.geometries[i];
        is_map &= geometry->upward || geometry->form == CW_SINGLE;
        luaL_getsubtable(L, -1, members[geometry->kind]);
        append_parts(L, vertices, geometry);
        lua_pop(L, 1);
    }
    lua_pushvalue(L, vertices);
    lua_setfield(L, -2, "vertices");
    cw_lua_set_flag(L, "upward", is_map);
    if (shape.srid) {
        lua_pushfstring(L, "EPSG:%I", (lua_Integer)shape.srid);
        lua_setfield(L, -2, "crs");
    }
    lua_pushboolean(L, shape.has_measures);
    return 2;
}

const luaL_Reg cw_csv_bindings[] = {
    {"csv_open", csv_open},   {"csv_row", csv_row}, {"csv_line", csv_line},
    {"csv_piece", csv_piece}, {NULL, NULL},
};
