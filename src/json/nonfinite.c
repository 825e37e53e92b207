/* Rewrites NaN and Infinity as null. Only a text that the parser has refused is searched, so that valid JSON
 * costs nothing more and the parser needs no options. */
#include "json/nonfinite.h"

#include "io/lines.h"

static bool is_in_word(char byte) {
    return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') || (byte >= '0' && byte <= '9') ||
           byte == '-' || byte == '+' || byte == '.';
}

/* The string, the word or the single byte that starts at `start`. */
static cw_span token_at(cw_span text, size_t start) {
    size_t end = start + 1;
    if (text.data[start] == '"') {
        while (end < text.size && text.data[end] != '"')
            end += text.data[end] == '\\' ? 2 : 1;
        end = CW_MIN(end + 1, text.size);
    } else if (is_in_word(text.data[start])) {
        while (end < text.size && is_in_word(text.data[end]))
            end++;
    }
    return (cw_span){text.data + start, end - start};
}

static bool is_nonfinite(cw_span token) {
    return token.size >= strlen("NaN") && cw_word_is(token, "NaN -NaN Infinity -Infinity inf -inf");
}

static void put_with_nulls(cw_text *out, cw_span text, cw_json_nonfinite *words) {
    for (size_t at = 0; at < text.size;) {
        cw_span token = token_at(text, at);
        at += token.size;
        if (is_nonfinite(token)) {
            if (words->count == 0)
                words->first = token;
            words->count++;
            token = CW_SPAN("null");
        }
        cw_put_span(out, token);
    }
}

const cw_json *cw_json_parse_lenient(cw_json_tree *tree, cw_span text, cw_json_nonfinite *words,
                                     uint64_t *line) {
    *words = (cw_json_nonfinite){0};
    const cw_json *root = cw_json_parse(tree, text);
    if (!root && cw_last_error()->kind == CW_ERROR_INPUT) {
        tree->rewritten.count = 0;
        put_with_nulls(&tree->rewritten, text, words);
        CW_TRY(!tree->rewritten.failed);
    }
    if (words->count) {
        text = cw_text_span(&tree->rewritten);
        root = cw_json_parse(tree, text);
    }
    if (!root)
        *line += cw_json_count_lines((cw_span){text.data, tree->fault_offset});
    return root;
}

void cw_json_warn_of_nonfinite(cw_warnings *warnings, uint64_t count) {
    cw_warn_count(warnings, "JSON has no NaN or Infinity, so # such {value is|values are} read as null",
                  count);
}
