/* Hands the encoding in an XML declaration to the decoder of all text, so that a parser sees only UTF-8. */
#include "io/xml_text.h"

#include <stdio.h>
#include <strings.h>

#include "io/lines.h"

enum { LONGEST_DECLARATION = 256 };

/* Up to and with its "?>"; empty if the text starts with none. */
static cw_span find_declaration(cw_span start) {
    start.size = CW_MIN(start.size, LONGEST_DECLARATION);
    cw_span opening = CW_SPAN("<?xml ");
    cw_span text = cw_trim(start);
    if (text.size < opening.size || memcmp(text.data, opening.data, opening.size) != 0)
        return (cw_span){start.data, 0};
    const char *end = memmem(text.data, text.size, "?>", 2);
    return (cw_span){start.data, end ? (size_t)(end - start.data) + 2 : 0};
}

/* Text in Unicode shows that by itself, whatever it declares. */
static bool name_declared_encoding(cw_input *input) {
    cw_span start;
    CW_TRY(cw_input_peek(input, LONGEST_DECLARATION, &start));
    cw_span declaration = find_declaration(start);
    char text[LONGEST_DECLARATION + 1];
    snprintf(text, sizeof text, "%.*s", (int)declaration.size, declaration.data);
    char *name = strstr(text, "encoding");
    name = name ? strpbrk(name, "\"'") : NULL;
    if (!name)
        return true;
    name++;
    name[strcspn(name, "\"'")] = '\0';
    return strncasecmp(name, "UTF", strlen("UTF")) == 0 || cw_input_name_encoding(input, name);
}

bool cw_input_decode_xml(cw_input *input, const char *encoding) {
    cw_span start;
    CW_TRY(encoding || name_declared_encoding(input));
    CW_TRY(cw_input_decode_text(input));
    CW_TRY(cw_input_peek(input, LONGEST_DECLARATION, &start));
    cw_input_skip(input, find_declaration(start).size);
    return true;
}
