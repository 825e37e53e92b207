/* Makes one chosen operation fail, so that tests can walk every error path. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum { CW_FAULT_ALLOCATION, CW_FAULT_WRITE, CW_FAULT_COMMIT, CW_FAULT_KINDS } cw_fault_kind;

/* The nth operation of this kind from now on will fail, counting from 1; 0 disarms.
 * Returns whether an earlier fault of the kind was still waiting. */
bool cw_fault_arm(cw_fault_kind kind, int64_t nth);

/* Asked before each operation: is this the one to fail? */
bool cw_fault_strikes(cw_fault_kind kind);
