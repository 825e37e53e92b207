/* Parses one JSON value into a flat array of nodes. yajl checks the syntax and reports each token; a node
 * only records where that token stands, and nothing is decoded or copied until someone asks. It takes one
 * pass, and reuses its memory for the next value. */
#include "json/tree.h"

#include <assert.h>
#include <setjmp.h>
#include <yajl/yajl_parse.h>

/* What the bit fields of a node can hold. */
#define MAX_NODES (((size_t)1 << 28) - 1)
#define TYPE_MASK 7U

enum { SHOWN_AT_FAULT = 24 }; /* bytes */

typedef struct {
    cw_json_tree *tree;
    cw_span text;
    yajl_handle handle;
    bool at_end;      /* yajl is finishing a number that ends the text */
    const char *done; /* the end of the last token */
    uint32_t *depth;  /* points into `open`, which holds the nodes of the unclosed values */
    uint32_t open[CW_JSON_MAX_DEPTH + 1];
    jmp_buf no_memory;
} builder;

/* yajl does not check its allocations. They all come from the arena, so it is safe to jump out of it. */
static void *allocate(void *context, size_t size) {
    builder *build = context;
    size_t *block = cw_arena_allocate(&build->tree->arena, sizeof size + size);
    if (!block)
        longjmp(build->no_memory, 1);
    *block = size;
    return block + 1;
}

static void *reallocate(void *context, void *old, size_t size) {
    void *block = allocate(context, size);
    if (old) {
        size_t old_size = ((size_t *)old)[-1];
        memcpy(block, old, CW_MIN(size, old_size));
    }
    return block;
}

static void release(void *context, void *block) { (void)context, (void)block; }

static const char *token_end(builder *build) {
    size_t consumed = build->at_end ? build->text.size : yajl_get_bytes_consumed(build->handle);
    build->done = build->text.data + consumed;
    return build->done;
}

static inline bool add_node(builder *build, cw_json_type type, const char *start, size_t size, bool escapes) {
    cw_json_tree *tree = build->tree;
    if (tree->nodes.count == tree->nodes.capacity) {
        if (tree->nodes.count > MAX_NODES / 2)
            return cw_fail("one JSON value has too many parts; split it");
        CW_TRY(cw_reserve(&tree->nodes, tree->nodes.count + 1));
    }
    tree->nodes.items[tree->nodes.count++] =
        (cw_json){.text = {start, size}, .type = type & TYPE_MASK, .has_escapes = escapes, .extent = 1};
    tree->nodes.items[*build->depth].count++;
    return true;
}

static inline bool add_token(builder *build, cw_json_type type, size_t size) {
    return add_node(build, type, token_end(build) - size, size, false);
}

static int on_null(void *build) { return add_token(build, CW_JSON_NULL, strlen("null")); }

static int on_boolean(void *build, int truth) {
    return add_token(build, truth ? CW_JSON_TRUE : CW_JSON_FALSE, strlen(truth ? "true" : "false"));
}

static int on_number(void *build, const char *digits, size_t size) {
    (void)digits;
    return add_token(build, CW_JSON_NUMBER, size);
}

/* yajl's decoding of escapes loses lone surrogates, so only the bounds of the string are taken from it. */
static int on_string(void *context, const unsigned char *decoded, size_t size) {
    builder *build = context;
    const char *previous_end = build->done;
    const char *end = token_end(build);
    bool escapes = (const char *)decoded != end - 1 - size; /* else yajl points into the text */
    const char *start = escapes ? memchr(previous_end, '"', (size_t)(end - previous_end)) : end - size - 2;
    return add_node(build, CW_JSON_STRING, start, (size_t)(end - start), escapes);
}

static inline bool open_value(builder *build, cw_json_type type) {
    if (build->depth == build->open + CW_JSON_MAX_DEPTH)
        return cw_fail("the JSON is nested more than %d levels deep", CW_JSON_MAX_DEPTH);
    CW_TRY(add_token(build, type, 1));
    build->depth++;
    *build->depth = (uint32_t)build->tree->nodes.count - 1;
    return true;
}

static int on_array(void *build) { return open_value(build, CW_JSON_ARRAY); }
static int on_object(void *build) { return open_value(build, CW_JSON_OBJECT); }

