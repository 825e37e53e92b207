/* Checking and cleaning maps. */
#include "analysis/open_seams.h"
#include "bindings/describe.h"
#include "bindings/handle.h"
#include "bindings/module.h"
#include "result/features.h"
#include "stages/merge.h"
#include "survey/check.h"
#include "survey/fault_layer.h"
#include "survey/fixed.h"
#include "json/write.h"

enum { HANDLE = 1, SETTINGS, THIRD };

static cw_fault_widths widths_field(lua_State *L) {
    lua_getfield(L, SETTINGS, "max_gap");
    lua_getfield(L, SETTINGS, "max_crack");
    cw_fault_widths widths = {.max_gap = luaL_checknumber(L, -2), .max_crack = luaL_checknumber(L, -1)};
    lua_pop(L, 2);
    return widths;
}

/* (handle) → metres in a unit of the coordinates, or nil for degrees; and whether that is a guess */
static int map_unit(lua_State *L) {
    cw_store *store = cw_lua_handle(L, HANDLE)->store;
    cw_ruler ruler = {0};
    CW_LUA_TRY(L, cw_store_flush(store) && cw_ruler_of(store, &ruler));
    if (ruler.metric.on_ground)
        lua_pushnil(L);
    else
        lua_pushnumber(L, ruler.metres_per_unit);
    lua_pushboolean(L, ruler.is_guess);
    return 2;
}

static void put_verdicts(cw_text *json, const cw_check *check) {
    cw_verdict all = cw_verdict_on_all(&check->survey);
    cw_put(json, "{\"map\":");
    cw_put_verdict(json, &all);
    cw_put(json, ",\"layers\":[");
    for (size_t layer = 0; layer < cw_layer_count(check->map.layers); layer++) {
        cw_verdict verdict = cw_verdict_on_layer(&check->survey, layer);
        cw_json_put_comma(json);
        cw_put(json, "{\"name\":");
        cw_json_put_string(json, cw_layer_name(check->map.layers, layer));
        cw_json_put_key(json, "map");
        cw_put_verdict(json, &verdict);
        cw_put_char(json, '}');
    }
    cw_put(json, "]}");
}

static bool check_store(cw_store *store, cw_fault_widths widths, cw_store *layer, cw_text *json) {
    CW_AUTO_CHECK check = {0};
    CW_TRY(cw_store_flush(store));
    cw_check_subject subject = cw_store_is_finished(store) ? CW_CHECK_RESULT : CW_CHECK_INPUT;
    CW_TRY(cw_check_open(&check, store, subject, widths, layer != NULL));
    put_verdicts(json, &check);
    CW_TRY(!json->failed);
    if (!layer)
        return true;
    const cw_lists *tables[] = {&check.survey.points.faults, &check.survey.regions.faults};
    CW_AUTO_LISTS faults = {0};
    CW_TRY(cw_faults_sort(check.map.space, tables, CW_LENGTH(tables), &faults));
    return cw_faults_into_layer(&check.map, &faults, CW_LAYER_OF_FAULTS, layer);
}

/* (handle, settings, the handle of a layer for the faults or nil) → the verdicts as JSON */
static int check_map(lua_State *L) {
    cw_handle *handle = cw_lua_handle(L, HANDLE);
    cw_store *layer = lua_isnoneornil(L, THIRD) ? NULL : cw_lua_writable_handle(L, THIRD)->store;
    cw_fault_widths widths = widths_field(L);
    cw_text *json = &cw_lua_push_scratch(L)->text;
    cw_work_begin(L, handle);
    cw_work_end(L, handle, check_store(handle->store, widths, layer, json));
    lua_pushlstring(L, json->items, json->count);
    return 1;
}

/* (handle, the widest crack in metres) */
static int note_open_seams(lua_State *L) {
    cw_handle *handle = cw_lua_handle(L, HANDLE);
    double widest = luaL_checknumber(L, 2);
    cw_work_begin(L, handle);
    cw_work_end(L, handle, cw_note_open_seams(handle->store, widest));
    return 0;
}

/* (handle, settings) */
static int warn_of_fixed_faults(lua_State *L) {
    cw_handle *handle = cw_lua_handle(L, HANDLE);
    cw_fault_widths widths = widths_field(L);
    cw_work_begin(L, handle);
    cw_work_end(L, handle, cw_warn_of_fixed_faults(handle->store, widths));
    return 0;
}

/* An overlap on its way to the recipe's function. */
typedef struct {
    cw_handle *handle;
    cw_feature_stream *stream;
    cw_feature_batch batch;
    const uint64_t *features;
    size_t count;
    double area;
    size_t *winner;
    cw_layers *layers;
    cw_source_name source;
} question;

static void close_question(question *asked) {
    cw_features_close(&asked->stream);
    cw_feature_batch_free(&asked->batch);
    cw_layers_close(&asked->layers);
    cw_source_name_free(&asked->source);
}

