/* The userdata behind a store, and how a binding does long work on it:
 *
 *     cw_handle *handle = cw_lua_handle(L, 1);
 *     cw_work_begin(L, handle);
 *     cw_work_end(L, handle, cw_something(handle->store));
 *
 * Between the two, progress goes to the recipe. Nothing there may raise a Lua error; cw_call_back is the way
 * into Lua. */
#pragma once

#include "bindings/support.h"
#include "extract/selection.h"
#include "input/copies.h"
#include "input/layers.h"
#include "query/query.h"
#include "stages/import.h"

typedef struct {
    cw_store *store; /* NULL once closed */
    cw_importer importer;
    bool unsaved;      /* sources have come since the last checkpoint */
    cw_query *query;   /* from the first question to the next change */
    cw_layers *layers; /* the same */

    /* An export of parts spans many bindings, and its callbacks may yield. */
    cw_selection *selection;
    lua_State *exporter; /* the coroutine that runs it */

    /* Consecutive calls of store:add share these. */
    cw_import adding;
    cw_chunk added;
    uint64_t added_crs; /* a hash of the last one that they declared */

    /* If they add features. */
    lua_Integer copied_origin; /* the serial number of the origin */
    cw_source_table copied_table;
    cw_waiting_copies copies;

    /* Where to go back to, if the recipe fails before a merge has begun on the pieces that it added. */
    bool has_unmerged_pieces;
    cw_mark before_pieces;
    uint64_t sources_before_pieces, imported_before_pieces;

    lua_State *working; /* the coroutine that is between cw_work_begin and cw_work_end */
    bool in_callback, callback_failed;
} cw_handle;

/* Pushes a closed handle, which tells of progress to the function (done, total) at `progress`. */
cw_handle *cw_lua_new_handle(lua_State *L, int progress);

/* Never raises for a store that is at work. */
bool cw_lua_handle_is_open(lua_State *L, int index);

/* Raises if the store is closed or at work. */
cw_handle *cw_lua_handle_as_is(lua_State *L, int index);

/* The same, and ends a run of adds. */
cw_handle *cw_lua_handle(lua_State *L, int index);

/* As cw_lua_handle_as_is, and raises inside the callbacks of an export. An export whose coroutine is
 * suspended may never go on, so it is cancelled. */
cw_handle *cw_lua_idle_handle(lua_State *L, int index);

/* All of these, for a call that changes the store. */
cw_handle *cw_lua_writable_handle(lua_State *L, int index);

/* The running coroutine begins an export of parts, goes on with it, and ends it. Going on raises if the
 * export was cancelled; ending it then does nothing. */
cw_handle *cw_lua_begin_export(lua_State *L, int index);
cw_handle *cw_lua_exporting_handle(lua_State *L, int index);
void cw_lua_end_export(lua_State *L, int index);

/* Takes back the pieces on which no merge has begun. Returns how many files that were imported after them
 * had to go too. */
uint64_t cw_handle_discard_pieces(cw_handle *handle);

/* Keeps the sources that are whole. The store is closed even if that fails. */
bool cw_handle_close(cw_handle *handle);

/* Begins the source for a run of adds. */
bool cw_handle_begin_adding(cw_handle *handle, const char *name, const char *format);

/* Stores the chunk of the run if it is full. If that fails, or the piece has, the run is dropped. */
bool cw_handle_end_piece(cw_handle *handle, bool was_added);

/* Drops what is left of a run of adds. */
void cw_handle_stop_adding(cw_handle *handle);

/* The handle must be the binding's first argument. */
void cw_work_begin(lua_State *L, cw_handle *handle);

/* Unless `succeeded`, raises the error of the callback that failed, or else the last error. */
void cw_work_end(lua_State *L, cw_handle *handle, bool succeeded);

/* Calls `caller` in protected mode with `data` and the value on top of the stack, which is popped. */
bool cw_call_back(cw_handle *handle, lua_CFunction caller, void *data);
