/* Writes and reads the directory. Reading compares each line with every name, which is cheap for the few
 * dozen lines that a store has, and happens once. */
#include "store/directory.h"

#include <inttypes.h>

#define BEFORE_NUMBER " in "

/* No disk holds as many, and so no count of words or bytes overflows. */
#define MOST_ROWS ((uint64_t)1 << 56)

void cw_directory_put(const cw_layout *layout, const cw_directory *directory, cw_text *text) {
    for (size_t i = 0; i < layout->value_count; i++) {
        uint64_t word = directory->mark.values[i];
        if (word == 0)
            continue;
        cw_put_entry_name(text, layout->values[i].name);
        cw_put_char(text, ' ');
        if (layout->values[i].is_real)
            cw_put_real(text, cw_real(word));
        else
            cw_put_format(text, "%" PRIu64, word);
        cw_put_char(text, '\n');
    }
    for (size_t i = 0; i < layout->table_count; i++) {
        uint64_t rows = directory->mark.rows[i];
        if (rows == 0)
            continue;
        cw_put_entry_name(text, layout->tables[i].name);
        cw_put_format(text, " %" PRIu64 BEFORE_NUMBER "%" PRIu32 "\n", rows, directory->numbers[i]);
    }
}

static bool is_digit(char character) { return character >= '0' && character <= '9'; }

static bool is_name_character(char character) {
    return (character >= 'a' && character <= 'z') || is_digit(character) || character == '-' ||
           character == '/';
}

/* These take what they name from the front of `rest`, and are false if it is not there. */

static bool take_literal(cw_span *rest, cw_span literal) {
    if (rest->size < literal.size || memcmp(rest->data, literal.data, literal.size) != 0)
        return false;
    rest->data += literal.size;
    rest->size -= literal.size;
    return true;
}

static bool take_name(cw_span *rest, cw_span *name) {
    *name = (cw_span){.data = rest->data};
    while (name->size < rest->size && is_name_character(rest->data[name->size]))
        name->size++;
    return name->size > 0 && take_literal(rest, *name);
}

static bool take_word(cw_span *rest, uint64_t *word) {
    size_t digits = 0;
    *word = 0;
    for (; digits < rest->size && is_digit(rest->data[digits]); digits++) {
        if (__builtin_mul_overflow(*word, 10, word) ||
            __builtin_add_overflow(*word, rest->data[digits] - '0', word))
            return false;
    }
    rest->data += digits;
    rest->size -= digits;
    return digits > 0;
}

static bool take_real(cw_span *rest, uint64_t *word) {
    double real;
    const char *end = cw_parse_real(rest->data, rest->data + rest->size, &real);
    if (!end)
        return false;
    *word = cw_bits(real);
    rest->size -= (size_t)(end - rest->data);
    rest->data = end;
    return true;
}

static bool take_table(cw_span *rest, uint64_t *rows, uint32_t *number) {
    const uint64_t greatest_number = UINT32_MAX - CW_MOST_TABLES; /* leaves room for the empty tables */
    uint64_t word;
    if (!take_word(rest, rows) || !take_literal(rest, CW_SPAN(BEFORE_NUMBER)) || !take_word(rest, &word))
        return false;
    *number = (uint32_t)word;
    return *rows <= MOST_ROWS && word != CW_ROOT_TABLE && word <= greatest_number;
}

typedef struct {
    const cw_layout *layout;
    const char *folder;
    cw_directory *directory;
    cw_text spelling;
    bool has_value[CW_MOST_VALUES];
} parser;

static void free_parser(parser *state) { cw_free(state->spelling.items); }

static bool is_named(parser *state, cw_entry_name name, cw_span wanted) {
    state->spelling.count = 0;
    cw_put_entry_name(&state->spelling, name);
    return !state->spelling.failed && cw_span_equal(cw_text_span(&state->spelling), wanted);
}

static bool require_sound(const parser *state, bool is_sound) {
    return is_sound || cw_fail_damaged_store(state->folder, "its directory is malformed");
}

static bool parse_value(parser *state, size_t index, cw_span *rest) {
    uint64_t *word = &state->directory->mark.values[index];
    bool is_real = state->layout->values[index].is_real;
    CW_TRY(require_sound(state, !state->has_value[index]));
    state->has_value[index] = true;
    return require_sound(state, is_real ? take_real(rest, word) : take_word(rest, word));
}

/* No table has two numbers, and no number two tables. */
static bool parse_table(parser *state, size_t index, cw_span *rest) {
    cw_directory *directory = state->directory;
    uint32_t number = CW_ROOT_TABLE;
    CW_TRY(require_sound(state, directory->numbers[index] == CW_ROOT_TABLE));
    CW_TRY(require_sound(state, take_table(rest, &directory->mark.rows[index], &number)));
    for (size_t i = 0; i < state->layout->table_count; i++)
        CW_TRY(require_sound(state, directory->numbers[i] != number));
    directory->numbers[index] = number;
    return true;
}

static bool parse_line(parser *state, cw_span *rest) {
    const cw_layout *layout = state->layout;
    cw_span name;
    CW_TRY(require_sound(state, take_name(rest, &name)));
    CW_TRY(require_sound(state, take_literal(rest, CW_SPAN(" "))));
    for (size_t i = 0; i < layout->value_count; i++)
        if (is_named(state, layout->values[i].name, name))
            return parse_value(state, i, rest);
    for (size_t i = 0; i < layout->table_count; i++)
        if (is_named(state, layout->tables[i].name, name))
            return parse_table(state, i, rest);

    CW_TRY(!state->spelling.failed);
    return cw_fail("%s: the store holds \"%.*s\", which this cellweld does not know; use a newer cellweld",
                   state->folder, CW_SHOW(name));
}

static void number_empty_tables(const cw_layout *layout, cw_directory *directory) {
    uint32_t greatest = CW_ROOT_TABLE;
    for (size_t i = 0; i < layout->table_count; i++)
        greatest = CW_MAX(greatest, directory->numbers[i]);
    for (size_t i = 0; i < layout->table_count; i++)
        if (directory->numbers[i] == CW_ROOT_TABLE)
            directory->numbers[i] = ++greatest;
}

bool cw_directory_parse(const cw_layout *layout, cw_span text, const char *folder, cw_directory *directory) {
    CW_SCOPED(free_parser) parser state = {.layout = layout, .folder = folder, .directory = directory};
    *directory = (cw_directory){0};
    while (text.size > 0) {
        CW_TRY(parse_line(&state, &text));
        CW_TRY(require_sound(&state, take_literal(&text, CW_SPAN("\n"))));
    }
    number_empty_tables(layout, directory);
    return true;
}
