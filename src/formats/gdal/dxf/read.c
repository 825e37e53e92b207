/* Goes through the sections of a drawing in one pass, and holds one entity at a time.
 *
 * GDAL's own reader is not used: it passes over meshes, loses elevations, moves the ends of flat arcs,
 * misreads closed splines, and holds all blocks in memory. */
#include "base/progress.h"
#include "formats/gdal/dxf/features.h"
#include "formats/gdal/dxf/values.h"
#include "formats/gdal/gdal.h"
#include "formats/gdal/library.h"
#include "io/lines.h"

enum { FROZEN_LAYER = 1, EXTERNAL_BLOCK = 4 };

typedef enum { OTHER_SECTION, TABLES, BLOCKS, ENTITIES } section;

typedef struct {
    cw_import *import;
    cw_dxf_reader reader;
    cw_dxf_parser parser;
    cw_dxf_blocks blocks;
    cw_dxf_features features;
    section section;
    bool in_block, in_layout, blocks_are_complete;
} drawing;

static void close_drawing(drawing *in) {
    cw_dxf_close(&in->reader);
    cw_dxf_parser_free(&in->parser);
    cw_dxf_blocks_close(&in->blocks);
    cw_dxf_features_free(&in->features);
}

static void end_block(drawing *in) {
    in->in_block = false;
    in->in_layout = false;
}

static bool start_section(drawing *in, cw_dxf_groups record) {
    cw_span name = cw_trim(cw_dxf_text(record, CW_DXF_NAME));
    end_block(in);
    in->section = OTHER_SECTION;
    if (cw_word_is(name, "HEADER")) {
        cw_texts_close(&in->parser.texts);
        return cw_dxf_open_texts(&in->parser.texts, in->import, record);
    }
    if (cw_word_is(name, "TABLES"))
        in->section = TABLES;
    if (cw_word_is(name, "BLOCKS") && !in->blocks_are_complete)
        in->section = BLOCKS;
    if (cw_word_is(name, "ENTITIES"))
        in->section = ENTITIES;
    in->blocks_are_complete |= in->section == ENTITIES;
    return true;
}

/* A negative colour switches a layer off. An empty layer loses nothing by a wrong guess at its name. */
static bool take_layer(drawing *in, cw_dxf_groups layer) {
    if (!(cw_dxf_integer(layer, CW_DXF_FLAGS) & FROZEN_LAYER) && cw_dxf_integer(layer, CW_DXF_COLOUR) >= 0)
        return true;
    CW_AUTO cw_text name = {0};
    CW_TRY(cw_dxf_decode_quietly(&in->parser.texts, cw_dxf_text(layer, CW_DXF_NAME), &name));
    return cw_dxf_hide_layer(&in->features, cw_text_span(&name));
}

static bool take_entity(drawing *in, cw_dxf_groups groups) {
    if (in->in_layout) {
        cw_warn_count(cw_store_warnings(in->import->store), cw_dxf_losses[CW_DXF_LOST_PAPER],
                      !cw_dxf_is(groups, "VIEWPORT"));
        return true;
    }
    cw_dxf_entity entity;
    if (cw_dxf_parse_entity(&in->parser, groups, in->in_block, &entity))
        return in->in_block ? cw_dxf_blocks_add(&in->blocks, &entity)
                            : cw_dxf_add_entity(&in->features, &entity);
    cw_error_prefix("%s %llu: %.*s", in->reader.place_name, (unsigned long long)groups.items[0].place,
                    CW_SHOW(groups.items[0].value));
    return cw_import_skip(in->import, groups.items[0].place);
}

/* All layouts but one keep their entities in blocks, which nothing refers to. */
static bool is_layout(cw_span block_name) {
    cw_span start = {block_name.data, CW_MIN(block_name.size, strlen("*Paper_Space"))};
    return cw_word_is(start, "*Paper_Space $Paper_Space");
}

static bool take_block(drawing *in, cw_dxf_groups block) {
    cw_span name = cw_dxf_text(block, CW_DXF_NAME);
    double base[3];
    if (!cw_dxf_point(block, CW_DXF_X, base))
        return cw_fail_at("%s %llu", in->reader.place_name, (unsigned long long)block.items[0].place);
    CW_TRY(cw_dxf_blocks_define(&in->blocks, cw_dxf_name_key(name), base));
    in->in_block = true;
    in->in_layout = is_layout(name);
    return !(cw_dxf_integer(block, CW_DXF_FLAGS) & EXTERNAL_BLOCK) || take_entity(in, block);
}

static bool take_record(drawing *in, cw_dxf_groups record) {
    if (cw_dxf_is(record, "SECTION"))
        return start_section(in, record);
    if (cw_dxf_is(record, "ENDSEC"))
        in->section = OTHER_SECTION;
    else if (in->section == TABLES && cw_dxf_is(record, "LAYER"))
        return take_layer(in, record);
    else if (in->section == BLOCKS && cw_dxf_is(record, "BLOCK"))
        return take_block(in, record);
    else if (in->section == BLOCKS && cw_dxf_is(record, "ENDBLK"))
        end_block(in);
    else if (in->section == ENTITIES || (in->section == BLOCKS && in->in_block))
        return take_entity(in, record);
    return true;
}

static bool read_records(drawing *in) {
    for (;;) {
        cw_dxf_groups record;
        CW_TRY(cw_progress_advance(0));
        CW_TRY(cw_dxf_next_entity(&in->reader, &record));
        if (cw_dxf_is(record, "EOF"))
            return cw_chunk_store(&in->features.chunk, NULL);
        CW_TRY(take_record(in, record));
    }
}

bool cw_dxf_read(cw_import *import, const char *path) {
    cw_store *store = import->store;
    CW_AUTO_GDAL scope = {0};
    CW_TRY(cw_gdal_begin(&scope, cw_store_warnings(store)));
    CW_SCOPED(close_drawing) drawing in = {.import = import};
    CW_TRY(cw_dxf_open(&in.reader, path));
    CW_TRY(cw_dxf_open_texts(&in.parser.texts, import, (cw_dxf_groups){0}));
    CW_TRY(cw_dxf_blocks_open(&in.blocks, cw_store_space(store)->scratch_folder));
    in.features = (cw_dxf_features){
        .chunk = {.import = import}, .blocks = &in.blocks, .place_name = in.reader.place_name};
    if (cw_store_settings(store)->epsilon_in_metres && !cw_store_units(store)->crs_source)
        cw_warn_about(cw_store_warnings(store),
                      "drawings count as metres, whatever unit they name; for others, give ε without a unit",
                      import->source.name);
    return read_records(&in);
}
