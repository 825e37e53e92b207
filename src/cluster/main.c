/* cellweld-mpi: every rank runs the same command, and the first one speaks for all. */
#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "cluster/mpi_team.h"
#include "program.h"

enum { STATUS_FAILED = 1, STATUS_USAGE = 2 };

/* Returns the real standard error; what the rank says there from now on is held back. */
static int hold_tongue(void) {
    int aloud = dup(STDERR_FILENO), held = memfd_create("messages", 0), nowhere = open("/dev/null", O_WRONLY);
    if (aloud < 0 || held < 0 || nowhere < 0 || dup2(held, STDERR_FILENO) < 0 ||
        dup2(nowhere, STDOUT_FILENO) < 0)
        return STDERR_FILENO;
    return aloud;
}

/* Often all ranks fail alike. The first to exit ends the job, so those that wait longer are never heard. */
static void speak_up(int aloud, unsigned rank) {
    long milliseconds = 500 + 150 * (long)CW_MIN(rank, 20);
    nanosleep(&(struct timespec){milliseconds / 1000, milliseconds % 1000 * 1000000}, NULL);
    char said[4096];
    off_t end = lseek(STDERR_FILENO, 0, SEEK_END), start = CW_MAX(end - (off_t)sizeof said, 0);
    ssize_t size = aloud == STDERR_FILENO ? 0 : pread(STDERR_FILENO, said, sizeof said, start);
    const char *line_break = size > 1 ? memrchr(said, '\n', (size_t)size - 1) : NULL,
               *last = line_break ? line_break + 1 : said;
    if (size > 0)
        dprintf(aloud, "%.*s", (int)(said + size - last), last);
}

int main(int argc, char **argv) {
    if (!(cw_process_team = cw_mpi_join(&argc, &argv))) {
        fprintf(stderr, "cellweld: %s\n", cw_last_error()->message);
        return STATUS_FAILED;
    }
    unsigned rank = cw_process_team->rank;
    int aloud = rank ? hold_tongue() : STDERR_FILENO;
    /* Signals keep their effect: a rank may be waiting for one that is gone, and a kill loses nothing. */
    int status = cw_run_program(argv, false);
    if (status != STATUS_FAILED && status != STATUS_USAGE)
        return cw_mpi_leave() ? status : STATUS_FAILED;
    if (rank)
        speak_up(aloud, rank);
    _exit(status);
}
