/* Cuts text into lines and words, and reads numbers as mesh programs write them. Lines are borrowed from
 * the input's buffer and copied only when a backslash joins two. A number in the plain form is parsed
 * once; the dialects are tried only where that fails. */
#include "io/lines.h"

#include <math.h>

enum { LONGEST_NUMBER = 400, SAFE_DIGITS = 18 };

cw_span cw_trim(cw_span text) {
    while (text.size && cw_is_blank(text.data[0]))
        text = (cw_span){text.data + 1, text.size - 1};
    while (text.size && cw_is_blank(text.data[text.size - 1]))
        text.size--;
    return text;
}

static bool fail_too_long(const cw_lines *lines) {
    return cw_fail("line %llu is longer than the limit of %zu MiB; check that the file has the format "
                   "that its name says",
                   (unsigned long long)lines->number, CW_LONGEST_LINE / CW_MIB);
}

/* At the end, `data` is NULL. */
static bool take_line(cw_lines *lines, cw_span *line) {
    cw_span ahead = {0};
    const char *end = NULL;
    for (size_t searched = 0; !end; searched = ahead.size) {
        if (searched > CW_LONGEST_LINE)
            return fail_too_long(lines);
        CW_TRY(cw_input_peek(lines->input, searched + 1, &ahead));
        if (ahead.size == searched)
            break;
        end = memchr(ahead.data + searched, '\n', ahead.size - searched);
    }
    line->data = ahead.size ? ahead.data : NULL;
    line->size = end ? (size_t)(end - ahead.data) : ahead.size;
    cw_input_skip(lines->input, line->size + (end != NULL));
    lines->passed += ahead.size > 0;
    return true;
}

bool cw_is_name_mark(cw_span text, size_t at) {
    if (at + 1 >= text.size)
        return false;
    char next = text.data[at + 1];
    return !cw_is_blank(next) && next != text.data[at] && next != '\\';
}

/* The first mark from `from` on that starts a word, or the size of the text. */
static size_t find_mark(cw_span text, size_t from, char mark) {
    while (from < text.size) {
        const char *found = memchr(text.data + from, mark, text.size - from);
        if (!found)
            break;
        size_t at = (size_t)(found - text.data);
        if (at == 0 || cw_is_blank(found[-1]))
            return at;
        from = at + 1;
    }
    return text.size;
}

cw_span cw_without_comment(cw_span text, char mark) {
    return cw_trim((cw_span){text.data, find_mark(text, 0, mark)});
}

static cw_span content_of(const cw_lines *lines, cw_span line) {
    size_t end = lines->comment ? find_mark(line, 0, lines->comment) : line.size;
    if (end < line.size && lines->takes_name) {
        cw_span start = cw_trim((cw_span){line.data, end});
        if (lines->takes_name(cw_take_word(&start)))
            while (cw_is_name_mark(line, end))
                end = find_mark(line, end + 1, lines->comment);
    }
    return cw_trim((cw_span){line.data, end});
}

bool cw_lines_next(cw_lines *lines, cw_span *line) {
    cw_text *joined = &lines->joined;
    for (joined->count = 0;;) {
        if (joined->count == 0)
            lines->number = lines->passed + 1;
        CW_TRY(take_line(lines, line));
        bool ended = !line->data;
        *line = ended ? CW_SPAN("") : content_of(lines, *line);
        bool goes_on = lines->continues && line->size && line->data[line->size - 1] == '\\';
        if (goes_on || joined->count) {
            cw_put_bytes(joined, line->data, line->size - goes_on);
            cw_put_char(joined, ' ');
            CW_TRY(!joined->failed);
            if (joined->count > CW_LONGEST_LINE)
                return fail_too_long(lines);
            if (goes_on)
                continue;
            *line = cw_trim(cw_text_span(joined));
            joined->count = 0;
        }
        if (line->size || ended)
            return true;
    }
}

static void skip_to_word(cw_span *line, const char *at) {
    const char *end = line->data + line->size;
    while (at < end && cw_is_blank(*at))
        at++;
    *line = (cw_span){at, (size_t)(end - at)};
}

cw_span cw_take_word(cw_span *line) {
    cw_span word = {line->data, 0};
    while (word.size < line->size && !cw_is_blank(line->data[word.size]))
        word.size++;
    skip_to_word(line, word.data + word.size);
    return word;
}

bool cw_word_is(cw_span word, const char *choices) {
    for (cw_span rest = cw_span_of(choices); rest.size;)
        if (cw_span_equal_any_case(cw_take_word(&rest), word))
            return true;
    return false;
}

