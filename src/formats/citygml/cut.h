/* Cuts an XML document between the children of its root, without parsing it. */
#pragma once

#include "io/input.h"

/* Start with `{.input = input, .line = 1}`, on an input that decodes text. */
typedef struct {
    cw_input *input;
    uint64_t line;    /* at which the next text starts */
    uint64_t members; /* the children of the root that have started */
    uint64_t depth;   /* of open elements; 1 between members */
    bool has_ended;   /* the end tag of the root is next, or else the input has no more */
    bool is_cut_short;
} cw_gml_cutter;

/* Appends all up to and with the start tag of the root. */
bool cw_gml_cut_head(cw_gml_cutter *cutter, cw_text *text);

/* Appends members until the text has `enough` bytes. Once it has `most`, it also stops within a member, but
 * never within a tag. */
bool cw_gml_cut_members(cw_gml_cutter *cutter, size_t enough, size_t most, cw_text *text);

uint64_t cw_gml_count_lines(cw_span text);

/* The start tag of the root, or what there is of it, in the first bytes of a document; else empty. */
cw_span cw_gml_find_root(cw_span start);
