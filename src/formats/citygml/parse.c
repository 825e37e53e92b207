/* Builds the tree of each member from the events of expat, which loads nothing that a document names.
 * Prefixes are resolved here, since each run has to start under those of the root. Lines are counted here
 * too: expat would go through all text a second time for that. */
#include "formats/citygml/parse.h"

#include <expat.h>
#include <inttypes.h>

#include "base/hash.h"
#include "formats/citygml/cut.h"
#include "io/lines.h"

enum { MOST_BINDINGS = 1024 };

/* Each later one is a piece, whose reader passes over these in search of the material. */
enum { MOST_KEPT_TARGETS = 32 };

typedef struct {
    cw_gml_node *node, *last_child;
    size_t child_count, binding_count;
    cw_arena before; /* the arena as it was without this element */
} open_element;

struct cw_gml_parser {
    XML_Parser expat;
    cw_gml_tree *tree;
    cw_gml_handlers handlers;
    const cw_gml_scope *scope;
    cw_gml_scope *head; /* the same, while the root is still to come */
    CW_ARRAY(cw_gml_binding) bindings;
    open_element open[CW_GML_MOST_DEPTH]; /* the root has no node */
    size_t depth;
    uint64_t members;
    bool is_in_appearance, is_in_leaf, has_failed;
    cw_text text;

    /* The text that is being parsed, from the byte on whose line is known. */
    cw_span uncounted;
    uint64_t counted_bytes, line;
};

void cw_gml_scope_free(cw_gml_scope *scope) {
    cw_free(scope->bindings.items);
    cw_arena_free(&scope->arena);
    *scope = (cw_gml_scope){0};
}

static uint64_t current_line(cw_gml_parser *parser) {
    XML_Index index = XML_GetCurrentByteIndex(parser->expat);
    size_t passed = index > (XML_Index)parser->counted_bytes ? (size_t)index - parser->counted_bytes : 0;
    passed = CW_MIN(passed, parser->uncounted.size);
    parser->line += cw_gml_count_lines((cw_span){parser->uncounted.data, passed});
    parser->counted_bytes += passed;
    parser->uncounted = (cw_span){parser->uncounted.data + passed, parser->uncounted.size - passed};
    return parser->line;
}

#define fail_here(parser) cw_fail_at("line %" PRIu64, current_line(parser))

static void go_on_if(cw_gml_parser *parser, bool is_sound) {
    if (is_sound)
        return;
    parser->has_failed = true;
    XML_StopParser(parser->expat, XML_FALSE);
}

/* Cuts the prefix off a name. */
static cw_span take_prefix(cw_span *name) {
    const char *colon = memchr(name->data, ':', name->size);
    cw_span prefix = {name->data, colon ? (size_t)(colon - name->data) : 0};
    if (colon)
        *name = (cw_span){colon + 1, name->size - prefix.size - 1};
    return prefix;
}

static bool bind_prefix(cw_gml_parser *parser, cw_span prefix, const char *uri) {
    if (parser->bindings.count == MOST_BINDINGS)
        return cw_fail("over %d namespaces are declared at once; remove those that are not used",
                       MOST_BINDINGS);
    return cw_push(&parser->bindings, (cw_gml_binding){.prefix = cw_hash(prefix.data, prefix.size, 0),
                                                       .space = cw_gml_space_of(cw_span_of(uri))});
}

static const cw_gml_name *resolve_name(cw_gml_parser *parser, cw_span name) {
    cw_span prefix = take_prefix(&name);
    uint64_t hash = cw_hash(prefix.data, prefix.size, 0);
    for (size_t i = parser->bindings.count; i-- > 0;)
        if (parser->bindings.items[i].prefix == hash)
            return cw_gml_name_of(&parser->tree->names, parser->bindings.items[i].space, name);
    if (prefix.size == 0)
        return cw_gml_name_of(&parser->tree->names, CW_SPACE_OTHER, name);
    cw_error_set(CW_ERROR_INPUT, "the prefix \"%.*s\" has no namespace; declare it on the root element",
                 CW_SHOW(prefix));
    return NULL;
}

