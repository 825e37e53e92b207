/* Buffers a file's bytes so that readers can look ahead, and decodes them once the file is known to be
 * text. Bytes are read straight to where they are wanted; only from the first one that needs decoding does
 * a block take the way round through the decoder. It holds one block, and whatever a reader peeks at. */
#include "io/input.h"

#include <assert.h>

#include "io/code_page.h"
#include "io/encoding.h"
#include "io/path.h"

#define BLOCK (128 * CW_KIB)

enum { BYTES_THAT_TELL_ENCODING = 8 };

struct cw_input {
    cw_file *file;
    char *path, *location;
    size_t block;
    cw_text ready; /* what readers see, from `taken` on */
    size_t taken;
    cw_decoder decoder; /* zeroed until the input is known to be text */
    cw_text undecoded;
    cw_code_page *code_page; /* if one is named, text passes it on its way to the decoder */
    cw_text recoded;         /* from the one to the other */
    bool has_guessed_in_part;
    bool ended;
};

cw_input *cw_input_open(const char *path) {
    cw_input *input = cw_allocate_zeroed(sizeof *input);
    CW_TRY(input);
    input->file = cw_file_open(path);
    input->path = input->file ? cw_duplicate(path) : NULL;
    input->location = input->path ? cw_path_locate(path) : NULL;
    if (input->location)
        input->block = CW_CLAMP(cw_file_size(input->file), CW_KIB, BLOCK);
    else
        cw_input_close(&input);
    return input;
}

void cw_input_close(cw_input **input) {
    if (!*input)
        return;
    cw_file_close((*input)->file);
    cw_free((*input)->path);
    cw_free((*input)->location);
    cw_free((*input)->ready.items);
    cw_free((*input)->undecoded.items);
    cw_code_page_close(&(*input)->code_page);
    cw_free((*input)->recoded.items);
    cw_free(*input);
    *input = NULL;
}

cw_input *cw_input_open_again(const cw_input *input) {
    cw_input *again = cw_input_open(input->path);
    if (again && !cw_input_relocate(again, input->location))
        cw_input_close(&again);
    return again;
}

const char *cw_input_location(const cw_input *input) { return input->location; }

bool cw_input_relocate(cw_input *input, const char *location) {
    char *copy = cw_duplicate(location);
    CW_TRY(copy);
    cw_free(input->location);
    input->location = copy;
    return true;
}

bool cw_input_name_encoding(cw_input *input, const char *name) {
    if (!name)
        return true;
    input->code_page = cw_code_page_open(name);
    return input->code_page != NULL;
}

const char *cw_input_encoding_doubt(const cw_input *input) {
    if (input->decoder.guessed || input->has_guessed_in_part)
        return "text that is not UTF-8 was read as Windows-1252; if names look wrong, name its code page "
               "with --encoding";
    if (input->code_page && cw_code_page_has_met_utf8(input->code_page))
        return "text that looks like UTF-8 was read in the code page that --encoding names; if names look "
               "wrong, leave that out";
    return NULL;
}

static bool decode(cw_input *input, cw_decoder *decoder, cw_span *bytes, bool last, cw_text *out) {
    if (!input->code_page)
        return cw_decode(decoder, bytes, last, out);
    input->recoded.count = 0;
    CW_TRY(cw_code_page_decode(input->code_page, bytes, last, &input->recoded));
    cw_span whole_characters = cw_text_span(&input->recoded);
    return cw_decode(decoder, &whole_characters, true, out);
}

/* Moves `start` past a byte-order mark. Text that shows its own encoding needs no code page. */
static cw_decoder choose_decoder(cw_input *input, cw_span *start) {
    size_t with_mark = start->size;
    cw_decoder decoder = cw_decoder_for(start);
    if (decoder.unit > 1 || start->size < with_mark)
        cw_code_page_close(&input->code_page);
    return decoder;
}

