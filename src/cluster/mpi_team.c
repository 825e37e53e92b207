#include "cluster/mpi_team.h"

#include <assert.h>
#include <limits.h>
#include <mpi.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "base/progress.h"
#include "store/shared.h"

/* MPI ends the job on any error of its own, so no call's result needs checking. */

enum { SWAP_TAG, QUESTION_TAG, FAILURE_TAG, FIRST_ANSWER_TAG, ANSWER_TAGS = 16384 };
enum { EAGER_POLLS = 100, SHORT_NAP = 50000, LONG_NAP = 1000000, SHORT_NAPS = 200 };
enum { SECONDS_FOR_THE_FIRST_RANK = 10 };

static cw_team team;
static pthread_t answering;
static atomic_bool leaving;

/* MPI's own waiting spins, which would take the processor from the threads that are at work. */
static void nap(unsigned *polls) {
    if (++*polls < EAGER_POLLS)
        sched_yield();
    else
        nanosleep(&(struct timespec){.tv_nsec = *polls < EAGER_POLLS + SHORT_NAPS ? SHORT_NAP : LONG_NAP},
                  NULL);
}

/* It cannot give up: MPI is still using the caller's memory. A signal ends the process instead. */
static void await(MPI_Request *request) {
    int done;
    for (unsigned polls = 0; MPI_Test(request, &done, MPI_STATUS_IGNORE), !done;)
        nap(&polls);
}

void cw_mpi_abort(int status) {
    fflush(NULL);
    MPI_Abort(MPI_COMM_WORLD, status);
    _exit(status);
}

/* MPI counts in ints. */
static bool require_countable(size_t bytes) {
    if (bytes <= INT_MAX)
        return true;
    return cw_fail_system(
        "%zu bytes are too many to send between ranks at once; use plain cellweld for this input", bytes);
}

static int count_of(size_t bytes) {
    assert(bytes <= INT_MAX);
    return (int)bytes;
}

static MPI_Request start_sending(int to, int tag, const void *data, size_t bytes) {
    MPI_Request request;
    cw_traffic_add(CW_TRAFFIC_SENT, bytes);
    MPI_Isend(data, count_of(bytes), MPI_BYTE, to, tag, MPI_COMM_WORLD, &request);
    return request; // NOLINT(clang-analyzer-optin.mpi.MPI-Checker): the caller awaits it
}

/* Returns the size of the next message, which only `message` can then receive. */
static size_t await_message(int from, int tag, MPI_Message *message) {
    MPI_Status status;
    int found, bytes;
    for (unsigned polls = 0; MPI_Improbe(from, tag, MPI_COMM_WORLD, &found, message, &status), !found;)
        nap(&polls);
    MPI_Get_count(&status, MPI_BYTE, &bytes);
    return (size_t)bytes;
}

static void receive(MPI_Message *message, void *data, size_t bytes) {
    MPI_Request request;
    MPI_Imrecv(data, count_of(bytes), MPI_BYTE, message, &request);
    await(&request);
}

static bool gather(const void *mine, size_t bytes, void *all) {
    CW_TRY(require_countable(bytes));
    MPI_Request request;
    MPI_Iallgather(mine, count_of(bytes), MPI_BYTE, all, count_of(bytes), MPI_BYTE, MPI_COMM_WORLD, &request);
    await(&request);
    return true; // NOLINT(clang-analyzer-optin.mpi.MPI-Checker): it knows MPI_Wait, but not MPI_Test
}

static bool swap(int to, cw_span sent, int from, cw_bytes *received) {
    CW_TRY(require_countable(sent.size));
    MPI_Request sending =
        to == CW_NOBODY ? MPI_REQUEST_NULL : start_sending(to, SWAP_TAG, sent.data, sent.size);
    MPI_Message message;
    bool ok = from == CW_NOBODY || cw_resize(received, await_message(from, SWAP_TAG, &message));
    if (ok && from != CW_NOBODY)
        receive(&message, received->items, received->count);
    if (ok)
        await(&sending);
    return ok;
}

typedef struct {
    cw_question question;
    int64_t answer_tag;
} enquiry;

static bool ask(unsigned rank, cw_question question, void *answer, size_t bytes) {
    static atomic_uint asked;
    CW_TRY(require_countable(bytes)); /* and so the answer, which has this size, needs no check */
    enquiry sent = {question, FIRST_ANSWER_TAG + asked++ % ANSWER_TAGS};
    MPI_Request sending = start_sending((int)rank, QUESTION_TAG, &sent, sizeof sent);
    await(&sending);
    MPI_Message message;
    if (await_message((int)rank, (int)sent.answer_tag, &message) != bytes)
        return cw_fail_system("rank %u could not read its store; check that machine's disk and memory", rank);
    receive(&message, answer, bytes);
    return true;
}

typedef struct {
    int status;
    char words[4096];
} failure;

void cw_mpi_give_up(int status, cw_span last_words) {
    static failure told;
    told.status = status;
    snprintf(told.words, sizeof told.words, "%.*s", count_of(last_words.size), last_words.data);
    nanosleep(&(struct timespec){.tv_nsec = 300000000}, NULL); /* the first rank often fails alike */
    MPI_Request sending = start_sending(0, FAILURE_TAG, &told, sizeof told);
    await(&sending);
    sleep(SECONDS_FOR_THE_FIRST_RANK);
    cw_mpi_abort(status);
}

static void end_if_a_rank_has_failed(void) {
    MPI_Message message;
    failure told;
    int found;
    MPI_Improbe(MPI_ANY_SOURCE, FAILURE_TAG, MPI_COMM_WORLD, &found, &message, MPI_STATUS_IGNORE);
    if (!found)
        return;
    receive(&message, &told, sizeof told);
    fputs(told.words, stderr);
    cw_mpi_abort(told.status);
}

static void *answer_questions(void *unused) {
    CW_AUTO cw_words rows = {0};
    for (unsigned polls = 0; !leaving;) {
        MPI_Message message;
        MPI_Status status;
        int found;
        MPI_Improbe(MPI_ANY_SOURCE, QUESTION_TAG, MPI_COMM_WORLD, &found, &message, &status);
        if (!found) {
            end_if_a_rank_has_failed();
            nap(&polls);
            continue;
        }
        enquiry asked;
        receive(&message, &asked, sizeof asked);
        size_t bytes = cw_shared_view_answer(asked.question, &rows) ? rows.count * sizeof *rows.items : 0;
        MPI_Request sending = start_sending(status.MPI_SOURCE, (int)asked.answer_tag, rows.items, bytes);
        await(&sending);
        polls = EAGER_POLLS;
    }
    return unused;
}

const cw_team *cw_mpi_join(int *argc, char ***argv) {
    int threading, rank, size;
    MPI_Init_thread(argc, argv, MPI_THREAD_MULTIPLE, &threading);
    if (threading < MPI_THREAD_MULTIPLE)
        CW_TRY(cw_fail_system("this MPI library does not allow threads; use one with MPI_THREAD_MULTIPLE"));
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    team = (cw_team){(unsigned)rank, (unsigned)size, gather, swap, ask};
    int code = pthread_create(&answering, NULL, answer_questions, NULL);
    CW_TRY(code == 0 || cw_fail_errno("cellweld-mpi", "start a thread", code));
    return &team;
}

bool cw_mpi_leave(void) {
    CW_TRY(cw_team_wait(&team));
    leaving = true;
    pthread_join(answering, NULL);
    MPI_Finalize();
    return true;
}
