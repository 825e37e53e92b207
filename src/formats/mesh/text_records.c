/* Tells records that are lines from records that run freely, and cuts the latter to size.
 *
 * One line cannot tell: six numbers may be two vertices, or one with a colour. So a file that fits in the
 * window is free if it has not a line for each record, and its words make up the records exactly. A longer
 * one is free if its first lines are far from the size of a record. A wrong choice ends in an error, as the
 * counts fail. */
#include "formats/mesh/text_records.h"

#define WINDOW (256 * CW_KIB)

enum { MOST_FURTHER_VALUES = 9 }; /* a normal, a colour with alpha, and texture coordinates */

/* Text in memory, as lines and words. */
typedef struct {
    cw_span line, rest;
    char comment;
} preview;

/* False at the end. */
static bool next_line(preview *text) {
    text->line.size = 0;
    while (text->line.size == 0 && text->rest.size) {
        const char *end = memchr(text->rest.data, '\n', text->rest.size);
        size_t size = end ? (size_t)(end - text->rest.data) + 1 : text->rest.size;
        text->line = cw_without_comment((cw_span){text->rest.data, size}, text->comment);
        text->rest = (cw_span){text->rest.data + size, text->rest.size - size};
    }
    return text->line.size > 0;
}

static bool next_word(preview *text, cw_span *word) {
    if (text->line.size == 0 && !next_line(text))
        return false;
    *word = cw_take_word(&text->line);
    return true;
}

/* How many words follow the first one of a field. */
static uint64_t words_after(char field, cw_span first) {
    int64_t length;
    bool is_list = field == CW_FIELD_LIST && cw_word_to_integer(first, &length) && length > 0;
    return is_list ? (uint64_t)length : 0;
}

static bool pass_record(preview *text, cw_span fields) {
    for (size_t i = 0; i < fields.size; i++) {
        cw_span word;
        if (!next_word(text, &word))
            return false;
        for (uint64_t left = words_after(fields.data[i], word); left > 0; left--)
            if (!next_word(text, &word))
                return false;
    }
    return true;
}

static bool is_exactly_filled(preview text, const cw_record_kind *kinds, size_t kind_count) {
    for (size_t kind = 0; kind < kind_count; kind++)
        for (uint64_t i = 0; i < kinds[kind].count; i++)
            if (!pass_record(&text, kinds[kind].fields))
                return false;
    cw_span word;
    return !next_word(&text, &word);
}

static bool has_a_line_for_each(preview text, const cw_record_kind *kinds, size_t kind_count) {
    for (size_t kind = 0; kind < kind_count; kind++)
        for (uint64_t i = 0; i < kinds[kind].count; i++)
            if (!next_line(&text))
                return false;
    return !next_line(&text);
}

static size_t count_words(cw_span line) {
    size_t count = 0;
    while (cw_take_word(&line).size)
        count++;
    return count;
}

static bool starts_freely(preview text, cw_span fields) {
    if (memchr(fields.data, CW_FIELD_LIST, fields.size))
        return false;
    if (count_words(text.line) >= fields.size)
        return true;
    next_line(&text);
    size_t first = count_words(text.line);
    next_line(&text);
    size_t second = count_words(text.line);
    return first > fields.size + MOST_FURTHER_VALUES || 2 * CW_MAX(first, second) <= fields.size + 1;
}

bool cw_text_records_open(cw_text_records *records, cw_lines *lines, cw_span started,
                          const cw_record_kind *kinds, size_t kind_count) {
    *records = (cw_text_records){.lines = lines};
    cw_put_span(&records->started, started);
    CW_TRY(!records->started.failed);
    records->rest = cw_text_span(&records->started);
    preview text = {.line = records->rest, .comment = lines->comment};
    CW_TRY(cw_input_peek(lines->input, WINDOW + 1, &text.rest));
    if (text.rest.size <= WINDOW) {
        bool are_lines = has_a_line_for_each(text, kinds, kind_count);
        records->is_free = !are_lines && is_exactly_filled(text, kinds, kind_count);
    } else if (kind_count) {
        text.rest.size = WINDOW;
        records->is_free = starts_freely(text, kinds->fields);
    }
    return true;
}

void cw_text_records_close(cw_text_records *records) {
    cw_free(records->started.items);
    cw_free(records->record.items);
}

/* Adds the next word to the record. It is empty at the end. */
static bool take_word(cw_text_records *records, cw_span *word) {
    if (records->rest.size == 0)
        CW_TRY(cw_lines_next(records->lines, &records->rest));
    *word = cw_take_word(&records->rest);
    cw_put_span(&records->record, *word);
    cw_put_char(&records->record, ' ');
    return !records->record.failed;
}

bool cw_text_records_next(cw_text_records *records, cw_span fields, cw_span *record) {
    if (!records->is_free)
        return cw_lines_next(records->lines, record);
    *record = CW_SPAN("");
    records->record.count = 0;
    for (size_t i = 0; i < fields.size; i++) {
        cw_span word;
        CW_TRY(take_word(records, &word));
        for (uint64_t left = words_after(fields.data[i], word); left > 0 && word.size; left--)
            CW_TRY(take_word(records, &word));
        if (word.size == 0)
            return true;
    }
    *record = cw_trim(cw_text_span(&records->record));
    return true;
}
