/* Runs numbered jobs on several threads. Results stay independent of the thread count because jobs
 * do their order-dependent steps at gates, which they pass one at a time in job order. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { CW_MAX_WORKERS = 64, CW_MAX_GATES = 3 };

typedef struct cw_crew cw_crew;

typedef struct {
    uint64_t index;
    unsigned worker; /* below the number of workers; 0 is the calling thread */
    bool last;       /* `take` sets it when no job follows */
    cw_crew *crew;
} cw_job;

typedef bool (*cw_job_step)(void *context, cw_job *job);

typedef struct {
    unsigned workers;
    uint64_t jobs;    /* how many there are, unless there is a `take` */
    cw_job_step take; /* optional: claims the job's input; runs for one job at a time, in order */
    cw_job_step run;
    void *context;
} cw_work;

/* Fails with the error of the first job in order that failed. */
bool cw_parallel(cw_work work);

/* If one job uses a gate, all must. Entering is false once an earlier job has failed. */
bool cw_gate_enter(cw_job *job, unsigned gate);
void cw_gate_leave(cw_job *job, unsigned gate);

unsigned cw_processor_count(void);
