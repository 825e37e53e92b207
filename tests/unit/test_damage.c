/* Damages a store that has grown, at one place after another. Each use of it then fails with a message, or
 * gives the right bytes. $CELLWELD_EVERY_FAULT makes it try a hundred times as many places. Like the module,
 * this catches no signals. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "soup.h"
#include "stages/export.h"
#include "stages/import.h"
#include "support.h"

enum { PAGE = 4096, META_PAGES = 2, PLACES = 60, MOST_BYTES = 1 << 20 };

static const char *const inputs[] = {SAMPLES "/scan.ply", SAMPLES "/town.city.json", SAMPLES "/model.obj",
                                     SAMPLES "/parcels.geojson"};

/* Imports these inputs unless there are none, and hashes the result. */
static bool use_store(size_t first, size_t end, uint64_t *hash) {
    const double epsilon = 0.01;
    CW_AUTO_STORE *store = cw_store_open(
        &(cw_store_options){.folder = "store", .read_only = first == end, .threads = 1, .epsilon = &epsilon});
    CW_TRY(store);
    CW_SCOPED(cw_importer_free) cw_importer importer = {store};
    CW_TRY(first == end ||
           (cw_import_files(&importer, inputs + first, end - first, NULL, &(cw_import_options){0}) &&
            merge_all(store, &cw_stream_engine)));
    CW_AUTO_OUTPUTS *outputs = cw_outputs_open(true);
    cw_content content;
    cw_export_plan plan = {.paths = (const char *[]){"out.geojson"}, .path_count = 1, .original = store};
    CW_TRY(outputs && cw_export_files(store, &plan, outputs, &(uint64_t){0}) && cw_outputs_commit(outputs) &&
           cw_content_of("out.geojson", &content));
    *hash = content.hash;
    return true;
}

static void check_use(size_t first, size_t end, uint64_t expected, uint64_t seed) {
    uint64_t hash;
    const char *message = cw_last_error()->message;
    if (use_store(first, end, &hash))
        ck_assert_msg(hash == expected, "seed %lu gives a wrong result", seed);
    else
        ck_assert_msg(cw_last_error()->kind == CW_ERROR_DAMAGE || strstr(message, "not a cellweld store"),
                      "seed %lu: %s", seed, message);
}

typedef enum { FLIP_META_PAGE, FLIP_HEAD_OF_PAGE, FLIP_ANYWHERE, ZERO_PAGE, COPY_PAGE, CUT, DAMAGES } damage;

static size_t spoil(uint8_t *bytes, size_t size, damage kind, uint64_t seed) {
    uint8_t *page = bytes + PAGE * random_below(&seed, kind == FLIP_META_PAGE ? META_PAGES : size / PAGE);
    if (kind == CUT)
        return size - 1 - random_below(&seed, size / 2);
    if (kind == ZERO_PAGE)
        memset(page, 0, PAGE);
    else if (kind == COPY_PAGE)
        memmove(page, bytes + PAGE * random_below(&seed, size / PAGE), PAGE);
    else
        page[random_below(&seed, kind == FLIP_ANYWHERE ? PAGE : 160)] ^=
            (uint8_t)(1U << random_below(&seed, 8));
    return size;
}

START_TEST(damage_is_found_or_harmless) {
    static uint8_t sound[MOST_BYTES], spoilt[MOST_BYTES];
    uint64_t before, after;
    for (size_t i = 0; i < 3; i++)
        assert_ok(use_store(i, i + 1, &before));
    FILE *file = fopen("store/data.mdb", "rb");
    size_t size = file ? fread(sound, 1, sizeof sound, file) : 0;
    ck_assert(size > PAGE && size < sizeof sound && fclose(file) == 0);
    assert_ok(use_store(3, 4, &after));
    for (uint64_t seed = 0; seed < (getenv("CELLWELD_EVERY_FAULT") ? 100 * PLACES : PLACES); seed++) {
        size_t kept = spoil(memcpy(spoilt, sound, size), size, (damage)_i, seed << 8);
        file = fopen("store/data.mdb", "wb");
        ck_assert(file && fwrite(spoilt, 1, kept, file) == kept && fclose(file) == 0);
        unlink("store/lock.mdb");
        check_use(0, 0, before, seed);
        check_use(3, 4, after, seed);
    }
}
END_TEST

void test_suite(TCase *tests) {
    tcase_set_timeout(tests, 3600);
    tcase_add_loop_test(tests, damage_is_found_or_harmless, 0, DAMAGES);
}
