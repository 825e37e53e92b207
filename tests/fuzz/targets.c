/* The targets for libFuzzer; $FUZZ_TARGET picks one. Any input may be refused, but with a message, and no
 * memory may stay held. What a reader accepts has to merge, verify, and be written so that it reads back. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "analysis/verify.h"
#include "catalogue/sources.h"
#include "io/lines.h"
#include "model/crs.h"
#include "stages/export.h"
#include "stages/import.h"
#include "stages/merge.h"
#include "store/directory.h"
#include "store/format1.h"
#include "json/value.h"
#include "json/write.h"

/* Parts one input into several files. */
#define SEPARATOR "\f\n"

enum { MOST_CELLS_TO_MERGE = 2000 };

static void require(bool held, const char *what) {
    if (held)
        return;
    fprintf(stderr, "failed: %s\nthe last error: %s\n", what, cw_last_error()->message);
    abort();
}

#define REQUIRE(condition) require(condition, #condition)

static bool was_refused(void) {
    const cw_error *error = cw_last_error();
    return error->kind == CW_ERROR_INPUT ? *error->message != 0
                                         : strstr(error->message, "memory budget") != NULL;
}

static void save(const char *name, cw_span content) {
    FILE *file = fopen(name, "wb");
    REQUIRE(file && fwrite(content.data, 1, content.size, file) == content.size && fclose(file) == 0);
}

static void save_parts(cw_span data, const char *const *names) {
    for (bool is_first = true; *names; names++, is_first = false) {
        const char *end = names[1] ? memmem(data.data, data.size, SEPARATOR, strlen(SEPARATOR)) : NULL;
        size_t size = end ? (size_t)(end - data.data) : data.size,
               taken = end ? size + strlen(SEPARATOR) : size;
        if (taken || is_first)
            save(*names, (cw_span){data.data, size});
        else
            unlink(*names);
        data = (cw_span){data.data + taken, data.size - taken};
    }
}

static bool import(cw_store *store, const char *path, bool skip_invalid) {
    CW_SCOPED(cw_importer_free) cw_importer importer = {store};
    *cw_last_error() = (cw_error){0};
    bool taken =
        cw_import_files(&importer, &path, 1, NULL, &(cw_import_options){.skip_invalid = skip_invalid});
    REQUIRE(taken || was_refused());
    return taken;
}

static bool merge(cw_store *store, bool split) {
    CW_TRY(cw_merge_cells(store, 0, &cw_stream_engine));
    for (unsigned dimension = 1; dimension <= cw_store_dimension(store); dimension++)
        CW_TRY(cw_merge_cells(store, dimension, &cw_stream_engine));
    return (!split || cw_split_edges(store)) && cw_merge_finish(store);
}

static void write_and_read_back(cw_store *store, size_t choice) {
    static const char *const paths[] = {"out.city.json", "out.city.jsonl", "out.geojson",  "out.geojsonl",
                                        "out.obj",       "out.ply",        "out.stl",      "out.off",
                                        "out/",          "out.csv",        "out.topojson", "out.html"};
    const size_t readable = CW_LENGTH(paths) - 2, chosen = choice % CW_LENGTH(paths);
    CW_AUTO_OUTPUTS *outputs = cw_outputs_open(true);
    *cw_last_error() = (cw_error){0};
    cw_export_plan plan = {.paths = &paths[chosen], .path_count = 1, .original = store};
    if (!cw_export_files(store, &plan, outputs, &(uint64_t){0}) || !cw_outputs_commit(outputs)) {
        REQUIRE(was_refused());
        return;
    }
    CW_AUTO_STORE *again = cw_store_open(&(cw_store_options){.threads = 1});
    require(chosen >= readable || import(again, paths[chosen], false), paths[chosen]);
}

/* The size of the input chooses among options and outputs, so that a seed is a plain file. */
static void take_in(const char *path, size_t choice) {
    const double epsilon = 0.01;
    CW_AUTO_STORE *store = cw_store_open(
        &(cw_store_options){.threads = 1, .block_shift = choice % 3 ? 0 : 3, .epsilon = &epsilon});
    if (!import(store, path, choice % 2))
        return;
    for (unsigned dimension = 0; dimension < CW_DIMENSIONS; dimension++)
        if (cw_rows(dimension ? &cw_store_input(store)->cells[dimension].items
                              : &cw_store_input(store)->points) > MOST_CELLS_TO_MERGE ||
            cw_input_count(store, dimension) > MOST_CELLS_TO_MERGE)
            return;
    if (!merge(store, choice % 5 == 0)) {
        REQUIRE(was_refused());
        return;
    }
    CW_SCOPED(cw_verification_free) cw_verification found = {0};
    REQUIRE(cw_verify(store, &found));
    require(found.faults.count == 0, found.faults.items);
    write_and_read_back(store, choice);
}

