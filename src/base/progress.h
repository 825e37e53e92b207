/* How far the running stage is, what it has cost, and whether the user wants it stopped. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Called a few times a second on the thread that installed it; false stops the stage. */
typedef bool (*cw_progress_watcher)(void *context, uint64_t done, uint64_t total);

/* Starts counting from zero. The watcher may be NULL. */
void cw_progress_watch(cw_progress_watcher call, void *context);

/* Lets tests reach, with small inputs, every step at which a watcher can be called. */
void cw_progress_report_every_step(void);

/* Adds to the work that lies ahead, in the units of cw_progress_advance. */
void cw_progress_expect(uint64_t amount);

/* Long loops call this, from any thread, and give up when it fails. */
bool cw_progress_advance(uint64_t amount);

/* Makes every later cw_progress_advance fail. Safe in a signal handler. */
void cw_interrupt(void);
bool cw_interrupted(void);

/* Bytes that the process has moved out of and into LMDB, scratch data included, and sent to other ranks. */
typedef enum { CW_TRAFFIC_READ, CW_TRAFFIC_WRITTEN, CW_TRAFFIC_SENT, CW_TRAFFIC_KINDS } cw_traffic_kind;
void cw_traffic_add(cw_traffic_kind kind, uint64_t bytes);
uint64_t cw_traffic(cw_traffic_kind kind);

/* Monotonic seconds. */
double cw_clock(void);
