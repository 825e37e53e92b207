/* Opening and closing a store, and what it says about itself. */
#include <stdlib.h>

#include "base/progress.h"
#include "bindings/handle.h"
#include "bindings/module.h"
#include "catalogue/measures.h"
#include "io/path.h"
#include "model/crs.h"
#include "result/complex.h"
#include "store/scratch.h"

/* Lets tests cross every border between blocks with small inputs. */
static bool block_shift_from_environment(unsigned *shift) {
    const char *text = getenv("CELLWELD_BLOCK_SHIFT");
    if (!text || !*text)
        return true;
    char *end;
    unsigned long value = strtoul(text, &end, 10);
    if (*end || value < 1 || value > CW_BLOCK_SHIFT)
        return cw_fail("CELLWELD_BLOCK_SHIFT must be a number from 1 to %d", CW_BLOCK_SHIFT);
    *shift = (unsigned)value;
    return true;
}

/* The run that made a store kept its scratch beside it, since the folder was not there yet. */
static bool clear_beside(const char *folder) {
    CW_AUTO char *parent = cw_path_folder(folder);
    CW_TRY(parent);
    cw_scratch_clear_abandoned(parent);
    return true;
}

/* (settings, progress) → handle */
static int open_store(lua_State *L) {
    const char *keep_name = cw_lua_string_field(L, 1, "keep");
    cw_keep keep = keep_name && strcmp(keep_name, "first") == 0 ? CW_KEEP_FIRST : CW_KEEP_CENTROID;
    bool has_epsilon = lua_getfield(L, 1, "epsilon") == LUA_TNUMBER;
    double epsilon = lua_tonumber(L, -1);
    bool has_plan = lua_getfield(L, 1, "plan") == LUA_TBOOLEAN;
    bool plan = lua_toboolean(L, -1);
    cw_store_options options = {
        .folder = cw_lua_string_field(L, 1, "folder"),
        .scratch_folder = cw_lua_string_field(L, 1, "scratch"),
        .read_only = cw_lua_flag_field(L, 1, "read_only"),
        .threads = (unsigned)CW_MIN(cw_lua_integer_field(L, 1, "threads"), CW_MAX_WORKERS),
        .epsilon = has_epsilon ? &epsilon : NULL,
        .epsilon_in_metres = cw_lua_flag_field(L, 1, "epsilon_in_metres"),
        .keep = keep_name ? &keep : NULL,
        .plan = has_plan ? &plan : NULL,
        .team = cw_process_team,
    };
    CW_LUA_TRY(L, block_shift_from_environment(&options.block_shift));
    const double no_wait = 0;
    if (getenv("CELLWELD_SAVE_EVERY_SOURCE"))
        options.checkpoint_seconds = &no_wait;
    if (getenv("CELLWELD_TICK_EVERY_STEP"))
        cw_progress_report_every_step();
    size_t memory = (size_t)cw_lua_integer_field(L, 1, "memory");
    cw_memory_set_budget(memory ? memory : cw_memory_budget());

    cw_handle *handle = cw_lua_new_handle(L, 2);
    CW_LUA_TRY(L, handle->store = cw_store_open(&options));
    handle->importer.store = handle->store;
    cw_scratch_clear_abandoned(cw_store_space(handle->store)->scratch_folder);
    CW_LUA_TRY(L, !options.folder || options.read_only || clear_beside(options.folder));
    return 1;
}

/* (handle) */
static int close_store(lua_State *L) {
    CW_LUA_TRY(L, cw_handle_close(cw_lua_idle_handle(L, 1)));
    return 0;
}

/* (handle) → whether it is open */
static int is_open(lua_State *L) {
    lua_pushboolean(L, cw_lua_handle_is_open(L, 1));
    return 1;
}

/* (handle): raises unless the store may be changed, exported or closed now */
static int require_idle(lua_State *L) {
    cw_lua_idle_handle(L, 1);
    return 0;
}

/* (handle) → how many files went with the pieces */
static int discard_pieces(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)cw_handle_discard_pieces(cw_lua_idle_handle(L, 1)));
    return 1;
}

static void push_drained(lua_State *L, cw_warnings *warnings, cw_text *text) {
    text->count = 0;
    cw_warnings_drain(warnings, text);
    cw_lua_push_strings(L, text);
}

/* (handle) → the lists of the warnings and of the notes since the last call */
static int drain_warnings(lua_State *L) {
    cw_handle *handle = cw_lua_handle_as_is(L, 1);
    cw_text *text = &cw_lua_push_scratch(L)->text;
    push_drained(L, cw_store_warnings(handle->store), text);
    push_drained(L, cw_store_notes(handle->store), text);
    return 2;
}

/* (handle) → the highest dimension, and how many dimensions from 0 on are merged */
static int dimensions(lua_State *L) {
    const cw_store *store = cw_lua_handle(L, 1)->store;
    unsigned top = cw_store_dimension(store), merged = 0;
    while (merged <= top && cw_is_merged(store, merged))
        merged++;
    lua_pushinteger(L, top);
    lua_pushinteger(L, merged);
    return 2;
}

