/* Counts operations down to the one that a test wants to fail. The counters are part of every build, so
 * that tests take the product's own paths. While none is armed, an operation costs one more load. */
#include "base/fault.h"

#include <stdatomic.h>

static _Atomic int64_t countdowns[CW_FAULT_KINDS];

bool cw_fault_arm(cw_fault_kind kind, int64_t nth) { return atomic_exchange(&countdowns[kind], nth) > 0; }

bool cw_fault_strikes(cw_fault_kind kind) {
    return atomic_load_explicit(&countdowns[kind], memory_order_relaxed) > 0 &&
           atomic_fetch_sub(&countdowns[kind], 1) == 1;
}
