/* What state a store is in for its recipe, and the way from C's work back into Lua. */
#include "bindings/handle.h"

#include "base/progress.h"
#include "stages/withdraw.h"

/* The user values of a handle. The second keeps the coroutine in `exporter` from being collected. */
enum { PROGRESS_FUNCTION = 1, EXPORTER };

/* Work nests when a callback uses another store. Only the outermost tells of its progress. */
static _Thread_local cw_handle *watched;

bool cw_handle_begin_adding(cw_handle *handle, const char *name, const char *format) {
    static const cw_import_options plain = {0};
    handle->unsaved = true;
    handle->added.import = &handle->adding;
    CW_TRY(cw_import_begin(&handle->adding, handle->store, &plain, name, format));
    return cw_import_orient(&handle->adding, CW_ORIENTED);
}

bool cw_handle_end_piece(cw_handle *handle, bool was_added) {
    if (was_added && (!cw_chunk_is_full(&handle->added) || cw_chunk_store(&handle->added, NULL)))
        return true;
    cw_handle_stop_adding(handle);
    return cw_fail_at("store:add (all pieces since the last other call on the store are dropped)");
}

void cw_handle_stop_adding(cw_handle *handle) {
    cw_waiting_copies_free(&handle->copies);
    cw_chunk_free(&handle->added);
    cw_import_close(&handle->adding);
    handle->added = (cw_chunk){0};
    handle->adding = (cw_import){0};
    handle->added_crs = 0;
}

static bool end_source(cw_handle *handle) {
    CW_TRY(cw_finish_copies(&handle->copies, &handle->added));
    CW_TRY(cw_chunk_store(&handle->added, NULL));
    if (handle->adding.source.is_copy)
        CW_TRY(cw_import_end_table(&handle->adding, handle->copied_table));
    return cw_import_end(&handle->adding);
}

static bool finish_adding(cw_handle *handle) {
    if (!handle->adding.open)
        return true;
    if (!handle->has_unmerged_pieces) {
        handle->has_unmerged_pieces = true;
        handle->before_pieces = handle->adding.before;
        handle->sources_before_pieces = cw_source_count(handle->store);
        handle->imported_before_pieces = handle->importer.imported;
    }
    bool finished = end_source(handle);
    cw_handle_stop_adding(handle);
    return finished;
}

static void forget_result(cw_handle *handle) {
    cw_query_close(&handle->query);
    cw_layers_close(&handle->layers);
    cw_selection_close(&handle->selection);
}

uint64_t cw_handle_discard_pieces(cw_handle *handle) {
    cw_handle_stop_adding(handle);
    if (!handle->has_unmerged_pieces || !cw_store_folder(handle->store))
        return 0;
    forget_result(handle);
    handle->has_unmerged_pieces = false;
    handle->unsaved = true; /* a checkpoint may hold the pieces */
    uint64_t files = handle->importer.imported - handle->imported_before_pieces;
    if (files > 0)
        return cw_withdraw_pieces(handle->store, &handle->before_pieces, handle->sources_before_pieces)
                   ? 0
                   : files;
    cw_store_roll_back(handle->store, &handle->before_pieces);
    return 0;
}

bool cw_handle_close(cw_handle *handle) {
    cw_store *store = handle->store;
    bool saved = !store || !cw_store_folder(store) ||
                 (finish_adding(handle) && (!handle->unsaved || cw_store_checkpoint(store)));
    cw_handle_stop_adding(handle);
    forget_result(handle);
    if (store)
        cw_importer_free(&handle->importer);
    cw_store_close(&handle->store);
    return saved;
}

static void release_handle(void *handle) { cw_handle_close(handle); }

static const cw_lua_type handle_type = {
    .name = "cellweld.handle", .size = sizeof(cw_handle), .release = release_handle, .noun = "the store"};

cw_handle *cw_lua_new_handle(lua_State *L, int progress) {
    cw_handle *handle = cw_lua_new(L, &handle_type);
    lua_pushvalue(L, progress);
    lua_setiuservalue(L, -2, PROGRESS_FUNCTION);
    return handle;
}

bool cw_lua_handle_is_open(lua_State *L, int index) {
    const cw_handle *handle = cw_lua_peek(L, index, &handle_type);
    return handle->store != NULL;
}

cw_handle *cw_lua_handle_as_is(lua_State *L, int index) {
    cw_handle *handle = cw_lua_take(L, index, &handle_type);
    CW_LUA_TRY(L, handle->store || cw_fail("the store is closed"));
    return handle;
}

cw_handle *cw_lua_handle(lua_State *L, int index) {
    cw_handle *handle = cw_lua_handle_as_is(L, index);
    CW_LUA_TRY(L, finish_adding(handle));
    return handle;
}