static void take_in_file(const char *name, cw_span data) {
    save(name, data);
    take_in(name, data.size);
}

/* The content chooses between a document and a sequence. */
static void fuzz_json_formats(cw_span data) { take_in_file("in.json", data); }

static void fuzz_citygml(cw_span data) { take_in_file("in.citygml", data); }

static void fuzz_ply(cw_span data) { take_in_file("in.ply", data); }

static void fuzz_obj(cw_span data) {
    save_parts(data, (const char *[]){"model.obj", "model.mtl", NULL});
    take_in("model.obj", data.size);
}

static void fuzz_stl_and_off(cw_span data) {
    take_in_file("in.stl", data);
    take_in_file("in.off", data);
}

static void fuzz_csv(cw_span data) {
    save_parts(data, (const char *[]){"in.csv", "in.csvt", NULL});
    take_in("in.csv", data.size);
    take_in_file("unnamed", data);
}

static void fuzz_archive(cw_span data) { take_in_file("in.zip", data); }

static void fuzz_matrix_market(cw_span data) {
    mkdir("in", 0777);
    save_parts(data, (const char *[]){"in/vertices.mtx", "in/delta0.mtx", "in/delta1.mtx", "in/delta2.mtx",
                                      "in/delta3.mtx", NULL});
    take_in("in", data.size);
}

static void read_lines(cw_span data) {
    save("in.txt", data);
    CW_AUTO_INPUT *input = cw_input_open("in.txt");
    CW_SCOPED(cw_lines_free) cw_lines lines = {.input = input, .comment = '#', .continues = true};
    cw_span line;
    for (bool sound = cw_input_decode_text(input); sound && cw_lines_next(&lines, &line) && line.size;)
        while (line.size) {
            cw_span word = cw_take_word(&line);
            int64_t whole;
            double real;
            bool is_real = cw_word_to_real(word, &real);
            REQUIRE(!cw_word_to_integer(word, &whole) || (is_real && real == (double)whole));
        }
}

static void check_string(cw_span content) {
    CW_AUTO_JSON_TREE tree = {0};
    CW_AUTO cw_text quoted = {0};
    cw_span again;
    cw_json_put_string(&quoted, content);
    const cw_json *string = cw_json_parse(&tree, cw_text_span(&quoted));
    REQUIRE(string && cw_json_string(string, &tree.arena, &again) && cw_span_equal(again, content));
}

static void parse_json(cw_span data) {
    CW_AUTO_JSON_TREE tree = {0};
    CW_AUTO_JSON_TREE again = {0};
    CW_AUTO cw_text compact = {0};
    check_string(data);
    const cw_json *root = cw_json_parse(&tree, data);
    if (!root)
        return;
    for (const cw_json *node = root; node < root + root->extent; node++) {
        cw_json_string(node, &tree.arena, &(cw_span){0});
        cw_json_real(node, &(double){0});
        cw_json_index(node, &(uint64_t){0});
        cw_json_is(node, "Feature");
    }
    cw_json_put_compact(&compact, root->text);
    REQUIRE(cw_json_parse(&again, cw_text_span(&compact)) && again.nodes.count == tree.nodes.count);
}

static void spell_system(cw_span data) {
    CW_AUTO cw_text spelling = {0}, other = {0};
    cw_crs_spell(data, &spelling);
    cw_span spelt = cw_text_span(&spelling);
    REQUIRE(cw_crs_describe(spelt).metres_per_unit >= 0);
    cw_put_span(&other, cw_crs_name(spelt));
    cw_crs_put_url(spelt, &other);
    cw_crs_put_urn(spelt, &other);
}

static void fuzz_text(cw_span data) {
    read_lines(data);
    parse_json(data);
    spell_system(data);
}

static void open_block(cw_row_shape shape, cw_span data) {
    CW_AUTO cw_bytes padded = {0};
    CW_AUTO cw_words rows = {0};
    cw_block block;
    REQUIRE(cw_append(&padded, data.data, data.size) && cw_append(&padded, &(uint64_t){0}, sizeof(uint64_t)));
    if (!cw_block_open(&block, shape, padded.items, data.size))
        return;
    size_t count = CW_MIN(block.rows, 300);
    REQUIRE(cw_resize(&rows, count * shape.fields));
    cw_block_unpack(&block, block.rows - count, count, rows.items);
}

