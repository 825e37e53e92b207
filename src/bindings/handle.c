#include "bindings/handle.h"

#include "base/progress.h"

#define CALLBACK_FAILED "a callback failed"

/* Work nests when a callback uses another store. */
static _Thread_local cw_handle *innermost;

void cw_handle_stop_adding(cw_handle *handle) {
    cw_chunk_free(&handle->added);
    cw_import_close(&handle->adding);
    handle->added = (cw_chunk){0};
    handle->adding = (cw_import){0};
    handle->added_crs = 0;
}

static bool finish_adding(cw_handle *handle) {
    if (!handle->adding.open)
        return true;
    bool finished = cw_chunk_store(&handle->added, NULL) && cw_import_end(&handle->adding);
    cw_handle_stop_adding(handle);
    return finished;
}

static void forget_result(cw_handle *handle) {
    cw_query_close(&handle->query);
    cw_subset_close(&handle->subset);
}

bool cw_handle_close(cw_handle *handle) {
    cw_store *store = handle->store;
    bool saved = !store || !store->folder ||
                 (finish_adding(handle) && (!handle->unsaved || cw_store_checkpoint(store)));
    cw_handle_stop_adding(handle);
    forget_result(handle);
    if (store)
        cw_intake_free(&handle->intake);
    cw_store_close(&handle->store);
    return saved;
}

static void release_handle(void *object) {
    cw_handle *handle = object;
    if (!handle->working) /* a callback may end the program under the threads that are at work */
        cw_handle_close(handle);
}

static const cw_lua_type handle_type = {"cellweld.handle", sizeof(cw_handle), release_handle};

cw_handle *cw_lua_new_handle(lua_State *L) { return cw_lua_new(L, &handle_type); }

cw_handle *cw_lua_handle_as_is(lua_State *L, int index) {
    cw_handle *handle = cw_lua_object(L, index, &handle_type);
    CW_LUA_TRY(L, handle->store || cw_fail("the store is closed"));
    CW_LUA_TRY(L, !handle->working || cw_fail("the store is at work; a callback cannot use or close it"));
    return handle;
}

cw_handle *cw_lua_handle(lua_State *L, int index) {
    cw_handle *handle = cw_lua_handle_as_is(L, index);
    CW_LUA_TRY(L, finish_adding(handle));
    return handle;
}

cw_handle *cw_lua_writable_handle(lua_State *L, int index) {
    cw_handle *handle = cw_lua_handle(L, index);
    CW_LUA_TRY(L, cw_require_writable(handle->store));
    forget_result(handle);
    return handle;
}

bool cw_call_back(cw_handle *handle, lua_CFunction caller, void *data) {
    lua_State *L = handle->working;
    if (handle->callback_failed) {
        lua_pop(L, 1);
    } else {
        lua_pushcfunction(L, caller);
        lua_pushlightuserdata(L, data);
        lua_rotate(L, -3, -1);
        handle->callback_failed = lua_pcall(L, 2, 0, 0) != LUA_OK; /* the error stays on the stack */
    }
    return !handle->callback_failed || cw_fail_system(CALLBACK_FAILED);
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
    if (handle != innermost)
        return true;
    lua_getiuservalue(handle->working, 1, 1);
    return cw_call_back(handle, call_progress, (uint64_t[]){done, total});
}

void cw_work_begin(lua_State *L, cw_handle *handle) {
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    handle->working = L;
    handle->outer = innermost;
    innermost = handle;
    if (!handle->outer)
        cw_progress_watch(report_progress, handle);
}

/* On its way up, the failure of a callback has gathered the place in the input where it happened. */
static void raise_from_callback(lua_State *L) {
    const char *place = cw_last_error()->message, *end = strstr(place, ": " CALLBACK_FAILED);
    if (end && lua_type(L, -1) == LUA_TSTRING) {
        lua_pushliteral(L, "\n  at ");
        lua_pushlstring(L, place, (size_t)(end - place));
        lua_concat(L, 3);
    }
    lua_error(L);
}

void cw_work_end(lua_State *L, cw_handle *handle, bool succeeded) {
    bool callback_failed = handle->callback_failed;
    handle->working = NULL;
    handle->callback_failed = false;
    innermost = handle->outer;
    if (!innermost)
        cw_progress_watch(NULL, NULL);
    if (callback_failed)
        raise_from_callback(L);
    CW_LUA_TRY(L, succeeded);
}