static size_t unchanged(const cw_input *input, cw_span bytes) {
    return input->code_page ? 0 : cw_decoder_unchanged(&input->decoder, bytes);
}

bool cw_input_decode_part(cw_input *input, cw_span part, cw_text *out) {
    cw_decoder decoder = choose_decoder(input, &part);
    CW_TRY(decode(input, &decoder, &part, true, out));
    input->has_guessed_in_part |= decoder.guessed;
    return true;
}

static size_t waiting(const cw_input *input) { return input->ready.count - input->taken; }

static bool decode_pending(cw_input *input) {
    cw_span rest = cw_text_span(&input->undecoded);
    CW_TRY(!input->undecoded.failed);
    CW_TRY(decode(input, &input->decoder, &rest, input->ended, &input->ready));
    if (rest.size)
        memmove(input->undecoded.items, rest.data, rest.size);
    input->undecoded.count = rest.size;
    return true;
}

/* Reads into `buffer`, where bytes that need no decoding stay. The others are set aside. */
static bool fetch(cw_input *input, char *buffer, size_t bytes, size_t *kept) {
    size_t got;
    CW_TRY(cw_file_read(input->file, buffer, bytes, &got));
    input->ended = got == 0;
    *kept = got;
    if (input->decoder.unit) {
        *kept = input->undecoded.count ? 0 : unchanged(input, (cw_span){buffer, got});
        if (*kept < got)
            cw_put_bytes(&input->undecoded, buffer + *kept, got - *kept);
    }
    return true;
}

static void drop_taken(cw_input *input) {
    if (input->taken == 0)
        return;
    memmove(input->ready.items, input->ready.items + input->taken, waiting(input));
    input->ready.count -= input->taken;
    input->taken = 0;
}

bool cw_input_peek(cw_input *input, size_t bytes, cw_span *ahead) {
    while (waiting(input) < bytes && !input->ended) {
        drop_taken(input);
        size_t kept;
        char *room = cw_text_room(&input->ready, input->block);
        CW_TRY(room);
        CW_TRY(fetch(input, room, input->block, &kept));
        input->ready.count += kept;
        CW_TRY(decode_pending(input));
    }
    *ahead = (cw_span){input->ready.items ? input->ready.items + input->taken : "", waiting(input)};
    return true;
}

void cw_input_skip(cw_input *input, size_t peeked_bytes) {
    assert(peeked_bytes <= waiting(input));
    input->taken += peeked_bytes;
}

bool cw_input_read(cw_input *input, void *buffer, size_t bytes, size_t *got) {
    for (*got = 0; *got < bytes && (waiting(input) || !input->ended);) {
        char *room = (char *)buffer + *got;
        size_t wanted = bytes - *got;
        size_t count;
        bool is_large = wanted >= input->block / 4;
        if (is_large && waiting(input) == 0) {
            drop_taken(input);
            CW_TRY(fetch(input, room, CW_MIN(wanted, BLOCK), &count));
            CW_TRY(decode_pending(input));
        } else {
            cw_span ahead;
            CW_TRY(cw_input_peek(input, 1, &ahead));
            count = CW_MIN(wanted, ahead.size);
            memcpy(room, ahead.data, count);
            cw_input_skip(input, count);
        }
        *got += count;
    }
    return true;
}

bool cw_input_decode_text(cw_input *input) {
    cw_span start;
    if (input->decoder.unit)
        return true;
    CW_TRY(cw_input_peek(input, BYTES_THAT_TELL_ENCODING, &start));
    input->decoder = choose_decoder(input, &start);
    size_t kept = unchanged(input, start);
    cw_put_bytes(&input->undecoded, start.data + kept, start.size - kept);
    input->taken = input->ready.count - start.size;
    input->ready.count = input->taken + kept;
    return decode_pending(input);
}

bool cw_input_check(const cw_input *input) { return cw_file_check(input->file); }

bool cw_input_finish(cw_input *input, cw_content *content) { return cw_file_finish(input->file, content); }
