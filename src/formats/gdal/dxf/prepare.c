/* Goes through the sections of a drawing, and writes the copy for GDAL. */
#include "formats/gdal/dxf/prepare.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "formats/gdal/dxf/entities.h"
#include "formats/gdal/dxf/values.h"
#include "io/lines.h"
#include "io/sink.h"

#define WRITE_SIZE (64 * CW_KIB)

enum { FROZEN_LAYER = 1, EXTERNAL_BLOCK = 4 };

typedef enum { OTHER_SECTION, TABLES, BLOCKS, ENTITIES } section;

typedef struct {
    cw_import *import;
    cw_dxf_outline *outline;
    cw_dxf_reader reader;
    cw_dxf_translator translator;
    int descriptor;
    cw_sink *sink;
    section section;
    bool in_layout, blocks_are_complete;
    cw_words blocks;        /* their keys; ascending once they are complete */
    cw_words nested_blocks; /* the keys of those that blocks refer to */
} preparation;

static void close_preparation(preparation *work) {
    cw_dxf_close(&work->reader);
    cw_dxf_translator_free(&work->translator);
    cw_sink_close(&work->sink);
    if (work->descriptor >= 0)
        close(work->descriptor);
    cw_free(work->blocks.items);
    cw_free(work->nested_blocks.items);
}

void cw_dxf_outline_free(cw_dxf_outline *outline) { cw_free(outline->hidden_layers.items); }

static void put_mark(preparation *work, const char *type) {
    cw_dxf_put(&work->translator.out, CW_DXF_TYPE, cw_span_of(type));
}

static void put_section(preparation *work, const char *name) {
    put_mark(work, "SECTION");
    cw_dxf_put(&work->translator.out, CW_DXF_NAME, cw_span_of(name));
}

static bool write_out(preparation *work) {
    cw_text *out = &work->translator.out;
    CW_TRY(!out->failed);
    CW_TRY(cw_sink_write(work->sink, cw_text_span(out)));
    out->count = 0;
    return true;
}

static bool has_block(const preparation *work, uint64_t key) {
    size_t at = cw_lower_bound(work->blocks.items, work->blocks.count, key);
    return at < work->blocks.count && work->blocks.items[at] == key;
}

static void end_block(preparation *work) {
    if (work->translator.in_block)
        put_mark(work, "ENDBLK");
    work->translator.in_block = false;
    work->in_layout = false;
}

static void start_block(preparation *work, uint64_t key) {
    end_block(work);
    put_mark(work, "BLOCK");
    cw_dxf_put_block_name(&work->translator.out, key);
    work->translator.in_block = true;
}

/* A block that others refer to and the drawing lacks gets a definition, by which its uses are counted. */
static bool complete_blocks(preparation *work) {
    if (work->blocks_are_complete)
        return true;
    work->blocks_are_complete = true;
    work->blocks.count = cw_sort_distinct(work->blocks.items, work->blocks.count);
    work->nested_blocks.count = cw_sort_distinct(work->nested_blocks.items, work->nested_blocks.count);
    for (size_t i = 0; i < work->nested_blocks.count; i++) {
        if (has_block(work, work->nested_blocks.items[i]))
            continue;
        start_block(work, work->nested_blocks.items[i]);
        CW_TRY(cw_dxf_put_lost(&work->translator, CW_DXF_LOST_BLOCK, 0, CW_SPAN("")));
    }
    end_block(work);
    put_mark(work, "ENDSEC");
    put_section(work, "ENTITIES");
    return true;
}

static bool start_section(preparation *work, cw_dxf_groups record) {
    cw_span name = cw_trim(cw_dxf_text(record, CW_DXF_NAME));
    work->section = OTHER_SECTION;
    if (cw_word_is(name, "HEADER")) {
        cw_texts_close(&work->translator.texts);
        return cw_dxf_open_texts(&work->translator.texts, work->import, record);
    }
    if (cw_word_is(name, "ENTITIES")) {
        work->section = ENTITIES;
        return complete_blocks(work);
    }
    if (cw_word_is(name, "TABLES"))
        work->section = TABLES;
    if (cw_word_is(name, "BLOCKS") && !work->blocks_are_complete)
        work->section = BLOCKS;
    return true;
}

/* A negative colour switches a layer off. */
static bool take_layer(preparation *work, cw_dxf_groups layer) {
    if (!(cw_dxf_integer(layer, CW_DXF_FLAGS) & FROZEN_LAYER) && cw_dxf_integer(layer, CW_DXF_COLOUR) >= 0)
        return true;
    /* An empty layer loses nothing by a wrong guess at its name, so that guess is not warned of. */
    CW_SCOPED(cw_warnings_free) cw_warnings ignored = {0};
    cw_texts *texts = &work->translator.texts;
    CW_AUTO cw_text name = {0};
    texts->warnings = &ignored;
    bool decoded = cw_dxf_decode(texts, cw_dxf_text(layer, CW_DXF_NAME), &name);
    texts->warnings = cw_store_warnings(work->import->store);
    CW_TRY(decoded);
    return cw_push(&work->outline->hidden_layers, cw_dxf_name_key(cw_text_span(&name)));
}