typedef struct {
    bool has_id, has_link, has_setting;
} attribute_survey;

static bool keep_attributes(cw_gml_parser *parser, const char **attributes, cw_gml_node *node,
                            attribute_survey *seen) {
    cw_text *list = &parser->text;
    list->count = 0;
    for (; *attributes; attributes += 2) {
        cw_span local = cw_span_of(attributes[0]);
        cw_span prefix = take_prefix(&local);
        if (cw_span_is(prefix.size ? prefix : local, "xmlns")) {
            CW_TRY(bind_prefix(parser, prefix.size ? local : prefix, attributes[1]));
        } else if (local.size > 0) {
            seen->has_id |= cw_span_is(local, "id");
            seen->has_link |= cw_span_is(local, "href");
            seen->has_setting |= cw_span_is(local, "srsName") || cw_span_is(local, "srsDimension");
            cw_put_bytes(list, local.data, local.size + 1);
            cw_put_bytes(list, attributes[1], strlen(attributes[1]) + 1);
        }
    }
    if (list->count == 0)
        return !list->failed;
    cw_span kept;
    CW_TRY(cw_arena_take(&parser->tree->arena, list, &kept));
    node->attributes = kept.data;
    return true;
}

static uint8_t dimension_of(const cw_gml_node *node, uint8_t otherwise) {
    cw_span given = cw_gml_attribute(node, "srsDimension");
    int64_t dimension;
    if (!given.size || !cw_word_to_integer(cw_trim(given), &dimension) || dimension <= 0)
        return otherwise;
    return (uint8_t)CW_MIN(dimension, UINT8_MAX);
}

static bool take_system(const cw_gml_node *node, cw_arena *arena, cw_gml_setting *setting) {
    cw_span system = cw_gml_attribute(node, "srsName");
    if (system.size == 0 || (setting->system && cw_span_is(system, setting->system)))
        return true;
    setting->system = cw_arena_copy(arena, system.data, system.size + 1);
    return setting->system != NULL;
}

bool cw_gml_apply_envelope(const cw_gml_node *envelope, cw_arena *arena, cw_gml_setting *setting) {
    setting->envelope_dimension = dimension_of(envelope, setting->envelope_dimension);
    return take_system(envelope, arena, setting);
}

static bool settle(cw_gml_parser *parser, cw_gml_node *node) {
    cw_arena *arena = &parser->tree->arena;
    cw_gml_setting setting = *node->setting;
    cw_gml_node *holder = node;
    bool bounds_element = cw_gml_word_of(node) == CW_WORD_ENVELOPE && node->parent &&
                          cw_gml_word_of(node->parent) == CW_WORD_BOUNDS && node->parent->parent;
    if (bounds_element && !parser->is_in_appearance) {
        holder = node->parent->parent;
        CW_TRY(cw_gml_apply_envelope(node, arena, &setting));
    } else {
        setting.dimension = dimension_of(node, setting.dimension);
        CW_TRY(take_system(node, arena, &setting));
    }
    holder->setting = cw_arena_copy(arena, &setting, sizeof setting);
    return holder->setting != NULL;
}

static bool start_root(cw_gml_parser *parser, const char *name, const char **attributes) {
    cw_gml_scope *scope = parser->head;
    cw_gml_node root = {0};
    CW_TRY(keep_attributes(parser, attributes, &root, &(attribute_survey){0}));
    root.name = resolve_name(parser, cw_span_of(name));
    CW_TRY(root.name);
    if (root.name->kind)
        return cw_fail("its root element is a %s; put that in a cityObjectMember of a CityModel", name);
    scope->setting.dimension = dimension_of(&root, 0);
    CW_TRY(take_system(&root, &scope->arena, &scope->setting));
    parser->head = NULL;
    return cw_append(&scope->bindings, parser->bindings.items, parser->bindings.count);
}

