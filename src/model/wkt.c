/* Walks the nodes of a reference system in WKT. Only a few of them matter, so no tree is built: a node is
 * its keyword and the text between its brackets, which is scanned again for each question. Nothing is
 * allocated. */
#include "model/wkt.h"

#include <strings.h>

static cw_span trimmed(const char *start, const char *end, const char *padding) {
    while (start < end && strchr(padding, *start))
        start++;
    while (start < end && strchr(padding, end[-1]))
        end--;
    return (cw_span){start, (size_t)(end - start)};
}

bool cw_wkt_next(cw_span *list, cw_wkt *node) {
    if (list->size == 0)
        return false;
    const char *start = list->data;
    const char *end = start + list->size;
    const char *opening = NULL, *closing = NULL;
    const char *at = start;
    size_t depth = 0;
    for (bool quoted = false; at < end && (quoted || depth > 0 || *at != ','); at++) {
        if (*at == '"') {
            quoted = !quoted;
        } else if (!quoted && (*at == '[' || *at == '(')) {
            if (!opening)
                opening = at;
            depth++;
        } else if (!quoted && (*at == ']' || *at == ')') && depth > 0) {
            depth--;
            if (depth == 0)
                closing = at;
        }
    }
    if (opening && closing)
        *node = (cw_wkt){.keyword = trimmed(start, opening, " \t\r\n"),
                         .content = trimmed(opening + 1, closing, " \t\r\n")};
    else
        *node = (cw_wkt){.content = trimmed(start, at, " \t\r\n\"")};
    *list = at < end ? (cw_span){at + 1, (size_t)(end - at - 1)} : (cw_span){end, 0};
    return true;
}

bool cw_wkt_is(cw_wkt node, const char *keywords) {
    while (*keywords) {
        size_t size = strcspn(keywords, " ");
        if (size == node.keyword.size && size > 0 && strncasecmp(keywords, node.keyword.data, size) == 0)
            return true;
        keywords += size + (keywords[size] == ' ');
    }
    return false;
}

bool cw_wkt_find(cw_wkt parent, const char *keywords, cw_wkt *node) {
    while (cw_wkt_next(&parent.content, node))
        if (cw_wkt_is(*node, keywords))
            return true;
    return false;
}

cw_span cw_wkt_value(cw_wkt parent, unsigned position) {
    cw_wkt node;
    for (unsigned index = 0; cw_wkt_next(&parent.content, &node); index++)
        if (index == position && node.keyword.size == 0)
            return node.content;
    return (cw_span){0};
}
