/* What the check suites share. */
#pragma once

#include <check.h>
#include <string.h>

#include "base/error.h"
#include "store/workspace.h"

/* Each test program defines this and adds its tests. Each test runs in a new, empty working folder. */
void test_suite(TCase *tests);

#define assert_ok(call) ck_assert_msg((call), "%s: %s", #call, cw_last_error()->message)

#define assert_fails(call, part)                                                                             \
    ck_assert_msg(!(call) && strstr(cw_last_error()->message, part), "%s: expected \"%s\", got \"%s\"",      \
                  #call, part, cw_last_error()->message)

/* Blocks of four rows on three threads, so that small tests cross every border. */
#define TINY_SPACE ((cw_workspace){.scratch_folder = ".", .threads = 3, .block_shift = 2})

void remove_tree(const char *path);

/* The same numbers below `bound` for the same starting state. */
uint64_t random_below(uint64_t *state, uint64_t bound);