static int on_close(void *context) {
    builder *build = context;
    assert(build->depth > build->open);
    size_t index = *build->depth--;
    cw_json *node = &build->tree->nodes.items[index];
    node->text.size = (size_t)(token_end(build) - node->text.data);
    if (node->type == CW_JSON_OBJECT)
        node->count /= 2; /* keys were counted too */
    node->extent = (build->tree->nodes.count - index) & MAX_NODES;
    return true;
}

static const yajl_callbacks callbacks = {
    .yajl_null = on_null,
    .yajl_boolean = on_boolean,
    .yajl_number = on_number,
    .yajl_string = on_string,
    .yajl_map_key = on_string,
    .yajl_start_map = on_object,
    .yajl_start_array = on_array,
    .yajl_end_map = on_close,
    .yajl_end_array = on_close,
};

/* The text after the last good token, up to the end of its line. */
static cw_span text_at_fault(const builder *build) {
    const char *start = build->done;
    const char *end = build->text.data + build->text.size;
    while (start < end && *start && strchr(" \t\r\n,:", *start))
        start++;
    const char *stop = start;
    while (stop < end && (uint8_t)*stop >= ' ' &&
           (stop < start + SHOWN_AT_FAULT || cw_continues_character(*stop)))
        stop++;
    return (cw_span){start, (size_t)(stop - start)};
}

static bool fail_syntax(builder *build) {
    cw_span near = text_at_fault(build);
    build->tree->fault_offset = (size_t)((build->at_end ? build->done : near.data) - build->text.data);
    if (build->at_end)
        return cw_fail("the JSON is cut short");
    const char *message = (const char *)yajl_get_error(build->handle, 0, NULL, 0);
    const char *cause = strchr(message, ':') ? strchr(message, ':') + 2 : message;
    size_t size = strcspn(cause, "\n");
    if (size && cause[size - 1] == '.')
        size--;
    return cw_fail("not valid JSON at `%.*s`: %.*s", CW_SHOW(near), (int)size, cause);
}

/* Node 0 is a holder that the root counts itself into. */
static bool build_tree(builder *build) {
    yajl_alloc_funcs memory = {.malloc = allocate, .realloc = reallocate, .free = release, .ctx = build};
    if (setjmp(build->no_memory))
        return false;
    build->handle = yajl_alloc(&callbacks, &memory, build);
    yajl_status status = yajl_parse(build->handle, (const unsigned char *)build->text.data, build->text.size);
    if (status == yajl_status_ok) {
        build->at_end = true;
        status = yajl_complete_parse(build->handle);
    }
    if (status == yajl_status_error)
        return fail_syntax(build);
    build->tree->fault_offset = (size_t)(build->done - build->text.data);
    return status == yajl_status_ok;
}

static const cw_json *parse(cw_json_tree *tree, cw_span text) {
    builder build; /* not cleared, for speed */
    build.tree = tree;
    build.text = text.data ? text : CW_SPAN("");
    build.at_end = false;
    build.done = build.text.data;
    build.depth = build.open;
    *build.depth = 0;
    tree->nodes.count = 0;
    tree->fault_offset = 0;
    CW_TRY(cw_push(&tree->nodes, (cw_json){0}));
    CW_TRY(build_tree(&build));
    return &tree->nodes.items[1];
}

const cw_json *cw_json_parse(cw_json_tree *tree, cw_span text) {
    cw_arena_clear(&tree->arena);
    return parse(tree, text);
}

const cw_json *cw_json_parse_members(cw_json_tree *tree, cw_span members) {
    cw_arena_clear(&tree->arena);
    char *object = cw_arena_allocate(&tree->arena, members.size + 2);
    CW_TRY(object);
    object[0] = '{';
    if (members.size)
        memcpy(object + 1, members.data, members.size);
    object[members.size + 1] = '}';
    return parse(tree, (cw_span){object, members.size + 2});
}

uint64_t cw_json_count_lines(cw_span text) {
    uint64_t lines = 0;
    for (size_t i = 0; text.data && i < text.size; i++)
        lines += text.data[i] == '\n';
    return lines;
}

void cw_json_tree_free(cw_json_tree *tree) {
    cw_free(tree->nodes.items);
    cw_free(tree->rewritten.items);
    cw_arena_free(&tree->arena);
    *tree = (cw_json_tree){0};
}
