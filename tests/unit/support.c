#include "support.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/hash.h"
#include "base/memory.h"

static char root[4096];

uint64_t random_below(uint64_t *state, uint64_t bound) { return cw_mix(++*state, 0x5eed) % bound; }

static void enter_new_folder(void) {
    char folder[] = "test-XXXXXX";
    ck_assert(chdir(root) == 0 && mkdtemp(folder) && chdir(folder) == 0);
}

static void check_nothing_is_held(void) { ck_assert_uint_eq(cw_memory_held(), 0); }

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

void remove_tree(const char *path) { nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS); }

int main(int count, char **arguments) {
    (void)count;
    const char *temporary = getenv("TMPDIR");
    snprintf(root, sizeof root, "%s/cellweld-XXXXXX", temporary ? temporary : "/tmp");
    if (!mkdtemp(root)) {
        perror(root);
        return EXIT_FAILURE;
    }
    TCase *tests = tcase_create("all");
    tcase_set_timeout(tests, 120);
    tcase_add_checked_fixture(tests, enter_new_folder, check_nothing_is_held);
    test_suite(tests);
    Suite *suite = suite_create(arguments[0]);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    remove_tree(root);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
