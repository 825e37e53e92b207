/* Appends XML to a text. What users wrote stays text, whatever it holds. */
#pragma once

#include "base/warnings.h"
#include "json/value.h"

/* One for each thread. Start with `warnings`. Failures collect in the text. */
typedef struct {
    cw_text text;
    cw_warnings *warnings;
    cw_json_tree tree; /* scratch, for whoever runs */
    cw_arena arena;    /* for one family */
} cw_xml_out;

void cw_xml_out_free(cw_xml_out *out);

/* As content or as the value of an attribute. A character that XML forbids becomes U+FFFD, with a warning. */
void cw_xml_put_text(cw_xml_out *out, cw_span text);

/* The content of a string, which lies in the arena or the JSON; any other value as it is written. */
cw_span cw_xml_content(cw_xml_out *out, const cw_json *value);

/* A space, and then name="value". */
void cw_xml_put_attribute(cw_xml_out *out, const char *name, cw_span value);

/* <prefix:name, which the caller has to close, the whole start tag, and the end tag. */
void cw_xml_begin(cw_xml_out *out, const char *prefix, cw_span name);
void cw_xml_open(cw_xml_out *out, const char *prefix, cw_span name);
void cw_xml_close(cw_xml_out *out, const char *prefix, cw_span name);

/* A whole element with text. */
void cw_xml_put_element(cw_xml_out *out, const char *prefix, const char *name, cw_span text);

/* With spaces between them. */
void cw_xml_put_reals(cw_xml_out *out, const double *reals, size_t count);

/* As a name without a colon. A character that cannot stand in its place becomes _xHHHH_, as in ISO 9075. */
void cw_xml_put_name(cw_xml_out *out, cw_span name);

/* Would a schema take it for an anyURI? */
bool cw_xml_is_uri(cw_span text);

/* As it is, if it is one, and else with escapes. A percent sign in a path is no escape, and gets one. */
void cw_xml_put_uri(cw_xml_out *out, cw_span text);
