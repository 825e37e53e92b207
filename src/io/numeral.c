/* Sorts text into kinds of numerals by its characters alone. Whether a doubtful mark is a decimal one is left
 * to the caller, who can see the rest of the column. Dates and times are known in the same way. One pass over
 * the text. */
#include "io/numeral.h"

enum { EXACT_DIGITS = 15, GROUP_DIGITS = 3 };

static bool take(cw_span *text, const char *start) {
    size_t size = strlen(start);
    if (text->size < size || memcmp(text->data, start, size) != 0)
        return false;
    *text = (cw_span){text->data + size, text->size - size};
    return true;
}

static size_t take_digits(cw_span *text) {
    size_t count = 0;
    while (count < text->size && text->data[count] >= '0' && text->data[count] <= '9')
        count++;
    *text = (cw_span){text->data + count, text->size - count};
    return count;
}

/* Without a fraction or a sign, as in 12E3, it is more likely a code. */
static bool is_exponent(cw_span text, bool follows_fraction) {
    if (!take(&text, "e") && !take(&text, "E"))
        return false;
    bool has_sign = take(&text, "-") || take(&text, "+");
    return (has_sign || follows_fraction) && take_digits(&text) > 0 && text.size == 0;
}

/* Takes the text after the first digits. */
static bool is_grouped(cw_span text) {
    static const char *const marks[] = {",", ".", "'", " ", "\u00A0", "\u202F"};
    size_t groups = 0;
    for (size_t i = 0; i < CW_LENGTH(marks) && groups == 0; i++)
        for (; take(&text, marks[i]); groups++)
            if (take_digits(&text) != GROUP_DIGITS)
                return false;
    if (take(&text, ".") || take(&text, ","))
        take_digits(&text);
    return groups > 0 && text.size == 0;
}

static cw_numeral kind_of_whole(size_t digits, bool has_plus) {
    if (digits == 0)
        return CW_NUMERAL_NONE;
    if (has_plus)
        return CW_NUMERAL_CODE;
    return digits > EXACT_DIGITS ? CW_NUMERAL_LONG : CW_NUMERAL_WHOLE;
}

cw_numeral cw_numeral_of(cw_span text) {
    bool has_plus = !take(&text, "-") && take(&text, "+");
    bool starts_with_zero = text.size > 0 && text.data[0] == '0';
    size_t digits = take_digits(&text);
    if (starts_with_zero && digits > 1) {
        if (take(&text, ".") || take(&text, ","))
            take_digits(&text);
        return text.size == 0 || is_exponent(text, true) ? CW_NUMERAL_CODE : CW_NUMERAL_NONE;
    }
    if (text.size == 0)
        return kind_of_whole(digits, has_plus);
    if (digits > 0 && is_exponent(text, false))
        return CW_NUMERAL_POINT;

    bool may_be_grouped = digits > 0 && digits <= GROUP_DIGITS && !starts_with_zero;
    cw_span rest = text;
    bool has_point = take(&rest, ".");
    size_t decimals = has_point || take(&rest, ",") ? take_digits(&rest) : 0;
    if (decimals == GROUP_DIGITS && rest.size == 0 && may_be_grouped)
        return has_point ? CW_NUMERAL_POINT_OR_GROUP : CW_NUMERAL_COMMA_OR_GROUP;
    if (decimals > 0 && (rest.size == 0 || is_exponent(rest, true)))
        return has_point ? CW_NUMERAL_POINT : CW_NUMERAL_COMMA;
    return may_be_grouped && is_grouped(text) ? CW_NUMERAL_GROUPED : CW_NUMERAL_NONE;
}

void cw_put_numeral(cw_text *json, cw_span numeral) {
    if (take(&numeral, "-"))
        cw_put_char(json, '-');
    take(&numeral, "+");
    for (size_t at = 0; at < numeral.size; at++) {
        bool is_mark = numeral.data[at] == '.' || numeral.data[at] == ',';
        if (is_mark)
            cw_put(json, at == 0 ? "0." : ".");
        else
            cw_put_char(json, numeral.data[at]);
    }
}

/* In the pattern a digit stands for any up to itself. `tail` has the characters that may follow. */
static bool has_shape(cw_span text, const char *pattern, const char *tail) {
    size_t size = strlen(pattern);
    for (size_t i = 0; i < text.size; i++) {
        char byte = text.data[i];
        bool fits;
        if (i >= size)
            fits = byte != '\0' && strchr(tail, byte) != NULL;
        else if (pattern[i] >= '0' && pattern[i] <= '9')
            fits = byte >= '0' && byte <= pattern[i];
        else
            fits = byte == pattern[i];
        if (!fits)
            return false;
    }
    return text.size >= size;
}

cw_moment cw_moment_of(cw_span text) {
    if (has_shape(text, "9999-19-39", ""))
        return CW_DATE;
    if (has_shape(text, "29:59:69", ".0123456789"))
        return CW_TIME;
    return has_shape(text, "9999-19-39T29:59:69", ".0123456789Z+-:") ? CW_DATE_AND_TIME : CW_NO_MOMENT;
}
