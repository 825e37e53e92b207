/* Parses runs of members into trees, one member at a time. Errors give the line. */
#pragma once

#include "formats/citygml/tree.h"

enum { CW_GML_MOST_DEPTH = 256 };

typedef struct {
    uint64_t prefix; /* its hash */
    cw_gml_space space;
} cw_gml_binding;

/* What the root gives to all members. */
typedef struct {
    CW_ARRAY(cw_gml_binding) bindings;
    cw_gml_setting setting;
    cw_arena arena; /* for the name of its system */
} cw_gml_scope;

void cw_gml_scope_free(cw_gml_scope *scope);

typedef struct {
    /* The tree is cleared afterwards. */
    bool (*member)(void *context);
    /* An appearance that is a member of its own may be as large as the file. So it is handed over in pieces,
     * which are then dropped: each surfaceDataMember, and before that the later targets of a long one. */
    bool (*piece)(void *context, cw_gml_node *node);
    void *context;
} cw_gml_handlers;

typedef struct cw_gml_parser cw_gml_parser;

cw_gml_parser *cw_gml_parser_open(cw_gml_tree *tree, cw_gml_handlers handlers);
void cw_gml_parser_close(cw_gml_parser **parser);

/* For all that lies around the members: parses the head of a document, and fills the scope. The parser is
 * then ready for what follows the last member. */
bool cw_gml_parse_head(cw_gml_parser *parser, cw_span head, cw_gml_scope *scope);

/* For members: starts a run, after `members` earlier ones. Its last text has to end with CW_GML_END_OF_RUN.
 */
bool cw_gml_parse_begin(cw_gml_parser *parser, const cw_gml_scope *scope, uint64_t members);
#define CW_GML_END_OF_RUN "</run>"

/* Goes on with text that starts on this line, and does not start within a tag. */
bool cw_gml_parse(cw_gml_parser *parser, cw_span text, uint64_t line, bool is_last);

/* The setting that an envelope gives to the element that it bounds. False if memory runs out. */
bool cw_gml_apply_envelope(const cw_gml_node *envelope, cw_arena *arena, cw_gml_setting *setting);
