/* Appends numbers and formatted text to a buffer, and compares spans. None of it depends on the locale,
 * except a real number given to cw_put_format. That function formats twice, first for the size, so hot
 * loops use the others. */
#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>

static int lower_case(int character) {
    return character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character;
}

bool cw_span_equal_any_case(cw_span a, cw_span b) {
    if (a.size != b.size)
        return false;
    for (size_t i = 0; i < a.size; i++)
        if (lower_case(a.data[i]) != lower_case(b.data[i]))
            return false;
    return true;
}

void cw_put_real(cw_text *text, double value) {
    char *room = cw_text_room(text, CW_NUMBER_SIZE);
    if (room)
        text->count += (size_t)(cw_format_real(room, value) - room);
}

void cw_put_integer(cw_text *text, int64_t value) {
    char *room = cw_text_room(text, CW_NUMBER_SIZE);
    if (room)
        text->count += (size_t)(cw_format_integer(room, value) - room);
}

void cw_put_format(cw_text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *room = cw_text_room(text, size);
    if (!room)
        return;
    va_start(arguments, format);
    vsnprintf(room, size + 1, format, arguments);
    va_end(arguments);
    text->count += size;
}

char *cw_text_string(cw_text *text) {
    char *room = cw_text_room(text, 0);
    CW_TRY(room && !text->failed);
    *room = '\0';
    return text->items;
}
