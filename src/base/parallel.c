/* Runs jobs on threads that take the next number as they get free. A gate holds the number of the job
 * whose turn it is, so whatever happens inside it happens in the same order with any number of threads.
 *
 * Threads are started for each call, and only once there is a second job: a small input never pays for
 * one. A job costs one lock, and each gate two more. */
#include "base/parallel.h"

#include <assert.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

#include "base/error.h"
#include "base/memory.h"

#define STACK_BYTES (1 * CW_MIB) /* stacks count against `ulimit -d` */
#define NO_JOB UINT64_MAX

/* Turns are short, and waking a sleeping thread takes longer than most of them. */
enum { YIELDS_BEFORE_SLEEP = 2000 };

typedef struct {
    cw_crew *crew;
    unsigned number;
    pthread_t thread;
} worker;

struct cw_crew {
    cw_work work;
    pthread_mutex_t taking; /* guards `next_job`, `exhausted` and the `take` step */
    uint64_t next_job;
    bool exhausted;
    pthread_mutex_t lock; /* guards changes to what follows */
    pthread_cond_t changed;
    _Atomic uint64_t turn[CW_MAX_GATES];
    _Atomic uint64_t failed_job;
    cw_error error;
    worker workers[CW_MAX_WORKERS];
    unsigned started;
};

static void record_failure(cw_crew *crew, uint64_t index) {
    pthread_mutex_lock(&crew->lock);
    if (index < crew->failed_job) {
        crew->failed_job = index;
        crew->error = *cw_last_error();
    }
    pthread_cond_broadcast(&crew->changed);
    pthread_mutex_unlock(&crew->lock);
}

static void lock_patiently(pthread_mutex_t *lock) {
    for (int i = 0; i < YIELDS_BEFORE_SLEEP; i++) {
        if (pthread_mutex_trylock(lock) == 0)
            return;
        sched_yield();
    }
    pthread_mutex_lock(lock);
}

static bool take_job(cw_crew *crew, cw_job *job) {
    lock_patiently(&crew->taking);
    bool taken = !crew->exhausted && crew->failed_job == NO_JOB;
    if (taken) {
        job->index = crew->next_job++;
        job->last = !crew->work.take && crew->next_job == crew->work.jobs;
        if (crew->work.take && !crew->work.take(crew->work.context, job)) {
            record_failure(crew, job->index);
            taken = false;
        }
        crew->exhausted = job->last;
    }
    pthread_mutex_unlock(&crew->taking);
    return taken;
}

static void *work_through_jobs(void *argument);

/* A thread that cannot start is no failure: the others do its jobs. */
static void start_helpers(cw_crew *crew) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    for (; crew->started < crew->work.workers; crew->started++) {
        worker *helper = &crew->workers[crew->started];
        *helper = (worker){.crew = crew, .number = crew->started};
        if (pthread_create(&helper->thread, &attributes, work_through_jobs, helper) != 0)
            break;
    }
    pthread_attr_destroy(&attributes);
}

static void *work_through_jobs(void *argument) {
    worker *self = argument;
    cw_crew *crew = self->crew;
    cw_job job = {.worker = self->number, .crew = crew};
    while (take_job(crew, &job)) {
        if (job.index == 0 && !job.last)
            start_helpers(crew);
        if (!crew->work.run(crew->work.context, &job))
            record_failure(crew, job.index);
    }
    return NULL;
}

bool cw_parallel(cw_work work) {
    assert(work.workers <= CW_MAX_WORKERS);
    cw_crew crew = {
        .work = work,
        .taking = PTHREAD_MUTEX_INITIALIZER,
        .exhausted = !work.take && work.jobs == 0,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .changed = PTHREAD_COND_INITIALIZER,
        .failed_job = NO_JOB,
        .started = 1,
    };
    crew.workers[0].crew = &crew;
    work_through_jobs(&crew.workers[0]);
    for (unsigned i = 1; i < crew.started; i++)
        pthread_join(crew.workers[i].thread, NULL);
    if (crew.failed_job == NO_JOB)
        return true;
    *cw_last_error() = crew.error;
    return false;
}

static bool must_wait(const cw_job *job, unsigned gate) {
    return job->crew->turn[gate] != job->index && job->crew->failed_job > job->index;
}

bool cw_gate_enter(cw_job *job, unsigned gate) {
    assert(gate < CW_MAX_GATES);
    cw_crew *crew = job->crew;
    for (int i = 0; i < YIELDS_BEFORE_SLEEP && must_wait(job, gate); i++)
        sched_yield();
    pthread_mutex_lock(&crew->lock);
    while (must_wait(job, gate))
        pthread_cond_wait(&crew->changed, &crew->lock);
    pthread_mutex_unlock(&crew->lock);
    return crew->failed_job > job->index;
}

void cw_gate_leave(cw_job *job, unsigned gate) {
    cw_crew *crew = job->crew;
    pthread_mutex_lock(&crew->lock);
    assert(crew->turn[gate] == job->index);
    crew->turn[gate] = job->index + 1;
    pthread_cond_broadcast(&crew->changed);
    pthread_mutex_unlock(&crew->lock);
}

unsigned cw_processor_count(void) {
    cpu_set_t usable;
    return sched_getaffinity(0, sizeof usable, &usable) == 0 ? (unsigned)CPU_COUNT(&usable) : 1;
}
