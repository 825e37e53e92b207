/* Finds where the members of a document end. That takes only the depth of its elements, for which the scan
 * has to know tags, quotes, comments, CDATA and processing instructions, and nothing else. It is several
 * times faster than a parser, so one thread can feed many. Whether the text is well-formed is left to them.
 */
#include "formats/citygml/cut.h"

#include "io/lines.h"

typedef enum { START_TAG, END_TAG, EMPTY_TAG, OTHER_MARKUP } markup_kind;

uint64_t cw_gml_count_lines(cw_span text) {
    enum { STRIDE = 32 }; /* a loop of fixed length becomes vector instructions */
    uint64_t lines = 0;
    size_t at = 0;
    for (; at + STRIDE <= text.size; at += STRIDE) {
        uint8_t in_stride = 0;
        for (size_t i = 0; i < STRIDE; i++)
            in_stride = (uint8_t)(in_stride + (text.data[at + i] == '\n'));
        lines += in_stride;
    }
    for (; at < text.size; at++)
        lines += text.data[at] == '\n';
    return lines;
}

static bool starts_with(const char *at, const char *end, const char *start) {
    return (size_t)(end - at) >= strlen(start) && memcmp(at, start, strlen(start)) == 0;
}

/* These give where something ends, or NULL if that is not within the text. */

static const char *past(const char *at, const char *end, const char *closer) {
    const char *found = memmem(at, (size_t)(end - at), closer, strlen(closer));
    return found ? found + strlen(closer) : NULL;
}

/* A document type ends, for this purpose, where its own declarations begin. */
static const char *past_quoted_tag(const char *at, const char *end) {
    for (; at < end; at++) {
        if (*at == '>' || *at == '[')
            return at + 1;
        if (*at == '"' || *at == '\'')
            at = memchr(at + 1, *at, (size_t)(end - at - 1));
        CW_TRY(at);
    }
    return NULL;
}

static const char *past_markup(const char *at, const char *end, markup_kind *kind) {
    CW_TRY(end - at >= 2);
    *kind = OTHER_MARKUP;
    if (at[1] == '/') {
        *kind = END_TAG;
        const char *closer = memchr(at, '>', (size_t)(end - at));
        return closer ? closer + 1 : NULL;
    }
    if (at[1] == '?')
        return past(at + 2, end, "?>");
    if (at[1] == '!' && starts_with(at, end, "<!--"))
        return past(at + strlen("<!--"), end, "-->");
    if (at[1] == '!' && starts_with(at, end, "<![")) /* CDATA */
        return past(at, end, "]]>");
    const char *after = past_quoted_tag(at, end);
    if (after && at[1] != '!')
        *kind = after[-2] == '/' ? EMPTY_TAG : START_TAG;
    return after;
}

cw_span cw_gml_find_root(cw_span start) {
    start = cw_trim(start);
    const char *end = start.data + start.size;
    const char *at = start.size > 0 && start.data[0] == '<' ? start.data : NULL;
    while (at && end - at >= 2) {
        markup_kind kind;
        const char *after = past_markup(at, end, &kind);
        if (at[1] != '!' && at[1] != '?')
            return (cw_span){at, (size_t)((after ? after : end) - at)};
        at = after ? memchr(after, '<', (size_t)(end - after)) : NULL;
    }
    return (cw_span){0};
}

/* How many bytes of the block are passed. `is_done` tells that the scan has reached the end of a member with
 * `enough` bytes behind it, or the start or end of the root. */
static size_t scan(cw_gml_cutter *cutter, cw_span block, size_t enough, bool *is_done) {
    const char *end = block.data + block.size;
    const char *at = block.data;
    while (!*is_done) {
        at = memchr(at, '<', (size_t)(end - at));
        if (!at)
            return block.size;
        markup_kind kind;
        const char *after = past_markup(at, end, &kind);
        if (!after)
            break;
        if (kind == END_TAG && cutter->depth <= 1) {
            cutter->has_ended = true;
            *is_done = true;
            break;
        }
        bool starts_element = kind == START_TAG || kind == EMPTY_TAG;
        bool is_root = starts_element && cutter->depth == 0;
        cutter->members += starts_element && cutter->depth == 1;
        cutter->depth += kind == START_TAG;
        cutter->depth -= kind == END_TAG;
        cutter->has_ended = is_root && kind == EMPTY_TAG;
        at = after;
        *is_done = is_root || (cutter->depth == 1 && (size_t)(at - block.data) >= enough);
    }
    return (size_t)(at - block.data);
}

bool cw_gml_cut_members(cw_gml_cutter *cutter, size_t enough, size_t most, cw_text *text) {
    size_t wanted = 1;
    for (bool is_done = cutter->has_ended; !is_done;) {
        cw_span block;
        CW_TRY(cw_input_peek(cutter->input, wanted, &block));
        size_t passed = scan(cutter, block, enough - CW_MIN(enough, text->count), &is_done);
        if (!is_done && passed == 0 && block.size < wanted) {
            cutter->has_ended = true;
            cutter->is_cut_short = true;
            passed = block.size;
        }
        cw_put_bytes(text, block.data, passed);
        CW_TRY(!text->failed);
        cutter->line += cw_gml_count_lines((cw_span){block.data, passed});
        cw_input_skip(cutter->input, passed);
        wanted = 2 * (block.size - passed) + 1;
        is_done |= cutter->has_ended || (cutter->depth > 1 && text->count >= most);
    }
    return true;
}

bool cw_gml_cut_head(cw_gml_cutter *cutter, cw_text *text) { return cw_gml_cut_members(cutter, 0, 0, text); }