static bool is_digit(char character) { return character >= '0' && character <= '9'; }

/* Such as 1,250: a decimal comma, or a separator of thousands? */
static bool has_ambiguous_comma(cw_span word) {
    size_t sign = word.size && (word.data[0] == '-' || word.data[0] == '+');
    if (word.size < sign + strlen("1,250") || word.size > sign + strlen("125,000") || word.data[sign] == '0')
        return false;
    size_t comma = word.size - strlen(",250");
    for (size_t at = sign; at < word.size; at++)
        if (at == comma ? word.data[at] != ',' : !is_digit(word.data[at]))
            return false;
    return true;
}

/* As the C library of Windows used to print them. */
static bool is_windows_nonfinite(cw_span word) {
    static const char *const starts[] = {"1.#QNAN", "1.#SNAN", "1.#IND", "1.#INF"};
    size_t sign = word.data[0] == '-';
    for (size_t i = 0; i < CW_LENGTH(starts); i++)
        if (word.size >= sign + strlen(starts[i]) &&
            memcmp(word.data + sign, starts[i], strlen(starts[i])) == 0)
            return true;
    return false;
}

bool cw_word_to_real(cw_span word, double *value) {
    if (word.size == 0)
        return false;
    if (cw_parse_real(word.data, word.data + word.size, value) == word.data + word.size)
        return true;
    if (word.size > LONGEST_NUMBER || has_ambiguous_comma(word))
        return false;
    if (is_windows_nonfinite(word)) {
        *value = NAN;
        return true;
    }
    char plain[LONGEST_NUMBER];
    size_t size = 0;
    bool has_plus = word.size > 1 && word.data[0] == '+' && word.data[1] != '-';
    for (size_t at = has_plus ? 1 : 0; at < word.size; at++) {
        char character = word.data[at];
        if (character == ',' && size && at + 1 < word.size && is_digit(word.data[at + 1]))
            character = '.';
        plain[size++] = character == 'D' || character == 'd' ? 'e' : character;
    }
    return cw_parse_real(plain, plain + size, value) == plain + size;
}

bool cw_word_to_integer(cw_span word, int64_t *value) {
    size_t sign = word.size && word.data[0] == '-';
    size_t at = sign;
    int64_t magnitude = 0;
    for (; at < word.size && at < SAFE_DIGITS && is_digit(word.data[at]); at++)
        magnitude = 10 * magnitude + (word.data[at] - '0');
    *value = sign ? -magnitude : magnitude;
    if (at == word.size)
        return at > sign;
    double real;
    if (!cw_word_to_real(word, &real) || !(fabs(real) <= 0x1p53) || real != floor(real))
        return false;
    *value = (int64_t)real;
    return true;
}

static bool fail_on_word(cw_span word, const char *what, const char *kind) {
    if (word.size == 0)
        return cw_fail("%s is missing; complete the line", what);
    if (has_ambiguous_comma(word))
        return cw_fail("the comma in \"%.*s\" may mark decimals or thousands; write numbers with a decimal "
                       "point and nothing between the thousands",
                       CW_SHOW(word));
    return cw_fail("%s must be %s, not \"%.*s\"; correct the line", what, kind, CW_SHOW(word));
}

bool cw_take_real(cw_span *line, const char *what, double *value) {
    const char *end = line->data + line->size;
    const char *stop = cw_parse_real(line->data, end, value);
    if (stop && (stop == end || cw_is_blank(*stop))) {
        skip_to_word(line, stop);
        return true;
    }
    cw_span word = cw_take_word(line);
    return cw_word_to_real(word, value) || fail_on_word(word, what, "a number");
}

bool cw_take_integer(cw_span *line, const char *what, int64_t *value) {
    cw_span word = cw_take_word(line);
    return cw_word_to_integer(word, value) || fail_on_word(word, what, "a whole number");
}

bool cw_take_count(cw_span *line, const char *what, uint64_t *value) {
    cw_span word = cw_take_word(line);
    int64_t count;
    if (!cw_word_to_integer(word, &count) || count < 0)
        return fail_on_word(word, what, "a whole number from 0 on");
    *value = (uint64_t)count;
    return true;
}

bool cw_take_coordinates(cw_span *line, size_t count, double *values) {
    for (size_t i = 0; i < count; i++) {
        cw_span rest = *line;
        CW_TRY(cw_take_real(line, "a coordinate", &values[i]));
        if (!isfinite(values[i]))
            return fail_on_word(cw_take_word(&rest), "a coordinate", "a finite number");
    }
    return true;
}
