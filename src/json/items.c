/* Reads a long JSON list on all threads. One thread at a time cuts a run of items off the stream, which
 * needs only their quotes and brackets; parsing them, which costs far more, happens in parallel. Each
 * thread holds one run. */
#include "json/items.h"

#include <assert.h>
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

enum { BYTES_PER_ROW_OF_CHUNK = 8 };

static const struct {
    const char *opener, *closer;
    const char *after_item;
} punctuation[] = {
    [CW_JSON_ELEMENTS] = {.opener = "[", .closer = "]", .after_item = ",]"},
    [CW_JSON_MEMBERS] = {.opener = "{", .closer = "}", .after_item = ",}"},
};

static bool stop_before(list_walk *walk, cw_span record) {
    cw_text *stopper = walk->reader.stopper;
    stopper->count = 0;
    cw_put_span(stopper, record);
    CW_TRY(!stopper->failed);
    cw_json_stream_put_back(walk->stream, cw_text_span(stopper));
    walk->ended = true;
    return true;
}

static bool take_key(cw_json_stream *stream, cw_text *text) {
    int next;
    CW_TRY(cw_json_stream_peek(stream, &next));
    if (next != '"')
        return cw_json_stream_expect(stream, "\"", &next);
    CW_TRY(cw_json_stream_take(stream, false, text));
    return cw_json_stream_expect(stream, ":", &next);
}

/* Finds out whether another item follows. */
static bool pass_separator(list_walk *walk) {
    int next;
    if (walk->reader.kind == CW_JSON_RECORDS) {
        CW_TRY(cw_json_stream_peek(walk->stream, &next));
        walk->ended = next == CW_JSON_END;
    } else {
        CW_TRY(cw_json_stream_expect(walk->stream, punctuation[walk->reader.kind].after_item, &next));
        walk->ended = next != ',';
    }
    return true;
}

static bool take_item(list_walk *walk, item_run *run) {
    cw_json_stream *stream = walk->stream;
    cw_json_list_kind kind = walk->reader.kind;
    if (kind == CW_JSON_MEMBERS)
        CW_TRY(take_key(stream, &run->text));
    int next;
    CW_TRY(cw_json_stream_peek(stream, &next));
    bool is_missing = next == ',' || next == ']' || next == '}';
    if (is_missing && kind != CW_JSON_RECORDS) /* a comma too many is no feature that could be skipped */
        return cw_json_stream_expect(stream, "{[", &next);
    item_bounds item = {.key_end = run->text.count, .line = cw_json_stream_line(stream)};
    CW_TRY(cw_json_stream_take(stream, kind == CW_JSON_RECORDS, &run->text));
    item.end = run->text.count;
    cw_span text = {run->text.items + item.key_end, item.end - item.key_end};
    if (walk->reader.stops_at && walk->reader.stops_at(text))
        return stop_before(walk, text);
    CW_TRY(cw_push(&run->items, item));
    return pass_separator(walk);
}

static bool take_run(void *context, cw_job *job) {
    list_walk *walk = context;
    item_run *run = &walk->runs[job->worker];
    size_t run_bytes = BYTES_PER_ROW_OF_CHUNK * cw_chunk_rows(walk->reader.space);
    run->text.count = 0;
    run->items.count = 0;
    run->items_before = walk->reader.items_before;
    while (!walk->ended && run->text.count + run->items.count * sizeof(item_bounds) < run_bytes) {
        if (!take_item(walk, run)) {
            run->fault = *cw_last_error();
            run->is_broken = true;
            walk->ended = true;
        }
    }
    walk->reader.items_before += run->items.count;
    job->last = walk->ended;
    return true;
}

static bool read_name(item_run *run, cw_span key, cw_span *name) {
    if (key.size == 0)
        return true;
    const cw_json *string = cw_json_parse(&run->key_tree, key);
    CW_TRY(string);
    return cw_json_string(string, &run->key_tree.arena, name);
}

/* A failure moves `line` on to the fault. */
static bool read_value(const list_walk *walk, item_run *run, cw_span text, cw_json_item *item,
                       uint64_t *line) {
    cw_json_nonfinite nonfinite;
    item->value = cw_json_parse_lenient(&run->tree, text, &nonfinite, line);
    CW_TRY(item->value);
    if (walk->reader.read(walk->reader.context, item)) {
        cw_json_warn_of_nonfinite(walk->stream->warnings, nonfinite.count);
        return true;
    }
    if (nonfinite.count == 0)
        return false;
    *line += cw_json_count_lines((cw_span){text.data, (size_t)(nonfinite.first.data - text.data)});
    return cw_fail_at("not valid JSON at `%.*s`, and with null in its place", CW_SHOW(nonfinite.first));
}

static bool read_item(const list_walk *walk, item_run *run, size_t index, unsigned worker) {
    const cw_json_list_reader *reader = &walk->reader;
    item_bounds bounds = run->items.items[index];
    size_t start = index ? run->items.items[index - 1].end : 0;
    cw_span key = {run->text.items + start, bounds.key_end - start};
    cw_span text = {run->text.items + bounds.key_end, bounds.end - bounds.key_end};
    cw_json_item item = {.line = bounds.line, .worker = worker, .arena = &run->tree.arena};
    if (read_name(run, key, &item.name) && read_value(walk, run, text, &item, &bounds.line))
        return true;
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
    if (run->is_broken) {
        *cw_last_error() = run->fault;
        return false;
    }
    return walk->reader.end_run(walk->reader.context, job);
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

static bool enter_list(list_walk *walk) {
    int next;
    if (walk->reader.kind == CW_JSON_RECORDS)
        return pass_separator(walk);
    const char *closer = punctuation[walk->reader.kind].closer;
    CW_TRY(cw_json_stream_expect(walk->stream, punctuation[walk->reader.kind].opener, &next));
    CW_TRY(cw_json_stream_peek(walk->stream, &next));
    walk->ended = next == *closer || next == CW_JSON_END;
    if (walk->ended)
        return cw_json_stream_expect(walk->stream, closer, &next);
    return true;
}

bool cw_json_read_items(cw_json_stream *stream, cw_json_list_reader reader) {
    CW_SCOPED(free_runs) list_walk walk = {.reader = reader, .stream = stream};
    CW_TRY(enter_list(&walk));
    if (walk.ended)
        return true;
    walk.runs = cw_allocate_zeroed(reader.workers * sizeof *walk.runs);
    CW_TRY(walk.runs);
    return cw_parallel(
        (cw_work){.workers = reader.workers, .take = take_run, .run = read_run, .context = &walk});
}

bool cw_json_write_items(cw_json_list_writer *list, cw_job *job, cw_text *items) {
    if (items->count && !list->has_items) {
        assert(items->failed || items->items[0] == ',');
        if (job)
            CW_TRY(cw_gate_enter(job, 0)); /* the turn lasts until the text is written */
        if (!atomic_exchange(&list->has_items, true)) {
            items->count--;
            memmove(items->items, items->items + 1, items->count);
        }
    }
    return cw_output_write(list->output, job, items);
}
