/* Fails the first allocation of a run, then the second, and so on until a run meets no fault; likewise writes
 * and commits. The runs that take long try only a sample, unless $CELLWELD_EVERY_FAULT is set. */
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "analysis/open_seams.h"
#include "analysis/verify.h"
#include "base/fault.h"
#include "base/hash.h"
#include "soup.h"
#include "stages/export.h"
#include "stages/import.h"
#include "stages/merge.h"
#include "support.h"
#include "survey/check.h"
#include "survey/fault_layer.h"

#define SAMPLE(name) SAMPLES "/" name

typedef struct {
    const char *inputs[5], *outputs[6];
    size_t merged_before; /* inputs that an earlier run has finished */
    bool is_temporary, splits, cleans, saves_each_source;
    unsigned threads, block_shift;
    int64_t allocation_step;
} scenario;

static const scenario scenarios[] = {
    {{SAMPLE("shape.off")}, {"out/a.off"}, .splits = true, .allocation_step = 1},
    {{SAMPLE("town.city.json"), SAMPLE("street.city.jsonl")},
     {"out/a.city.json", "out/a.city.jsonl", "out/a.obj", "out/a.html"},
     .splits = true,
     .allocation_step = 29},
    {{SAMPLE("parcels.geojson"), SAMPLE("model.obj")},
     {"out/a.geojson.gz", "out/a.topojson", "out/a.stl"},
     .merged_before = 1,
     .splits = true,
     .allocation_step = 29},
    {{SAMPLE("scan.ply"), SAMPLE("part.stl"), SAMPLE("complex"), SAMPLE("paths.geojsonl")},
     {"out/a.ply", "out/a/", "out/a.geojsonl"},
     .is_temporary = true,
     .allocation_step = 29},
    {{SAMPLE("parcels.geojson"), SAMPLE("scan.ply")},
     {"out/a.ply", "out/a.city.jsonl"},
     .merged_before = 1,
     .splits = true,
     .threads = 3,
     .block_shift = 2,
     .saves_each_source = true,
     .allocation_step = 211},
    {{SAMPLE("rough.geojson")},
     {"out/a.geojson", "out/a.topojson"},
     .is_temporary = true,
     .allocation_step = 7},
    {{SAMPLE("rough.geojson")}, {"out/a.geojson"}, .cleans = true, .allocation_step = 29},
};

static size_t count_of(const char *const *names) {
    size_t count = 0;
    while (names[count])
        count++;
    return count;
}

static const cw_fault_widths widths = {.max_gap = 1, .max_crack = 0.35};

/* As `check -o` does. */
static bool list_faults(const cw_store *store, unsigned block_shift) {
    CW_AUTO_CHECK check = {0};
    CW_TRY(cw_check_open(&check, store, CW_CHECK_INPUT, widths, true));
    CW_AUTO_STORE *layer = cw_store_open(&(cw_store_options){.threads = 1, .block_shift = block_shift});
    CW_TRY(layer);
    const cw_lists *tables[] = {&check.survey.points.faults, &check.survey.regions.faults};
    CW_AUTO_LISTS faults = {0};
    CW_TRY(cw_faults_sort(check.map.space, tables, CW_LENGTH(tables), &faults));
    return cw_faults_into_layer(&check.map, &faults, CW_LAYER_OF_FAULTS, layer);
}

static bool check_and_clean(cw_store *store, const scenario *plan) {
    cw_clean_settings settings = {.max_gap = widths.max_gap,
                                  .max_crack = widths.max_crack,
                                  .picks_epsilon = true,
                                  .keeps_changes = true};
    CW_TRY(list_faults(store, plan->block_shift));
    return cw_clean(store, &settings, (cw_overlap_chooser){0});
}

/* Skipping is on, to show that no fault passes for an invalid feature. */
static bool run(const scenario *plan, size_t inputs, size_t outputs) {
    const double epsilon = 0.01;
    CW_AUTO_STORE *store =
        cw_store_open(&(cw_store_options){.folder = plan->is_temporary ? NULL : "store",
                                          .threads = CW_MAX(plan->threads, 1),
                                          .block_shift = plan->block_shift,
                                          .checkpoint_seconds = plan->saves_each_source ? &(double){0} : NULL,
                                          .epsilon = &epsilon});
    CW_TRY(store);
    CW_SCOPED(cw_importer_free) cw_importer importer = {store};
    CW_TRY(
        cw_import_files(&importer, plan->inputs, inputs, NULL, &(cw_import_options){.skip_invalid = true}));
    CW_TRY(merge_all(store, &cw_stream_engine) &&
           (!plan->splits || (cw_split_edges(store) && cw_merge_finish(store))));
    CW_TRY(plan->cleans ? check_and_clean(store, plan) : cw_note_open_seams(store, widths.max_crack));
    CW_AUTO_OUTPUTS *files = cw_outputs_open(false);
    for (size_t i = 0; files && i < outputs; i++)
        CW_TRY(cw_export_files(
            store, &(cw_export_plan){.paths = &plan->outputs[i], .path_count = 1, .original = store}, files,
            &(uint64_t){0}));
    return files && cw_outputs_commit(files);
}