/* The Lua function is (features, their snapshots, area) → the index of the winner, or nil. */
static int call_chooser(lua_State *L) {
    question *asked = lua_touserdata(L, 1);
    lua_newtable(L);
    lua_newtable(L);
    for (size_t i = 0; i < asked->count; i++) {
        CW_LUA_TRY(L, cw_result_find_feature(asked->stream, asked->features[i], &asked->batch));
        const cw_feature *feature = &asked->batch.features[asked->features[i] - asked->batch.first];
        cw_lua_push_passing_feature(L, feature);
        lua_rawseti(L, -3, (lua_Integer)i + 1);
        cw_lua_set_integer(L, "number", feature->number + 1);
        CW_LUA_TRY(L, cw_source_name_find(&asked->source, asked->handle->store, feature->source));
        cw_lua_set_span(L, "source", asked->source.name);
        cw_lua_set_span(L, "layer", cw_layer_name(asked->layers, cw_layer_of(asked->layers, feature)));
        lua_rawseti(L, -3, (lua_Integer)i + 1);
    }
    lua_pushnumber(L, asked->area);
    lua_call(L, 3, 1);
    if (!lua_isnil(L, -1))
        *asked->winner = (size_t)lua_tointeger(L, -1) - 1;
    return 0;
}

static bool choose(void *context, const uint64_t *features, size_t count, double area, size_t *winner) {
    question *asked = context;
    if (!asked->stream)
        asked->stream = cw_result_features(asked->handle->store, (cw_feature_request){0});
    CW_TRY(asked->stream);
    if (!asked->layers)
        asked->layers = cw_layers_open(asked->handle->store);
    CW_TRY(asked->layers);
    asked->features = features;
    asked->count = count;
    asked->area = area;
    asked->winner = winner;
    lua_pushvalue(asked->handle->working, THIRD);
    return cw_call_back(asked->handle, call_chooser, asked);
}

static bool clean_store(cw_handle *handle, const cw_clean_settings *settings) {
    CW_SCOPED(close_question) question asked = {.handle = handle};
    cw_overlap_chooser chooser = {.choose = settings->asks_recipe ? choose : NULL, .context = &asked};
    return cw_clean(handle->store, settings, chooser);
}

/* (handle, settings, the function that chooses in overlaps or nil) */
static int clean_map(lua_State *L) {
    static const char *const rules[] = {[CW_LONGEST_BORDER] = "longest-border",
                                        [CW_FIRST_FEATURE] = "first",
                                        [CW_LAST_FEATURE] = "last",
                                        [CW_LARGEST_FEATURE] = "largest",
                                        [CW_SMALLEST_FEATURE] = "smallest",
                                        [CW_KEEP_OVERLAPS] = "keep",
                                        NULL};
    cw_handle *handle = cw_lua_writable_handle(L, HANDLE);
    lua_settop(L, THIRD);
    cw_fault_widths widths = widths_field(L);
    lua_getfield(L, SETTINGS, "rule");
    cw_clean_settings settings = {.max_gap = widths.max_gap,
                                  .max_crack = widths.max_crack,
                                  .overlap_rule = (uint64_t)luaL_checkoption(L, -1, NULL, rules),
                                  .asks_recipe = !lua_isnil(L, THIRD),
                                  .picks_epsilon = cw_lua_flag_field(L, SETTINGS, "snap"),
                                  .keeps_changes = cw_lua_flag_field(L, SETTINGS, "keeps_changes")};
    cw_work_begin(L, handle);
    cw_work_end(L, handle, clean_store(handle, &settings));
    return 0;
}

static bool list_changes(const cw_store *store, cw_store *layer) {
    CW_AUTO_MAP map = {0};
    CW_TRY(cw_map_open(&map, store, (cw_fault_widths){0}));
    return cw_faults_into_layer(&map, &cw_store_cleaned(store)->changes, CW_LAYER_OF_CHANGES, layer);
}

/* (handle, the handle of the layer) */
static int changes_into_layer(lua_State *L) {
    cw_handle *handle = cw_lua_handle(L, HANDLE);
    cw_store *layer = cw_lua_writable_handle(L, 2)->store;
    cw_work_begin(L, handle);
    cw_work_end(L, handle, list_changes(handle->store, layer));
    return 0;
}

/* (handle) → a list with the JSON of how the store was cleaned, which is empty if it was not */
static int clean_outcome(lua_State *L) {
    const cw_store *store = cw_lua_handle(L, HANDLE)->store;
    const cw_lists *outcome = &cw_store_cleaned(store)->outcome;
    cw_lua_push_texts(L, outcome, cw_store_is_cleaned(store) ? 0 : cw_list_count(outcome));
    return 1;
}

/* (handle, count to pass over) → a list of the next few names of features that have lost their geometry */
static int emptied(lua_State *L) {
    const cw_store *store = cw_lua_handle(L, HANDLE)->store;
    cw_lua_push_texts(L, &cw_store_cleaned(store)->emptied, (uint64_t)luaL_checkinteger(L, 2));
    return 1;
}

const luaL_Reg cw_maps_bindings[] = {
    {"map_unit", map_unit},
    {"check_map", check_map},
    {"note_open_seams", note_open_seams},
    {"warn_of_fixed_faults", warn_of_fixed_faults},
    {"clean_map", clean_map},
    {"changes_into_layer", changes_into_layer},
    {"clean_outcome", clean_outcome},
    {"emptied", emptied},
    {NULL, NULL},
};