static bool start_node(cw_gml_parser *parser, const char *name, const char **attributes, open_element *self) {
    cw_gml_tree *tree = parser->tree;
    cw_gml_node *parent = self[-1].node;
    uint64_t line = current_line(parser);
    if (!parent) {
        tree->line = line;
        tree->number = ++parser->members;
    }
    cw_gml_node *node = cw_arena_array(&tree->arena, cw_gml_node, 1);
    CW_TRY(node);
    *node = (cw_gml_node){.parent = parent,
                          .setting = parent ? parent->setting : &parser->scope->setting,
                          .line = (uint32_t)CW_MIN(line - tree->line, UINT32_MAX)};
    self->node = node;
    tree->node_count++;

    attribute_survey seen = {0};
    CW_TRY(!*attributes || keep_attributes(parser, attributes, node, &seen));
    node->name = resolve_name(parser, cw_span_of(name));
    CW_TRY(node->name);
    CW_TRY(!seen.has_setting || settle(parser, node));
    if (!parent)
        parser->is_in_appearance = cw_gml_word_of(node) == CW_WORD_APPEARANCE;
    if (parser->is_in_appearance)
        return true;
    CW_TRY(!seen.has_id || cw_gml_tree_register(tree, node));
    CW_TRY(!seen.has_link || cw_push(&tree->links, node));
    return cw_gml_word_of(node) != CW_WORD_SURFACE_DATA || cw_push(&tree->surface_data, node);
}

static bool start_element(cw_gml_parser *parser, const char *name, const char **attributes) {
    if (parser->depth == CW_GML_MOST_DEPTH)
        return cw_fail("its elements lie over %d deep in each other", CW_GML_MOST_DEPTH);
    open_element *self = &parser->open[parser->depth++];
    *self = (open_element){.binding_count = parser->bindings.count, .before = parser->tree->arena};
    if (parser->depth == 1)
        return !parser->head || start_root(parser, name, attributes);
    CW_TRY(start_node(parser, name, attributes, self));
    parser->is_in_leaf = true;
    parser->text.count = 0;
    return true;
}

static bool keep_text(cw_gml_parser *parser, cw_gml_node *node) {
    cw_text *text = &parser->text;
    CW_TRY(!text->failed);
    if (text->count > UINT32_MAX)
        return cw_fail("an element has over 4 GiB of text") || fail_here(parser);
    node->text = text->count ? cw_arena_copy(&parser->tree->arena, text->items, text->count) : "";
    node->text_size = (uint32_t)text->count;
    return node->text != NULL;
}

static bool is_piece(const open_element *self) {
    cw_gml_word word = cw_gml_word_of(self->node);
    if (word == CW_WORD_SURFACE_DATA)
        return true;
    const cw_gml_node *holder = self->node->parent->parent;
    return word == CW_WORD_TARGET && self[-1].child_count >= MOST_KEPT_TARGETS && holder &&
           cw_gml_word_of(holder) == CW_WORD_SURFACE_DATA;
}

static bool end_element(cw_gml_parser *parser) {
    open_element *self = &parser->open[--parser->depth];
    cw_gml_node *node = self->node;
    if (!node)
        return true;
    parser->bindings.count = self->binding_count;
    CW_TRY(!parser->is_in_leaf || keep_text(parser, node));
    parser->is_in_leaf = false;
    if (!node->parent) {
        parser->tree->root = node;
        CW_TRY(parser->handlers.member(parser->handlers.context));
        cw_gml_tree_clear(parser->tree);
    } else if (parser->is_in_appearance && is_piece(self)) {
        CW_TRY(parser->handlers.piece(parser->handlers.context, node));
        cw_arena_rewind(&parser->tree->arena, self->before);
    } else {
        open_element *outer = self - 1;
        *(outer->last_child ? &outer->last_child->next : &outer->node->first) = node;
        outer->last_child = node;
        outer->child_count++;
    }
    return true;
}

static void on_start(void *context, const char *name, const char **attributes) {
    cw_gml_parser *parser = context;
    if (!parser->has_failed)
        go_on_if(parser, start_element(parser, name, attributes) || fail_here(parser));
}

static void on_end(void *context, const char *name) {
    cw_gml_parser *parser = context;
    (void)name;
    if (!parser->has_failed)
        go_on_if(parser, end_element(parser));
}

