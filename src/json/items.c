#include "json/items.h"

#include <inttypes.h>

#include "json/nonfinite.h"

typedef struct {
    size_t key_end, end; /* in the run's text; the key starts where the item before ends */
    uint64_t line;
} item_bounds;

typedef struct {
    cw_text text;
    CW_ARRAY(item_bounds) items;
    uint64_t items_before;
    cw_json_tree key_tree, tree;
    /* What was wrong after the last item. It waits, since a fault in an item would be the better message. */
    bool is_broken;
    cw_error fault;
} item_run;

typedef struct {
    cw_json_list_reader reader;
    cw_json_stream *stream;
    bool ended;
    item_run *runs; /* by worker */
} list_walk;

static const char *const openers[] = {"[", "{"}, *const closers[] = {"]", "}"},
                         *const sequels[] = {",]", ",}"};

static bool stop_before(list_walk *walk, cw_span record) {
    cw_text *stopper = walk->reader.stopper;
    stopper->count = 0;
    cw_put_span(stopper, record);
    CW_TRY(!stopper->failed);
    cw_json_stream_put_back(walk->stream, cw_text_span(stopper));
    walk->ended = true;
    return true;
}

static bool take_item(list_walk *walk, item_run *run) {
    cw_json_stream *stream = walk->stream;
    cw_json_list_kind kind = walk->reader.kind;
    int next;
    if (kind == CW_JSON_MEMBERS) {
        CW_TRY(cw_json_stream_peek(stream, &next) &&
               (next == '"' || cw_json_stream_expect(stream, "\"", &next)));
        CW_TRY(cw_json_stream_take(stream, false, &run->text) && cw_json_stream_expect(stream, ":", &next));
    }
    CW_TRY(cw_json_stream_peek(stream, &next));
    if (next == ',' || next == ']' || next == '}') /* a comma too many is no feature that could be skipped */
        CW_TRY(kind == CW_JSON_RECORDS || cw_json_stream_expect(stream, "{[", &next));
    item_bounds item = {.key_end = run->text.count, .line = cw_json_stream_line(stream)};
    CW_TRY(cw_json_stream_take(stream, kind == CW_JSON_RECORDS, &run->text));
    item.end = run->text.count;
    cw_span text = {run->text.items + item.key_end, item.end - item.key_end};
    if (walk->reader.stops_at && walk->reader.stops_at(text))
        return stop_before(walk, text);
    CW_TRY(cw_push(&run->items, item));
    CW_TRY(kind == CW_JSON_RECORDS ? cw_json_stream_peek(stream, &next)
                                   : cw_json_stream_expect(stream, sequels[kind], &next));
    walk->ended = kind == CW_JSON_RECORDS ? next == CW_JSON_END : next != ',';
    return true;
}

static bool take_run(void *context, cw_job *job) {
    list_walk *walk = context;
    item_run *run = &walk->runs[job->worker];
    size_t run_bytes = 8 * cw_chunk_rows(walk->reader.space);
    run->text.count = run->items.count = 0;
    run->items_before = walk->reader.items_before;
    while (!walk->ended && run->text.count + run->items.count * sizeof(item_bounds) < run_bytes) {
        if (!take_item(walk, run)) {
            run->fault = *cw_last_error();
            run->is_broken = walk->ended = true;
        }
    }
    walk->reader.items_before += run->items.count;
    job->last = walk->ended;
    return true;
}

static bool read_item(const list_walk *walk, item_run *run, size_t index, unsigned worker) {
    const cw_json_list_reader *reader = &walk->reader;
    item_bounds bounds = run->items.items[index];
    size_t start = index ? run->items.items[index - 1].end : 0;
    cw_span key = {run->text.items + start, bounds.key_end - start};
    cw_span text = {run->text.items + bounds.key_end, bounds.end - bounds.key_end};
    cw_json_item item = {.line = bounds.line, .worker = worker, .arena = &run->tree.arena};
    const cw_json *name = key.size ? cw_json_parse(&run->key_tree, key) : NULL;
    if (!key.size || (name && cw_json_string(name, &run->key_tree.arena, &item.name))) {
        cw_json_nonfinite nonfinite;
        item.value = cw_json_parse_lenient(&run->tree, text, &nonfinite, &bounds.line);
        if (item.value && reader->read(reader->context, &item)) {
            cw_json_warn_of_nonfinite(walk->stream->warnings, nonfinite.count);
            return true;
        }
        if (item.value && nonfinite.count) {
            bounds.line +=
                cw_json_count_lines((cw_span){text.data, (size_t)(nonfinite.first.data - text.data)});
            cw_error_prefix("not valid JSON at `%.*s`, and with null in its place", CW_SHOW(nonfinite.first));
        }
    }
    cw_error_prefix("line %" PRIu64 ", %s %" PRIu64 "%s%.*s%s", bounds.line, reader->noun,
                    run->items_before + index + 1, item.name.size ? " (" : "", CW_SHOW(item.name),
                    item.name.size ? ")" : "");
    return reader->recover && reader->recover(reader->context, &item);
}

static bool read_run(void *context, cw_job *job) {
    const list_walk *walk = context;
    item_run *run = &walk->runs[job->worker];
    CW_TRY(cw_text_string(&run->text) || run->is_broken);
    for (size_t i = 0; i < run->items.count; i++)
        CW_TRY(read_item(walk, run, i, job->worker));
    if (run->is_broken)
        *cw_last_error() = run->fault;
    return !run->is_broken && walk->reader.end_run(walk->reader.context, job);
}

static void free_runs(list_walk *walk) {
    for (unsigned i = 0; walk->runs && i < walk->reader.workers; i++) {
        cw_free(walk->runs[i].text.items);
        cw_free(walk->runs[i].items.items);
        cw_json_tree_free(&walk->runs[i].key_tree);
        cw_json_tree_free(&walk->runs[i].tree);
    }
    cw_free(walk->runs);
}

bool cw_json_read_items(cw_json_stream *stream, cw_json_list_reader reader) {
    int next;
    CW_TRY(reader.kind == CW_JSON_RECORDS || cw_json_stream_expect(stream, openers[reader.kind], &next));
    CW_TRY(cw_json_stream_peek(stream, &next));
    if (reader.kind == CW_JSON_RECORDS && next == CW_JSON_END)
        return true;
    if (reader.kind != CW_JSON_RECORDS && (next == *closers[reader.kind] || next == CW_JSON_END))
        return cw_json_stream_expect(stream, closers[reader.kind], &next);
    CW_SCOPED(free_runs) list_walk walk = {reader, stream};
    CW_TRY(walk.runs = cw_allocate_zeroed(reader.workers * sizeof *walk.runs));
    return cw_parallel((cw_work){reader.workers, 0, take_run, read_run, &walk});
}

bool cw_json_write_items(cw_json_list_writer *list, cw_job *job, cw_text *items) {
    if (items->count && !list->has_items) {
        CW_TRY(!job || cw_gate_enter(job, 0)); /* the turn lasts until the text is written */
        if (!atomic_exchange(&list->has_items, true))
            memmove(items->items, items->items + 1, --items->count);
    }
    return cw_output_write(list->output, job, items);
}
