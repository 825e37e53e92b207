/* Finds the members of a flat JSON object without checking them.
 *
 * A recipe's callback may read the attributes of every feature. They were checked when they were imported,
 * and on texts so short the parser takes as long to start as to run. This allocates nothing, and is several
 * times as fast. Whatever the text, it reads nothing beyond it. */
#include "json/flat.h"

static const char *skip_separators(const char *at, const char *end) {
    while (at < end && (*at == ',' || *at == ':' || (uint8_t)*at <= ' '))
        at++;
    return at;
}

/* The object's closing brace is at `end`. NULL for an inner object or array. */
static const char *end_of_token(const char *at, const char *end) {
    if (*at == '{' || *at == '[')
        return NULL;
    if (*at == '"') {
        const char *closing_quote = memchr(at + 1, '"', (size_t)(end - at - 1));
        return closing_quote ? closing_quote + 1 : NULL;
    }
    while (at < end && *at != ',' && (uint8_t)*at > ' ')
        at++;
    return at;
}

static cw_json node_of(const char *start, const char *end) {
    cw_json node = {
        .text = {.data = start, .size = (size_t)(end - start)}, .type = CW_JSON_NUMBER, .extent = 1};
    if (*start == '"')
        node.type = CW_JSON_STRING;
    else if (*start == 't')
        node.type = CW_JSON_TRUE;
    else if (*start == 'f')
        node.type = CW_JSON_FALSE;
    else if (*start == 'n')
        node.type = CW_JSON_NULL;
    return node;
}

const cw_json *cw_json_split_flat(cw_flat_object *object, cw_span text) {
    bool is_object = text.size >= 2 && text.data[0] == '{' && text.data[text.size - 1] == '}';
    if (!is_object || memchr(text.data, '\\', text.size))
        return NULL;
    const char *end = text.data + text.size - 1;
    uint16_t count = 1;
    for (const char *at = skip_separators(text.data + 1, end); at < end;) {
        const char *token_end = end_of_token(at, end);
        if (!token_end || count == CW_LENGTH(object->nodes))
            return NULL;
        object->nodes[count++] = node_of(at, token_end);
        at = skip_separators(token_end, end);
    }
    object->nodes[0] = (cw_json){.text = text, .count = count / 2U, .type = CW_JSON_OBJECT, .extent = count};
    bool has_whole_members = count % 2 == 1;
    return has_whole_members ? object->nodes : NULL;
}
