/* Decodes texts by the code page that the user or the source names, and doubts a Western one where the
 * bytes speak against it. */
#include "formats/gdal/texts.h"

#include "formats/gdal/library.h"

#include "io/encoding.h"
#include "io/lines.h"

/* Text that claims to be Latin-1 means this, as it has no use for the control characters in its place. */
#define WESTERN "CP1252"

enum { FOREIGN_RUN = 5 }; /* no Western word has so many letters beyond ASCII in a row */

static bool open_code_page(cw_texts *texts, const char *name) {
    texts->code_page = cw_code_page_open(name);
    return texts->code_page != NULL;
}

static bool open_chosen(cw_texts *texts, const char *name) {
    return cw_word_is(cw_span_of(name), "UTF-8 UTF8") || open_code_page(texts, name);
}

bool cw_texts_open_unicode(cw_texts *texts, cw_import *import) {
    *texts = (cw_texts){.warnings = cw_store_warnings(import->store), .prefers_utf8 = true};
    return !import->options->encoding || open_chosen(texts, import->options->encoding);
}

/* DXF has ANSI_1250 and DOS850, and some .cpg files ANSI 1250 or OEM 850, where iconv has CP1250 and CP850.
 */
static void put_name_for_iconv(cw_span declared, cw_text *name) {
    static const char *const starts[] = {"ANSI_", "ANSI ", "OEM ", "DOS", "WINDOWS-"};
    for (size_t i = 0; i < CW_LENGTH(starts); i++) {
        size_t size = strlen(starts[i]);
        if (declared.size > size && cw_span_is_any_case((cw_span){declared.data, size}, starts[i])) {
            cw_put(name, "CP");
            cw_put_bytes(name, declared.data + size, declared.size - size);
            return;
        }
    }
    cw_put_span(name, declared);
}

bool cw_texts_open(cw_texts *texts, cw_import *import, cw_span declared) {
    *texts = (cw_texts){.warnings = cw_store_warnings(import->store)};
    if (import->options->encoding) {
        texts->overrides_utf8 = cw_word_is(declared, "UTF-8 UTF8");
        return open_chosen(texts, import->options->encoding);
    }
    CW_AUTO cw_text name = {0};
    put_name_for_iconv(declared, &name);
    CW_TRY(cw_text_string(&name));
    if (name.count == 0 || cw_word_is(cw_text_span(&name), "UTF-8 UTF8"))
        return true;
    texts->is_default = cw_word_is(cw_text_span(&name), WESTERN " ISO-8859-1 ISO8859-1 LATIN1");
    const char *chosen = texts->is_default ? WESTERN : name.items;
    if (!cw_code_page_is_known(chosen))
        return true; /* it counts as none */
    return open_code_page(texts, chosen);
}

void cw_texts_close(cw_texts *texts) {
    cw_code_page_close(&texts->code_page);
    cw_free(texts->decoded.items);
    *texts = (cw_texts){0};
}

static size_t longest_run_beyond_ascii(cw_span bytes) {
    size_t longest = 0, run = 0;
    for (size_t i = 0; i < bytes.size; i++) {
        run = (uint8_t)bytes.data[i] >= 0x80 ? run + 1 : 0;
        longest = CW_MAX(longest, run);
    }
    return longest;
}

static bool convert(cw_texts *texts, cw_span bytes) {
    cw_text *out = &texts->decoded;
    bool is_damaged;
    CW_TRY(cw_code_page_decode_leniently(texts->code_page, bytes, out, &is_damaged));
    if (is_damaged)
        cw_warn_about(texts->warnings,
                      "# {text has|texts have} bytes that {its|their} encoding lacks, which "
                      "became " CW_REPLACEMENT_CHARACTER "; --encoding can name another",
                      cw_text_span(out));
    else if (texts->is_default && longest_run_beyond_ascii(bytes) >= FOREIGN_RUN)
        cw_warn_about(
            texts->warnings,
            "# {text was|texts were} read as Windows-1252, as declared, but {looks|look} like another "
            "script; --encoding can name its code page",
            cw_text_span(out));
    return true;
}

/* Leaves UTF-8 as it is. */
static bool guess_western(cw_texts *texts, cw_span bytes) {
    cw_decoder decoder = {.unit = 1};
    CW_TRY(cw_decode(&decoder, &bytes, true, &texts->decoded));
    cw_warn_about(
        texts->warnings,
        "# {text is not UTF-8 and was|texts are not UTF-8 and were} read as Windows-1252; --encoding can "
        "name another code page",
        cw_text_span(&texts->decoded));
    return !texts->decoded.failed;
}

bool cw_texts_decode(cw_texts *texts, cw_span bytes, cw_span *text) {
    *text = bytes;
    if (longest_run_beyond_ascii(bytes) == 0)
        return true;
    bool is_utf8 = cw_gdal.CPLIsUTF8(bytes.data, (int)bytes.size);
    if (is_utf8 && (!texts->code_page || texts->prefers_utf8))
        return true;
    if (is_utf8 && texts->is_default && !texts->is_confirmed) {
        cw_warn_about(
            texts->warnings,
            "# {text was|texts were} read as UTF-8, which {it looks|they look} like, though declared as "
            "Windows-1252; --encoding can name either",
            bytes);
        return true;
    }
    if (is_utf8 && texts->overrides_utf8)
        cw_warn_about(
            texts->warnings,
            "# {text is|texts are} UTF-8, as declared, but {was|were} read in the code page that --encoding "
            "names; leave that out for such files",
            bytes);
    texts->is_confirmed = true;
    texts->decoded.count = 0;
    CW_TRY(texts->code_page ? convert(texts, bytes) : guess_western(texts, bytes));
    *text = cw_text_span(&texts->decoded);
    return true;
}

size_t cw_whole_characters(cw_span text, size_t most_bytes) {
    if (text.size <= most_bytes)
        return text.size;
    size_t size = most_bytes;
    while (size > 0 && cw_continues_character(text.data[size]))
        size--;
    return size;
}