static bool run_whole(const scenario *plan) {
    return run(plan, count_of(plan->inputs), count_of(plan->outputs));
}

static uint64_t digest;

static int add_to_digest(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status;
    cw_content content = {0};
    if (walk->level > 0 && (kind != FTW_F || cw_content_of(path, &content)))
        digest += cw_hash(path, strlen(path), content.hash);
    return 0;
}

/* Of the names and bytes of all outputs; 0 if there is none. */
static uint64_t digest_outputs(void) {
    digest = 0;
    nftw("out", add_to_digest, 4, FTW_PHYS);
    return digest;
}

static void start_afresh(const scenario *plan) {
    remove_tree("store");
    remove_tree("out");
    ck_assert(mkdir("out", 0777) == 0);
    if (plan->merged_before)
        assert_ok(run(plan, plan->merged_before, 0));
}

static int count_descriptors(void) {
    int count = 0;
    for (int descriptor = 0; descriptor < 64; descriptor++)
        count += fcntl(descriptor, F_GETFD) >= 0;
    return count;
}

/* What a reader sees must verify, unless no merge has ever finished. */
static void check_store(bool has_finished) {
    CW_AUTO_STORE *store =
        cw_store_open(&(cw_store_options){.folder = "store", .read_only = true, .threads = 1});
    CW_SCOPED(cw_verification_free) cw_verification found = {0};
    if (!has_finished && (!store || !cw_store_is_finished(store))) {
        ck_assert_msg(store || !strstr(cw_last_error()->message, "damaged"), "%s", cw_last_error()->message);
        return;
    }
    assert_ok(store && cw_verify(store, &found));
    ck_assert_msg(found.faults.count == 0, "%s", found.faults.items);
}

static void check_failure(const scenario *plan, cw_fault_kind kind, int64_t nth) {
    const char *message = cw_last_error()->message;
    ck_assert_msg(strstr(message, kind == CW_FAULT_ALLOCATION ? "out of memory" : "No space left"),
                  "fault %ld: %s", nth, message);
    ck_assert_msg(digest_outputs() == 0, "fault %ld has left an output", nth);
    if (!plan->is_temporary)
        check_store(plan->merged_before > 0);
}

START_TEST(a_run_survives_each_fault) {
    const scenario *plan = &scenarios[_i / CW_FAULT_KINDS];
    cw_fault_kind kind = (cw_fault_kind)(_i % CW_FAULT_KINDS);
    int64_t step = kind != CW_FAULT_ALLOCATION || getenv("CELLWELD_EVERY_FAULT") ? 1 : plan->allocation_step,
            nth = 1;
    ck_assert(mkdir("out", 0777) == 0);
    assert_ok(run_whole(plan));
    uint64_t expected = digest_outputs();
    int descriptors = count_descriptors();
    for (bool struck = true; struck; nth += step) {
        start_afresh(plan);
        *cw_last_error() = (cw_error){0};
        cw_fault_arm(kind, nth);
        bool succeeded = run_whole(plan);
        struck = !cw_fault_arm(kind, 0);
        ck_assert_msg(cw_memory_held() == 0 && count_descriptors() == descriptors, "fault %ld leaks", nth);
        if (!succeeded) {
            check_failure(plan, kind, nth);
            assert_ok(run_whole(plan));
        }
        ck_assert_msg(digest_outputs() == expected, "fault %ld changes the output", nth);
        if (!plan->is_temporary)
            check_store(true);
    }
    int64_t faults = (nth - 1) / step - 1;
    printf("run %d: %ld failed %s\n", _i / CW_FAULT_KINDS + 1, faults,
           (const char *[]){"allocations", "writes", "commits"}[kind]);
    fflush(stdout);
    ck_assert(faults > 0 || (kind == CW_FAULT_COMMIT && plan->is_temporary));
}
END_TEST

void test_suite(TCase *tests) {
    tcase_set_timeout(tests, 3600);
    tcase_add_loop_test(tests, a_run_survives_each_fault, 0, (int)CW_LENGTH(scenarios) * CW_FAULT_KINDS);
}