static void pack_block(cw_row_shape shape, cw_span data) {
    CW_AUTO cw_bytes packed = {0};
    CW_AUTO cw_words rows = {0};
    cw_block block;
    size_t row_bytes = shape.fields * sizeof(uint64_t), count = data.size / row_bytes;
    if (count == 0)
        return;
    REQUIRE(cw_resize(&rows, count * shape.fields));
    memcpy(rows.items, data.data, count * row_bytes);
    REQUIRE(cw_block_pack(shape, rows.items, count, &packed) &&
            cw_block_open(&block, shape, packed.items, packed.count) && block.rows == count);
    memset(rows.items, 0, count * row_bytes);
    cw_block_unpack(&block, 0, count, rows.items);
    REQUIRE(memcmp(rows.items, data.data, count * row_bytes) == 0);
}

/* The first byte gives the feature's count of corners. */
static void decode_feature(cw_span data) {
    CW_SCOPED(cw_arena_free) cw_arena arena = {0};
    CW_AUTO cw_text record = {0}, again = {0};
    cw_feature feature;
    size_t corners = data.size ? (uint8_t)data.data[0] : 0;
    if (!data.size || !cw_feature_decode((cw_span){data.data + 1, data.size - 1}, corners, &arena, &feature))
        return;
    cw_feature_encode(&feature, &record);
    REQUIRE(cw_feature_decode(cw_text_span(&record), corners, &arena, &feature));
    cw_feature_encode(&feature, &again);
    REQUIRE(cw_span_equal(cw_text_span(&record), cw_text_span(&again)));
}

static void fuzz_store(cw_span data) {
    const cw_row_shape shapes[] = {CW_INTEGERS(1), CW_INTEGERS(2), CW_INTEGERS(7), CW_REALS(3), {3, 2}};
    for (size_t i = 0; i < CW_LENGTH(shapes); i++) {
        open_block(shapes[i], data);
        pack_block(shapes[i], data);
    }
    decode_feature(data);
    cw_source_decode(data, &(cw_source){0});
}

/* What is read has to be written so that it reads back the same. */
static void parse_directory(const cw_layout *layout, cw_span text) {
    static cw_directory first, second;
    *cw_last_error() = (cw_error){0};
    if (!cw_directory_parse(layout, text, "store", &first)) {
        REQUIRE(cw_last_error()->kind == CW_ERROR_DAMAGE || was_refused());
        return;
    }
    CW_AUTO cw_text written = {0};
    CW_AUTO cw_text again = {0};
    cw_directory_put(layout, &first, &written);
    REQUIRE(cw_directory_parse(layout, cw_text_span(&written), "store", &second));
    cw_directory_put(layout, &second, &again);
    REQUIRE(cw_span_equal(cw_text_span(&written), cw_text_span(&again)));
}

static void fuzz_directory(cw_span data) {
    static cw_store_contents contents;
    static cw_layout layout;
    cw_layout_make(&layout, &contents);
    parse_directory(&layout, data);
    CW_AUTO cw_text translated = {0};
    if (cw_format1_put_directory(data, &translated))
        parse_directory(&layout, cw_text_span(&translated));
}

/* tests/fuzz/run has the seeds of each. */
static const struct {
    const char *name;
    void (*fuzz)(cw_span data);
} targets[] = {
    {"citygml", fuzz_citygml},
    {"cityjson", fuzz_json_formats},
    {"geojson", fuzz_json_formats},
    {"obj", fuzz_obj},
    {"ply", fuzz_ply},
    {"stl-off", fuzz_stl_and_off},
    {"mtx", fuzz_matrix_market},
    {"csv", fuzz_csv},
    {"archive", fuzz_archive},
    {"text", fuzz_text},
    {"store", fuzz_store},
    {"directory", fuzz_directory},
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *name = getenv("FUZZ_TARGET");
    size_t chosen = 0;
    while (name && chosen < CW_LENGTH(targets) && strcmp(targets[chosen].name, name) != 0)
        chosen++;
    require(name && chosen < CW_LENGTH(targets), "FUZZ_TARGET names a target");
    targets[chosen].fuzz((cw_span){(const char *)data, size});
    REQUIRE(cw_memory_held() == 0);
    return 0;
}
