/* Finds where JSON values end, without parsing them. Only quotes, backslashes, line ends and one kind of
 * bracket matter for that, so it marks those in 64 bytes at a time and jumps from mark to mark. That is
 * several times faster than the parser, and lets one thread feed many. It holds no more than the value at
 * hand. */
#include "json/stream.h"

#include <inttypes.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "json/nonfinite.h"
#include "json/write.h"

enum { RECORD_SEPARATOR = 0x1e };

static bool refill(cw_json_stream *stream) {
    if (stream->held.data) {
        stream->at = stream->held.data;
        stream->end = stream->held.data + stream->held.size;
        stream->held = (cw_span){0};
        if (stream->at != stream->end)
            return true;
    }
    cw_span ahead;
    cw_input_skip(stream->input, stream->start ? (size_t)(stream->end - stream->start) : 0);
    stream->start = NULL;
    stream->at = NULL;
    stream->end = NULL;
    CW_TRY(cw_input_peek(stream->input, 1, &ahead));
    stream->start = ahead.data;
    stream->at = ahead.data;
    stream->end = ahead.data + ahead.size;
    return true;
}

static bool is_space(char byte) {
    return byte == ' ' || byte == '\n' || byte == '\t' || byte == '\r' || byte == RECORD_SEPARATOR;
}

bool cw_json_stream_peek(cw_json_stream *stream, int *next) {
    for (;; stream->at++) {
        if (stream->at == stream->end)
            CW_TRY(refill(stream));
        *next = stream->at == stream->end ? CW_JSON_END : (uint8_t)*stream->at;
        if (*next == CW_JSON_END || !is_space(*stream->at))
            return true;
        stream->lines_before += *next == '\n';
    }
}

bool cw_json_stream_expect(cw_json_stream *stream, const char *choices, int *taken) {
    CW_TRY(cw_json_stream_peek(stream, taken));
    if (*taken > 0 && strchr(choices, *taken)) {
        stream->at++;
        return true;
    }
    if (*taken == CW_JSON_END)
        cw_error_set(CW_ERROR_INPUT, "the file is cut short; copy or write it again");
    else
        cw_error_set(CW_ERROR_INPUT, "not valid JSON for this format: expected `%c%s%s`, but found `%c`",
                     choices[0], choices[1] ? "` or `" : "", choices + 1,
                     *taken > ' ' && *taken <= '~' ? *taken : '?');
    return cw_fail_at("line %" PRIu64, cw_json_stream_line(stream));
}

/* Only the kind of bracket that opens the value is counted. The parser checks the other kind. */
typedef struct {
    char opener, closer;
    bool is_record, in_string, after_backslash, after_line_end, done;
    size_t depth;
    uint64_t lines;
} boundary_scan;

static boundary_scan start_scan(int first_byte, bool is_record) {
    if (first_byte == '[')
        return (boundary_scan){.opener = '[', .closer = ']', .is_record = is_record};
    return (boundary_scan){.opener = '{', .closer = '}', .is_record = is_record};
}

enum { BLOCK = 64 };

/* A bit for each quote, backslash, line end and counted bracket among up to BLOCK bytes. */
static inline uint64_t find_marks(const char *at, size_t size, char opener, char closer) {
    uint64_t marks = 0;
    size_t i = 0;
#ifdef __SSE2__
    for (; i + sizeof(__m128i) <= size; i += sizeof(__m128i)) {
        __v16qi bytes = (__v16qi)_mm_loadu_si128((const __m128i *)(at + i));
        __v16qi found =
            (bytes == '"') | (bytes == '\\') | (bytes == '\n') | (bytes == opener) | (bytes == closer);
        marks |= (uint64_t)(unsigned)_mm_movemask_epi8((__m128i)found) << i;
    }
#endif
    for (; i < size; i++) {
        bool is_mark = at[i] == '"' || at[i] == '\\' || at[i] == '\n' || at[i] == opener || at[i] == closer;
        marks |= (uint64_t)is_mark << i;
    }
    return marks;
}

/* False if the scan has ended, or has to look at the next byte. A line end in a string means that the string
 * is not closed. */
static inline bool pass_mark(boundary_scan *scan, char mark) {
    if (mark == '"') {
        scan->in_string = !scan->in_string;
        scan->done = scan->depth == 0 && !scan->in_string;
        return !scan->done;
    }
    if (mark == '\n') {
        scan->lines++;
        scan->done = scan->in_string;
        scan->after_line_end = scan->is_record;
        return !scan->done && !scan->after_line_end;
    }
    scan->after_backslash = mark == '\\';
    if (scan->after_backslash || scan->in_string)
        return !scan->after_backslash;
    scan->depth = mark == scan->opener ? scan->depth + 1 : scan->depth - 1;
    scan->done = scan->depth == 0;
    return !scan->done;
}

/* Returns where the value ends, or `end`. */
static const char *scan_brackets(boundary_scan *state, const char *at, const char *end) {
    boundary_scan scan = *state;
    while (!scan.done && at < end) {
        if (scan.after_backslash || scan.after_line_end) {
            scan.done = scan.after_line_end && (*at == '{' || *at == RECORD_SEPARATOR);
            if (scan.after_backslash && *at != '\n')
                at++;
            scan.after_backslash = false;
            scan.after_line_end = false;
            continue;
        }
        size_t size = CW_MIN((size_t)(end - at), BLOCK);
        uint64_t marks = size == BLOCK ? find_marks(at, BLOCK, scan.opener, scan.closer) /* unrolled */
                                       : find_marks(at, size, scan.opener, scan.closer);
        while (marks && pass_mark(&scan, at[__builtin_ctzll(marks)]))
            marks &= marks - 1; /* clears the lowest */
        at += marks ? (size_t)__builtin_ctzll(marks) + 1 : size;
    }
    *state = scan;
    return at;
}