static void on_text(void *context, const char *text, int size) {
    cw_gml_parser *parser = context;
    if (parser->is_in_leaf)
        cw_put_bytes(&parser->text, text, (size_t)size);
}

#define EXPANDING_ADVICE "if you trust it, xmllint --noent --dtdattr --dropdtd does that"

static void on_entity(void *context, const char *name, int is_parameter, const char *value, int size,
                      const char *base, const char *system_id, const char *public_id, const char *notation) {
    (void)is_parameter, (void)value, (void)size, (void)base, (void)system_id, (void)public_id, (void)notation;
    go_on_if(context,
             cw_fail("it declares the entity %s, and those are never expanded; " EXPANDING_ADVICE, name) ||
                 fail_here(context));
}

static void on_attribute_list(void *context, const char *element, const char *name, const char *type,
                              const char *fallback, int is_required) {
    (void)element, (void)type, (void)is_required;
    if (fallback)
        go_on_if(
            context,
            cw_fail("it declares a default for %s, and those are never filled in; " EXPANDING_ADVICE, name) ||
                fail_here(context));
}

cw_gml_parser *cw_gml_parser_open(cw_gml_tree *tree, cw_gml_handlers handlers) {
    static const XML_Memory_Handling_Suite counted = {cw_allocate, cw_reallocate, cw_free};
    cw_gml_parser *parser = cw_allocate_zeroed(sizeof *parser);
    CW_TRY(parser);
    parser->tree = tree;
    parser->handlers = handlers;
    parser->expat = XML_ParserCreate_MM("UTF-8", &counted, NULL);
    if (!parser->expat)
        cw_gml_parser_close(&parser);
    return parser;
}

void cw_gml_parser_close(cw_gml_parser **parser) {
    if (!*parser)
        return;
    XML_ParserFree((*parser)->expat);
    cw_free((*parser)->bindings.items);
    cw_free((*parser)->text.items);
    cw_free(*parser);
    *parser = NULL;
}

static void reset(cw_gml_parser *parser, const cw_gml_scope *scope) {
    XML_ParserReset(parser->expat, "UTF-8");
    XML_SetUserData(parser->expat, parser);
    XML_SetElementHandler(parser->expat, on_start, on_end);
    XML_SetCharacterDataHandler(parser->expat, on_text);
    XML_SetEntityDeclHandler(parser->expat, on_entity);
    XML_SetAttlistDeclHandler(parser->expat, on_attribute_list);
    parser->scope = scope;
    parser->bindings.count = 0;
    parser->depth = 0;
    parser->counted_bytes = 0;
    parser->uncounted.size = 0;
}

bool cw_gml_parse(cw_gml_parser *parser, cw_span text, uint64_t line, bool is_last) {
    parser->counted_bytes += parser->uncounted.size;
    parser->uncounted = text;
    parser->line = line;
    if (text.size > INT32_MAX)
        return cw_fail("a tag or a comment has over 2 GiB") || fail_here(parser);
    if (XML_Parse(parser->expat, text.data, (int)text.size, is_last) == XML_STATUS_OK)
        return true;
    enum XML_Error code = XML_GetErrorCode(parser->expat);
    if (parser->has_failed)
        return false;
    if (code != XML_ERROR_NO_MEMORY) /* for which the allocator has left its message */
        cw_error_set(CW_ERROR_INPUT, "the XML is not well-formed (%s); check that the file is whole",
                     XML_ErrorString(code));
    return fail_here(parser);
}

bool cw_gml_parse_head(cw_gml_parser *parser, cw_span head, cw_gml_scope *scope) {
    reset(parser, scope);
    parser->head = scope;
    return cw_gml_parse(parser, head, 1, false);
}

bool cw_gml_parse_begin(cw_gml_parser *parser, const cw_gml_scope *scope, uint64_t members) {
    reset(parser, scope);
    parser->members = members;
    CW_TRY(cw_append(&parser->bindings, scope->bindings.items, scope->bindings.count));
    return cw_gml_parse(parser, CW_SPAN("<run>"), 1, false);
}
