/* The items of a long JSON list, read or written on all threads in runs that keep their order. */
#pragma once

#include <stdatomic.h>

#include "io/output.h"
#include "store/workspace.h"
#include "json/stream.h"

typedef enum {
    CW_JSON_ELEMENTS, /* of the array that comes next */
    CW_JSON_MEMBERS,  /* of the object that comes next */
    CW_JSON_RECORDS,  /* all the values up to the end of the file */
} cw_json_list_kind;

/* It lasts for one call. */
typedef struct {
    const cw_json *value; /* NULL if it is not valid JSON */
    cw_span name;         /* a member's key; `read` may set it, for the error to name the item */
    uint64_t line;
    unsigned worker;
    cw_arena *arena;
} cw_json_item;

typedef struct {
    cw_json_list_kind kind;
    const char *noun;      /* what an error calls an item */
    uint64_t items_before; /* for an error to count on from */
    unsigned workers;
    const cw_workspace *space;
    bool (*read)(void *context, cw_json_item *item);
    bool (*recover)(void *context, const cw_json_item *item); /* go on after its error? May be NULL. */
    cw_job_step end_run;                                      /* may pass gates */
    void *context;
    /* For records, or NULL: does this one start another list? It is then put back, and lies in `stopper`. */
    bool (*stops_at)(cw_span record);
    cw_text *stopper;
} cw_json_list_reader;

bool cw_json_read_items(cw_json_stream *stream, cw_json_list_reader reader);

/* Start with `{output}`. */
typedef struct {
    cw_output *output;
    atomic_bool has_items;
} cw_json_list_writer;

/* Like cw_output_write, for items that each start with a comma. The list's very first comma is left out. */
bool cw_json_write_items(cw_json_list_writer *list, cw_job *job, cw_text *items);
