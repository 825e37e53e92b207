/* Sums the work that all threads have done, and tells the watcher. Every long loop passes through here, so
 * this is also where an interruption becomes an error. A call costs an atomic addition, and on the
 * watcher's thread a look at the clock. */
#include "base/progress.h"

#include <stdatomic.h>
#include <time.h>

#include "base/error.h"
#include "base/memory.h"

#define SECONDS_BETWEEN_REPORTS 0.1

static _Atomic uint64_t done, total;
static _Atomic uint64_t traffic[CW_TRAFFIC_KINDS];
static atomic_bool interrupted;
static bool reports_every_step;

static _Thread_local struct {
    cw_progress_watcher call;
    void *context;
    double due;
} watcher;

void cw_progress_watch(cw_progress_watcher call, void *context) {
    done = 0;
    total = 0;
    watcher.call = call;
    watcher.context = context;
    watcher.due = 0;
}

void cw_progress_report_every_step(void) { reports_every_step = true; }

void cw_progress_expect(uint64_t amount) { total += amount; }

bool cw_progress_advance(uint64_t amount) {
    uint64_t so_far = atomic_fetch_add(&done, amount) + amount;
    if (interrupted)
        return cw_fail_system("interrupted");
    if (!watcher.call || cw_clock() < watcher.due)
        return true;
    watcher.due = reports_every_step ? 0 : cw_clock() + SECONDS_BETWEEN_REPORTS;
    uint64_t expected = total;
    return watcher.call(watcher.context, expected ? CW_MIN(so_far, expected) : so_far, expected);
}

void cw_interrupt(void) { interrupted = true; }

bool cw_interrupted(void) { return interrupted; }

void cw_traffic_add(cw_traffic_kind kind, uint64_t bytes) { traffic[kind] += bytes; }

uint64_t cw_traffic(cw_traffic_kind kind) { return traffic[kind]; }

double cw_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