static void end_export(lua_State *L, int index, cw_handle *handle) {
    cw_selection_close(&handle->selection);
    handle->exporter = NULL;
    lua_pushnil(L);
    lua_setiuservalue(L, index, EXPORTER);
}

/* Is it running, or waiting for a coroutine that it has resumed? */
static bool is_active(lua_State *coroutine) {
    lua_Debug frame;
    return lua_status(coroutine) == LUA_OK && lua_getstack(coroutine, 0, &frame);
}

cw_handle *cw_lua_idle_handle(lua_State *L, int index) {
    cw_handle *handle = cw_lua_handle_as_is(L, index);
    if (!handle->exporter)
        return handle;
    if (is_active(handle->exporter)) {
        cw_error_set(
            CW_ERROR_INPUT,
            "the store is being exported; a callback can read it, but not change, export or close it");
        cw_lua_fail(L);
    }
    end_export(L, index, handle);
    return handle;
}

cw_handle *cw_lua_writable_handle(lua_State *L, int index) {
    cw_handle *handle = cw_lua_idle_handle(L, index);
    CW_LUA_TRY(L, finish_adding(handle));
    CW_LUA_TRY(L, cw_require_writable(handle->store));
    forget_result(handle);
    return handle;
}

cw_handle *cw_lua_begin_export(lua_State *L, int index) {
    cw_handle *handle = cw_lua_idle_handle(L, index);
    CW_LUA_TRY(L, finish_adding(handle));
    handle->exporter = L;
    lua_pushthread(L);
    lua_setiuservalue(L, index, EXPORTER);
    return handle;
}

cw_handle *cw_lua_exporting_handle(lua_State *L, int index) {
    cw_handle *handle = cw_lua_handle_as_is(L, index);
    if (handle->exporter != L) {
        cw_error_set(CW_ERROR_INPUT,
                     "the export was cancelled, since the store was changed or exported while "
                     "its coroutine was suspended");
        cw_lua_fail(L);
    }
    return handle;
}

void cw_lua_end_export(lua_State *L, int index) {
    cw_handle *handle = cw_lua_take(L, index, &handle_type);
    if (handle->exporter == L)
        end_export(L, index, handle);
}

static bool fail_in_callback(void) {
    *cw_last_error() = (cw_error){.kind = CW_ERROR_CALLBACK};
    return false;
}

bool cw_call_back(cw_handle *handle, lua_CFunction caller, void *data) {
    lua_State *L = handle->working;
    if (handle->callback_failed) {
        lua_pop(L, 1);
        return fail_in_callback();
    }
    int handler = lua_gettop(L);
    lua_pushcfunction(L, cw_lua_catch_in_callback);
    lua_pushcfunction(L, caller);
    lua_pushlightuserdata(L, data);
    lua_rotate(L, handler, -1);
    handle->in_callback = true;
    handle->callback_failed = lua_pcall(L, 2, 0, handler) != LUA_OK;
    handle->in_callback = false;
    lua_remove(L, handler); /* an error stays on the stack, for cw_work_end */
    return !handle->callback_failed || fail_in_callback();
}

static int call_progress(lua_State *L) {
    const uint64_t *amounts = lua_touserdata(L, 1);
    lua_pushinteger(L, (lua_Integer)amounts[0]);
    lua_pushinteger(L, (lua_Integer)amounts[1]);
    lua_call(L, 2, 0);
    return 0;
}

static bool report_progress(void *context, uint64_t done, uint64_t total) {
    cw_handle *handle = context;
    /* A callback's own work, such as reading a file, runs in other frames of the stack or on another one. */
    if (handle->in_callback)
        return true;
    lua_getiuservalue(handle->working, 1, PROGRESS_FUNCTION);
    return cw_call_back(handle, call_progress, (uint64_t[]){done, total});
}

void cw_work_begin(lua_State *L, cw_handle *handle) {
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    handle->working = L;
    if (!watched) {
        watched = handle;
        cw_progress_watch(report_progress, handle);
    }
}

void cw_work_end(lua_State *L, cw_handle *handle, bool succeeded) {
    handle->working = NULL;
    if (watched == handle) {
        watched = NULL;
        cw_progress_watch(NULL, NULL);
    }
    if (handle->callback_failed) {
        handle->callback_failed = false;
        /* On its way up, the failure has gathered the place in the input where it happened. */
        cw_error error = *cw_last_error();
        cw_lua_raise_from_callback(L, error.kind == CW_ERROR_CALLBACK ? error.message : "");
    }
    CW_LUA_TRY(L, succeeded);
}