/* A number or a word; instead of a record, the rest of the line. */
static const char *scan_word(boundary_scan *scan, const char *at, const char *end) {
    while (at < end && *at != '\n' &&
           (scan->is_record || !(is_space(*at) || *at == ',' || *at == ']' || *at == '}')))
        at++;
    scan->done = at < end;
    return at;
}

bool cw_json_stream_take(cw_json_stream *stream, bool is_record, cw_text *text) {
    int first;
    CW_TRY(cw_json_stream_peek(stream, &first));
    bool is_word = first != '{' && (is_record || (first != '[' && first != '"'));
    boundary_scan scan = start_scan(first, is_record);
    while (!scan.done && stream->at != stream->end) {
        const char *stop = is_word ? scan_word(&scan, stream->at, stream->end)
                                   : scan_brackets(&scan, stream->at, stream->end);
        cw_put_bytes(text, stream->at, (size_t)(stop - stream->at));
        if (text->failed)
            return cw_fail_at("line %" PRIu64
                              ", where a value starts that is very long or lacks a closing bracket",
                              cw_json_stream_line(stream));
        stream->at = stop;
        if (!scan.done)
            CW_TRY(refill(stream));
    }
    stream->lines_before += scan.lines;
    return true;
}

void cw_json_stream_put_back(cw_json_stream *stream, cw_span text) {
    stream->held = (cw_span){stream->at, (size_t)(stream->end - stream->at)};
    stream->at = text.data;
    stream->end = text.data + text.size;
    stream->lines_before -= cw_json_count_lines(text);
}

static const cw_json *read_value(cw_json_stream *stream, cw_text *text, cw_json_tree *tree) {
    int next;
    CW_TRY(cw_json_stream_peek(stream, &next));
    uint64_t line = cw_json_stream_line(stream);
    text->count = 0;
    CW_TRY(cw_json_stream_take(stream, false, text));
    cw_json_nonfinite nonfinite;
    const cw_json *value = cw_json_parse_lenient(tree, cw_text_span(text), &nonfinite, &line);
    if (value)
        cw_json_warn_of_nonfinite(stream->warnings, nonfinite.count);
    else
        cw_error_prefix("line %" PRIu64, line);
    return value;
}

bool cw_json_stream_object(cw_json_stream *stream, cw_json_member_visitor visit, void *context) {
    CW_AUTO cw_text text = {0};
    CW_AUTO_JSON_TREE tree = {0};
    int next;
    CW_TRY(cw_json_stream_expect(stream, "{", &next));
    CW_TRY(cw_json_stream_peek(stream, &next));
    if (next == '}')
        return cw_json_stream_expect(stream, "}", &next);
    do {
        CW_TRY(cw_json_stream_peek(stream, &next));
        if (next != '"')
            return cw_json_stream_expect(stream, "\"", &next);
        const cw_json *key = read_value(stream, &text, &tree);
        CW_TRY(key);
        CW_TRY(cw_json_stream_expect(stream, ":", &next));
        CW_TRY(visit(context, key));
        CW_TRY(cw_json_stream_expect(stream, ",}", &next));
    } while (next == ',');
    return true;
}

bool cw_json_stream_keep(cw_json_stream *stream, const cw_json *key, cw_text *members) {
    CW_AUTO cw_text text = {0};
    CW_AUTO_JSON_TREE tree = {0};
    const cw_json *value = read_value(stream, &text, &tree);
    CW_TRY(value);
    cw_json_put_comma(members);
    cw_put_span(members, key->text);
    cw_put_char(members, ':');
    cw_json_put_compact(members, value->text);
    return !members->failed;
}

static bool is_quoted(const char *start, const char *stop, const char *text) {
    return *start == '"' && stop - start >= 2 &&
           cw_span_is((cw_span){start + 1, (size_t)(stop - start - 2)}, text);
}

static const char *skip_separators(const char *at, const char *end) {
    while (at < end && (is_space(*at) || *at == ',' || *at == ':'))
        at++;
    return at;
}

static const char *skip_value(const char *at, const char *end) {
    boundary_scan scan = start_scan(*at, false);
    return *at == '{' || *at == '[' || *at == '"' ? scan_brackets(&scan, at, end) : scan_word(&scan, at, end);
}

/* Where the value of the member starts, or NULL. */
static const char *find_member(cw_span object, const char *name) {
    CW_TRY(object.size);
    const char *end = object.data + object.size;
    const char *at = skip_separators(object.data, end);
    CW_TRY(at < end && *at == '{');
    at = skip_separators(at + 1, end);
    while (at < end && *at == '"') {
        const char *key_end = skip_value(at, end);
        const char *value = skip_separators(key_end, end);
        CW_TRY(value < end);
        if (is_quoted(at, key_end, name))
            return value;
        at = skip_separators(skip_value(value, end), end);
    }
    return NULL;
}

bool cw_json_starts_with(cw_span start, const char *name, const char *value) {
    const char *given = find_member(start, name);
    return given && (!value || is_quoted(given, skip_value(given, start.data + start.size), value));
}

cw_span cw_json_peek_string(cw_span object, const char *name) {
    const char *given = find_member(object, name);
    if (!given || *given != '"')
        return CW_SPAN("");
    const char *closing_quote = skip_value(given, object.data + object.size) - 1;
    return (cw_span){given + 1, (size_t)(closing_quote - given - 1)};
}
