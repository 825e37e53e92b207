/* Reads the header of a dBASE table, and whole numbers from its records. */
#include "formats/gdal/dbase.h"

#include <errno.h>

#include "io/lines.h"

/* The header and the description of each field have the same size. */
enum { ENTRY_SIZE = 32, END_OF_FIELDS = 0x0D, DELETION_MARK_SIZE = 1 };
enum { RECORD_COUNT_AT = 4, HEADER_SIZE_AT = 8, RECORD_SIZE_AT = 10 };
enum { TYPE_AT = 11, WIDTH_AT = 16, DECIMALS_AT = 17 };
enum { WIDEST_INTEGER_OF_GDAL = 18, DIGITS_OF_A_REAL = 15 };

static uint64_t little_endian(const uint8_t *bytes, size_t size) {
    uint64_t value = 0;
    memcpy(&value, bytes, size);
    return value;
}

/* Without sign and leading zeros. Empty unless the value is a whole number. */
static cw_span digits_of(cw_span value, bool *is_negative) {
    value = cw_trim(value);
    *is_negative = value.size > 0 && value.data[0] == '-';
    size_t first = *is_negative || (value.size > 0 && value.data[0] == '+');
    for (size_t i = first; i < value.size; i++)
        if (value.data[i] < '0' || value.data[i] > '9')
            return (cw_span){0};
    while (first + 1 < value.size && value.data[first] == '0')
        first++;
    return (cw_span){value.data + first, value.size - first};
}

/* A table that is cut short has no more values; GDAL refuses it. */
static bool read_digits(cw_dbase *table, uint64_t record, const cw_dbase_field *field, char value[UINT8_MAX],
                        cw_span *digits, bool *is_negative) {
    uint64_t offset = table->header_size + record * table->record_size + field->offset;
    bool is_there =
        fseeko(table->file, (off_t)offset, SEEK_SET) == 0 && fread(value, field->width, 1, table->file) == 1;
    *digits = digits_of((cw_span){value, is_there ? field->width : 0}, is_negative);
    return is_there;
}

static bool has_long_integers(cw_dbase *table, const cw_dbase_field *field) {
    char value[UINT8_MAX];
    cw_span digits;
    bool is_negative;
    for (uint64_t record = 0; record < table->record_count; record++) {
        if (!read_digits(table, record, field, value, &digits, &is_negative))
            return false;
        if (digits.size > DIGITS_OF_A_REAL)
            return true;
    }
    return false;
}

bool cw_dbase_open(cw_dbase *table, const char *path) {
    table->file = fopen(path, "rbe");
    if (!table->file)
        return cw_fail_errno(path, "read", errno);
    uint8_t entry[ENTRY_SIZE];
    if (fread(entry, sizeof entry, 1, table->file) != 1)
        return cw_fail("its .dbf file is cut short; copy the Shapefile again");
    table->record_count = little_endian(entry + RECORD_COUNT_AT, 4);
    table->header_size = little_endian(entry + HEADER_SIZE_AT, 2);
    table->record_size = little_endian(entry + RECORD_SIZE_AT, 2);
    size_t offset = DELETION_MARK_SIZE;
    for (size_t at = ENTRY_SIZE; at + ENTRY_SIZE <= table->header_size; at += ENTRY_SIZE) {
        if (fseeko(table->file, (off_t)at, SEEK_SET) != 0 || fread(entry, sizeof entry, 1, table->file) != 1)
            return cw_fail("its .dbf file is cut short; copy the Shapefile again");
        if (entry[0] == END_OF_FIELDS)
            break;
        cw_dbase_field field = {.offset = offset, .width = entry[WIDTH_AT], .is_memo = entry[TYPE_AT] == 'M'};
        bool is_whole = (entry[TYPE_AT] == 'N' || entry[TYPE_AT] == 'F') && entry[DECIMALS_AT] == 0;
        if (is_whole && field.width > WIDEST_INTEGER_OF_GDAL)
            field.has_long_integers = has_long_integers(table, &field);
        CW_TRY(cw_push(&table->fields, field));
        offset += field.width;
    }
    return true;
}

void cw_dbase_close(cw_dbase *table) {
    if (table->file)
        fclose(table->file);
    cw_free(table->fields.items);
}

bool cw_dbase_put_integer(cw_dbase *table, uint64_t record, const cw_dbase_field *field, cw_text *json) {
    char value[UINT8_MAX];
    cw_span digits;
    bool is_negative;
    if (!read_digits(table, record, field, value, &digits, &is_negative))
        return cw_fail("its .dbf file is cut short; copy the Shapefile again");
    if (is_negative && digits.size > 0)
        cw_put_char(json, '-');
    cw_put_span(json, digits);
    return true;
}
