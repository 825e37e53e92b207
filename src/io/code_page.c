/* Decodes text through iconv, and watches for UTF-8 that is taken for something else. Only the first text
 * beyond ASCII is examined for that, so the cost is iconv's own. */
#include "io/code_page.h"

#include <errno.h>
#include <iconv.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "base/unicode.h"
#include "io/encoding.h"

/* No code page makes more UTF-8 of one character, or holds more back. */
enum { SPARE_BYTES = 64 };

struct cw_code_page {
    iconv_t converter;
    char *name;
    uint64_t bytes_decoded;
    bool is_judged, has_met_utf8;
};

/* Windows and .cpg files know a code page by its number, and give the parts of ISO 8859 these. */
enum { BEFORE_ISO_8859 = 28590, PARTS_OF_ISO_8859 = 15, LONGEST_NUMBER = 5 };

static const char *name_for_iconv(const char *name, char room[CW_NUMBER_SIZE]) {
    /* Files that go by this name come from Windows. In the standard, the backslash of paths and of JSON is a
     * yen. */
    static const char *const shift_jis[] = {"Shift_JIS", "Shift-JIS", "SJIS"};
    for (size_t i = 0; i < CW_LENGTH(shift_jis); i++)
        if (strcasecmp(name, shift_jis[i]) == 0)
            return "CP932";
    if (name[strspn(name, "0123456789")] || strlen(name) > LONGEST_NUMBER)
        return name;
    long number = strtol(name, NULL, 10);
    if (number > BEFORE_ISO_8859 && number <= BEFORE_ISO_8859 + PARTS_OF_ISO_8859)
        (void)snprintf(room, CW_NUMBER_SIZE, "ISO-8859-%ld", number - BEFORE_ISO_8859);
    else
        (void)snprintf(room, CW_NUMBER_SIZE, "CP%ld", number);
    return room;
}

static bool open_converter(const char *name, iconv_t *converter) {
    /* To iconv, no name is that of the locale, and a slash leads to flags that drop characters. */
    if (!*name || strchr(name, '/'))
        return false;
    char room[CW_NUMBER_SIZE];
    *converter = iconv_open("UTF-8", name_for_iconv(name, room));
    return (intptr_t)*converter != -1;
}

bool cw_code_page_is_known(const char *name) {
    iconv_t converter;
    CW_TRY(open_converter(name, &converter));
    iconv_close(converter);
    return true;
}

cw_code_page *cw_code_page_open(const char *name) {
    iconv_t converter;
    if (!open_converter(name, &converter)) {
        cw_error_set(
            CW_ERROR_INPUT,
            "the encoding \"%s\" is not known; give a name such as CP1250, or another that `iconv -l` lists",
            name);
        return NULL;
    }
    cw_code_page *page = cw_allocate(sizeof *page);
    if (!page) {
        iconv_close(converter);
        return NULL;
    }
    *page = (cw_code_page){.converter = converter, .name = cw_duplicate(name)};
    if (!page->name)
        cw_code_page_close(&page);
    return page;
}

void cw_code_page_close(cw_code_page **page) {
    if (!*page)
        return;
    iconv_close((*page)->converter);
    cw_free((*page)->name);
    cw_free(*page);
    *page = NULL;
}

bool cw_code_page_has_met_utf8(const cw_code_page *page) { return page->has_met_utf8; }

static bool is_ascii(cw_span text) {
    for (size_t i = 0; i < text.size; i++)
        if ((uint8_t)text.data[i] >= CW_BEYOND_ASCII)
            return false;
    return true;
}

static bool judge(cw_code_page *page, cw_span given, bool last, cw_span decoded) {
    if (page->is_judged || is_ascii(given))
        return true;
    page->is_judged = true;
    if (cw_span_equal(given, decoded))
        return true;
    cw_decoder as_utf8 = {.unit = 1};
    CW_AUTO cw_text text = {0};
    CW_TRY(cw_decode(&as_utf8, &given, last, &text));
    page->has_met_utf8 = !as_utf8.guessed && !is_ascii(cw_text_span(&text));
    return true;
}

/* Gives 0 or iconv's errno in `cause`. Without `bytes`, it brings out what iconv has held back. */
static bool convert(cw_code_page *page, cw_span *bytes, cw_text *out, int *cause) {
    size_t left = bytes ? bytes->size : 0;
    char *from = bytes ? (char *)bytes->data : NULL;
    size_t room = 2 * left + SPARE_BYTES;
    char *start = cw_text_room(out, room);
    CW_TRY(start);
    char *to = start;
    *cause = iconv(page->converter, &from, &left, &to, &room) == (size_t)-1 ? errno : 0;
    out->count += (size_t)(to - start);
    if (bytes) {
        page->bytes_decoded += bytes->size - left;
        *bytes = (cw_span){from, left};
    }
    return true;
}

bool cw_code_page_decode(cw_code_page *page, cw_span *bytes, bool last, cw_text *out) {
    cw_span given = *bytes;
    size_t before = out->count;
    int cause = E2BIG;
    while (bytes->size && cause == E2BIG)
        CW_TRY(convert(page, bytes, out, &cause));
    bool awaits_more = cause == EINVAL && !last;
    if (bytes->size && !awaits_more)
        return cw_fail_advising(CW_ADVICE_ENCODING,
                                "byte %" PRIu64
                                " is no text in the encoding %s; name the right one with --encoding",
                                page->bytes_decoded + 1, page->name);
    if (last)
        CW_TRY(convert(page, NULL, out, &cause));
    given.size -= bytes->size;
    return judge(page, given, last, (cw_span){out->items + before, out->count - before});
}

bool cw_code_page_decode_leniently(cw_code_page *page, cw_span bytes, cw_text *out, bool *is_damaged) {
    int cause;
    *is_damaged = false;
    while (bytes.size) {
        CW_TRY(convert(page, &bytes, out, &cause));
        if (bytes.size && cause != E2BIG) {
            *is_damaged = true;
            cw_put(out, CW_REPLACEMENT_CHARACTER);
            bytes = (cw_span){bytes.data + 1, bytes.size - 1};
        }
    }
    /* Some code pages hold the last letter back, in case an accent follows. */
    CW_TRY(convert(page, NULL, out, &cause));
    return !out->failed;
}