static void set_cell_counts(lua_State *L, const cw_store *store) {

    uint64_t input[CW_DIMENSIONS], output[CW_DIMENSIONS], duplicates[CW_DIMENSIONS], collapsed[CW_DIMENSIONS];
    uint64_t euler = 0;
    unsigned top = cw_result_dimension(store);
    for (unsigned p = 0; p <= top; p++) {
        input[p] = cw_input_share(store, p).total;
        output[p] = cw_cell_share(cw_result(store), p).total;
        duplicates[p] = cw_duplicate_count(cw_result(store), p);
        collapsed[p] = cw_collapsed_count(cw_result(store), p);
        euler += p % 2 ? -output[p] : output[p];
    }
    CW_LUA_TRY(L, cw_team_reduce(cw_store_team(store), CW_SUM, duplicates, top + 1) &&
                      cw_team_reduce(cw_store_team(store), CW_SUM, collapsed, top + 1));
    cw_lua_set_counts(L, "input", input, top);
    cw_lua_set_counts(L, "output", output, top);
    cw_lua_set_counts(L, "duplicates", duplicates, top);
    cw_lua_set_counts(L, "collapsed", collapsed, top);
    cw_lua_set_integer(L, "euler", euler);
}

/* (handle) → the members of the summary that are kept in the store */
static int summary(lua_State *L) {
    cw_handle *handle = cw_lua_handle(L, 1);
    cw_store *store = handle->store;
    const cw_settings *settings = cw_store_settings(store);
    cw_box box = CW_EMPTY_BOX;
    double max_shift = 0;
    cw_span crs = {0};
    const char *unit = "";
    cw_arena *arena = &cw_lua_push_scratch(L)->arena;
    cw_work_begin(L, handle);
    cw_work_end(L, handle,
                cw_lists_flush(&cw_store_input_to_change(store)->sources) &&
                    cw_store_crs(store, arena, &crs) && cw_unit_of_distances(store, &unit) &&
                    cw_complex_extent(cw_result(store), &box, &max_shift));

    lua_newtable(L);
    set_cell_counts(L, store);
    cw_lua_set_number(L, "epsilon", settings->epsilon);
    cw_lua_set_flag(L, "epsilon_in_metres", settings->epsilon_in_metres);
    cw_lua_set_span(L, "keep", cw_span_of(settings->keep == CW_KEEP_FIRST ? "first" : "centroid"));
    cw_lua_set_flag(L, "plan", settings->plan);
    cw_lua_set_flag(L, "finished", cw_store_is_finished(store) && !cw_store_has_later_work(store));
    cw_lua_set_number(L, "max_shift", max_shift);
    cw_lua_set_span(L, "unit", cw_span_of(unit));
    cw_lua_set_span(
        L, "crs", !crs.size && cw_store_units(store)->geographic ? CW_SPAN(CW_CRS_LONGITUDE_LATITUDE) : crs);
    cw_lua_set_box(L, "box", &box);
    uint64_t counts[] = {cw_feature_count(store), cw_store_repeats(store)->repeats,
                         cw_store_repeats(store)->renamed, cw_traffic(CW_TRAFFIC_SENT)};
    CW_LUA_TRY(L, cw_team_reduce(cw_store_team(store), CW_SUM, counts, CW_LENGTH(counts)));
    cw_lua_set_integer(L, "features", counts[0] - counts[1]);
    cw_lua_set_integer(L, "repeats", counts[1]);
    cw_lua_set_integer(L, "renamed", counts[2]);
    if (cw_store_team(store))
        cw_lua_set_integer(L, "bytes_sent", counts[3]);
    cw_lua_set_integer(L, "splits", cw_edge_cut_count(cw_result(store)));
    return 1;
}

/* (handle) → 0 for degrees and for an unknown unit */
static int metres_per_unit(lua_State *L) {
    lua_pushnumber(L, cw_store_units(cw_lua_handle(L, 1)->store)->metres_per_unit);
    return 1;
}

typedef struct {
    cw_arena *arena;
    cw_source *sources;
    size_t count;
} source_copies;

static bool copy_source(void *context, uint64_t number, const cw_source *source) {
    (void)number;
    source_copies *copies = context;
    cw_source *copy = &copies->sources[copies->count++];
    *copy = *source;
    return cw_arena_keep(copies->arena, &copy->name) && cw_arena_keep(copies->arena, &copy->format) &&
           cw_arena_keep(copies->arena, &copy->crs);
}

static void push_source(lua_State *L, const cw_source *source) {
    unsigned top = CW_DIMENSIONS - 1;
    while (top > 0 && source->count[top] == 0)
        top--;
    lua_newtable(L);
    cw_lua_set_span(L, "name", source->name);
    cw_lua_set_span(L, "format", source->format);
    cw_lua_set_span(L, "crs", source->crs);
    cw_lua_set_integer(L, "bytes", source->size);
    cw_lua_set_integer(L, "features", source->feature_count);
    cw_lua_set_counts(L, "input", source->count, top);
}

/* (handle, count of sources to pass over) → a list of the next few */
static int sources(lua_State *L) {
    enum { AT_A_TIME = 256 };
    cw_store *store = cw_lua_handle(L, 1)->store;
    uint64_t total = cw_source_count(store), first = CW_MIN((uint64_t)luaL_checkinteger(L, 2), total);
    source_copies copies = {&cw_lua_push_scratch(L)->arena};
    CW_LUA_TRY(L, copies.sources = cw_arena_array(copies.arena, cw_source, AT_A_TIME));
    CW_LUA_TRY(L, cw_lists_flush(&cw_store_input_to_change(store)->sources));
    CW_LUA_TRY(L, cw_sources_scan(store, first, CW_MIN(first + AT_A_TIME, total), copy_source, &copies));
    lua_newtable(L);
    for (size_t i = 0; i < copies.count; i++) {
        push_source(L, &copies.sources[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

const luaL_Reg cw_store_bindings[] = {
    {"open", open_store},
    {"close", close_store},
    {"is_open", is_open},
    {"require_idle", require_idle},
    {"discard_pieces", discard_pieces},
    {"drain_warnings", drain_warnings},
    {"dimensions", dimensions},
    {"summary", summary},
    {"metres_per_unit", metres_per_unit},
    {"sources", sources},
    {NULL, NULL},
};
