/* One JSON value in memory, parsed by yajl. Every node borrows its text as it was written, so numbers
 * and strings that are only passed on never change. A tree takes 24 bytes for each value and key. */
#pragma once

#include "base/arena.h"

enum { CW_JSON_MAX_DEPTH = 256 };

typedef enum {
    CW_JSON_NULL,
    CW_JSON_FALSE,
    CW_JSON_TRUE,
    CW_JSON_NUMBER,
    CW_JSON_STRING,
    CW_JSON_ARRAY,
    CW_JSON_OBJECT,
} cw_json_type;

/* Nodes lie in a row, in the order of the text. A member's key is the node before its value. */
typedef struct {
    cw_span text;   /* with its quotes or brackets */
    uint32_t count; /* of elements or members */
    unsigned type : 3, has_escapes : 1;
    unsigned extent : 28; /* nodes in the value, itself included */
} cw_json;

/* A zeroed tree is ready to parse into. Each parse ends the nodes and the arena of the one before. */
typedef struct {
    CW_ARRAY(cw_json) nodes;
    cw_arena arena;      /* the caller may use it too */
    size_t fault_offset; /* where the last parse failed */
    cw_text rewritten;   /* for json/nonfinite.h */
} cw_json_tree;

void cw_json_tree_free(cw_json_tree *tree);
#define CW_AUTO_JSON_TREE CW_SCOPED(cw_json_tree_free) cw_json_tree

/* The root, or NULL. The text has to outlive the nodes. */
const cw_json *cw_json_parse(cw_json_tree *tree, cw_span text);

/* The same for members without braces, as features keep them; the root is an object. */
const cw_json *cw_json_parse_members(cw_json_tree *tree, cw_span members);

/* The number of line ends in the text. */
uint64_t cw_json_count_lines(cw_span text);

/* These tests take NULL, which stands for a missing member. */
static inline bool cw_json_has_type(const cw_json *value, cw_json_type type) {
    return value && value->type == type;
}
static inline bool cw_json_is_array(const cw_json *value) { return cw_json_has_type(value, CW_JSON_ARRAY); }
static inline bool cw_json_is_object(const cw_json *value) { return cw_json_has_type(value, CW_JSON_OBJECT); }
static inline bool cw_json_is_string(const cw_json *value) { return cw_json_has_type(value, CW_JSON_STRING); }
static inline bool cw_json_is_number(const cw_json *value) { return cw_json_has_type(value, CW_JSON_NUMBER); }
static inline bool cw_json_is_given(const cw_json *value) { return value && value->type != CW_JSON_NULL; }

/* The first element of an array or the first value of an object, and the one after `item`; else NULL. */
static inline const cw_json *cw_json_first(const cw_json *parent) {
    return parent && parent->count ? parent + 1 + (parent->type == CW_JSON_OBJECT) : NULL;
}

static inline const cw_json *cw_json_next(const cw_json *parent, const cw_json *item) {
    const cw_json *next = item + item->extent;
    return next < parent + parent->extent ? next + (parent->type == CW_JSON_OBJECT) : NULL;
}

// NOLINTBEGIN(bugprone-macro-parentheses): `item` is declared here
#define CW_JSON_EACH(item, parent)                                                                           \
    for (const cw_json *item = cw_json_first(parent); item; item = cw_json_next(parent, item))
// NOLINTEND(bugprone-macro-parentheses)

/* The key, a string, of a value that is a member of an object. */
static inline const cw_json *cw_json_key(const cw_json *member) { return member - 1; }

/* What stands between the quotes or brackets, as written. */
static inline cw_span cw_json_inside(const cw_json *value) {
    return (cw_span){value->text.data + 1, value->text.size - 2};
}