/* All layouts but one keep their entities in blocks, which nothing refers to. */
static bool is_layout(cw_span block_name) {
    cw_span start = {block_name.data, CW_MIN(block_name.size, strlen("*Paper_Space"))};
    return cw_word_is(start, "*Paper_Space $Paper_Space");
}

static bool take_block(preparation *work, cw_dxf_groups block) {
    cw_span name = cw_dxf_text(block, CW_DXF_NAME);
    double base[3];
    CW_TRY(cw_dxf_point(block, CW_DXF_X, base));
    CW_TRY(cw_push(&work->blocks, cw_dxf_name_key(name)));
    start_block(work, cw_dxf_name_key(name));
    cw_dxf_put_point(&work->translator.out, CW_DXF_X, base);
    cw_dxf_put_filler(&work->translator);
    work->in_layout = is_layout(name);
    if (cw_dxf_integer(block, CW_DXF_FLAGS) & EXTERNAL_BLOCK)
        return cw_dxf_put_lost(&work->translator, CW_DXF_LOST_BLOCK, block.items[0].place, name);
    return true;
}

static bool take_entity(preparation *work, cw_dxf_groups entity) {
    cw_dxf_translator *translator = &work->translator;
    if (work->in_layout) {
        cw_warn_count(cw_store_warnings(work->import->store), cw_dxf_losses[CW_DXF_LOST_PAPER],
                      !cw_dxf_is(entity, "VIEWPORT"));
        return true;
    }
    if (cw_dxf_is(entity, "INSERT")) {
        cw_span name = cw_dxf_text(entity, CW_DXF_NAME);
        if (translator->in_block)
            CW_TRY(cw_push(&work->nested_blocks, cw_dxf_name_key(name)));
        else if (!has_block(work, cw_dxf_name_key(name)))
            return cw_dxf_put_lost(translator, CW_DXF_LOST_BLOCK, entity.items[0].place, name);
    }
    size_t before = translator->out.count;
    uint64_t labels_before = translator->labels;
    if (cw_dxf_translate(translator, entity))
        return true;
    translator->out.count = before;
    translator->labels = labels_before;
    cw_error_prefix("%s %llu: %.*s", work->reader.place_name, (unsigned long long)entity.items[0].place,
                    CW_SHOW(entity.items[0].value));
    return cw_import_skip(work->import, entity.items[0].place);
}

static bool take_record(preparation *work, cw_dxf_groups record) {
    if (cw_dxf_is(record, "SECTION"))
        return start_section(work, record);
    if (cw_dxf_is(record, "ENDSEC"))
        work->section = OTHER_SECTION;
    else if (work->section == TABLES && cw_dxf_is(record, "LAYER"))
        return take_layer(work, record);
    else if (work->section == BLOCKS && cw_dxf_is(record, "BLOCK"))
        return take_block(work, record) ||
               cw_fail_at("%s %llu", work->reader.place_name, (unsigned long long)record.items[0].place);
    else if (work->section == BLOCKS && cw_dxf_is(record, "ENDBLK"))
        end_block(work);
    else if (work->section == ENTITIES || (work->section == BLOCKS && work->translator.in_block))
        return take_entity(work, record);
    return true;
}

static bool copy_sections(preparation *work) {
    put_section(work, "HEADER");
    put_mark(work, "ENDSEC");
    put_section(work, "BLOCKS");
    for (;;) {
        cw_dxf_groups record;
        CW_TRY(cw_dxf_next_entity(&work->reader, &record));
        if (cw_dxf_is(record, "EOF"))
            break;
        CW_TRY(take_record(work, record));
        if (work->translator.out.count >= WRITE_SIZE)
            CW_TRY(write_out(work));
    }
    CW_TRY(complete_blocks(work));
    put_mark(work, "ENDSEC");
    put_mark(work, "EOF");
    CW_TRY(write_out(work));
    return cw_sink_finish(work->sink);
}

bool cw_dxf_prepare(cw_import *import, const char *path, const char *copy, cw_dxf_outline *outline) {
    CW_SCOPED(close_preparation) preparation work = {.import = import, .outline = outline};
    work.descriptor = open(copy, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (work.descriptor < 0)
        return cw_fail_errno(copy, "create", errno);
    work.sink = cw_sink_open(work.descriptor, copy, false);
    CW_TRY(work.sink);
    CW_TRY(cw_dxf_open(&work.reader, path));
    CW_TRY(cw_dxf_open_texts(&work.translator.texts, import, (cw_dxf_groups){0}));
    CW_TRY(copy_sections(&work));
    outline->labels = work.translator.labels;
    outline->place_name = work.reader.place_name;
    outline->hidden_layers.count =
        cw_sort_distinct(outline->hidden_layers.items, outline->hidden_layers.count);
    return true;
}
