/* The userdata behind a store, and how a binding does long work on it:
 *
 *     cw_handle *handle = cw_lua_handle(L, 1);
 *     cw_work_begin(L, handle);
 *     cw_work_end(L, handle, cw_something(handle->store));
 *
 * Between the two, progress goes to the recipe and the store refuses other calls. Nothing there may raise a
 * Lua error; cw_call_back is the way into Lua. */
#pragma once

#include "bindings/support.h"
#include "formats/files.h"
#include "query/query.h"
#include "query/subset.h"

typedef struct cw_handle {
    cw_store *store; /* NULL once closed */
    cw_intake intake;
    bool unsaved;     /* sources have come since the last checkpoint */
    cw_query *query;  /* from the first question to the next change */
    cw_subset subset; /* during an export of parts */

    /* Consecutive calls of store:add share these. */
    cw_import adding;
    cw_chunk added;
    uint64_t added_crs; /* a hash of the last one that they declared */

    lua_State *working; /* the coroutine that is between cw_work_begin and cw_work_end */
    struct cw_handle *outer;
    bool callback_failed;
} cw_handle;

/* Pushes a closed handle. Its user value is the function (done, total) that hears of progress. */
cw_handle *cw_lua_new_handle(lua_State *L);

/* Raises if the store is closed or at work. */
cw_handle *cw_lua_handle_as_is(lua_State *L, int index);

/* The same, and ends a run of adds. */
cw_handle *cw_lua_handle(lua_State *L, int index);

/* The same, for a call that changes the store. */
cw_handle *cw_lua_writable_handle(lua_State *L, int index);

/* Keeps the sources that are whole. The store is closed even if that fails. */
bool cw_handle_close(cw_handle *handle);

/* Drops what is left of a run of adds. */
void cw_handle_stop_adding(cw_handle *handle);

/* The handle must be the binding's first argument. */
void cw_work_begin(lua_State *L, cw_handle *handle);

/* Unless `succeeded`, raises the error of the callback that failed, or else the last error. */
void cw_work_end(lua_State *L, cw_handle *handle, bool succeeded);

/* Calls `caller` in protected mode with `data` and the value on top of the stack, which is popped. */
bool cw_call_back(cw_handle *handle, lua_CFunction caller, void *data);
