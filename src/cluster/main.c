/* cellweld-mpi: every rank runs the same command, and the first one speaks for all. */
#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>

#include <unistd.h>

#include "cluster/mpi_team.h"
#include "program.h"

enum { STATUS_FAILED = 1, STATUS_USAGE = 2 };

/* The first rank has the summary and all warnings. What the others say is kept in case they fail. */
static bool hold_tongue(void) {
    int held = memfd_create("messages", 0), nowhere = open("/dev/null", O_WRONLY);
    return held >= 0 && nowhere >= 0 && dup2(nowhere, STDOUT_FILENO) >= 0 && dup2(held, STDERR_FILENO) >= 0;
}

static cw_span last_line(char *buffer, size_t capacity) {
    off_t end = lseek(STDERR_FILENO, 0, SEEK_END);
    ssize_t size = pread(STDERR_FILENO, buffer, capacity, CW_MAX(end - (off_t)capacity, 0));
    const char *line_break = size > 1 ? memrchr(buffer, '\n', (size_t)size - 1) : NULL;
    const char *start = line_break ? line_break + 1 : buffer;
    return (cw_span){start, size > 0 ? (size_t)(buffer + size - start) : 0};
}

int main(int argc, char **argv) {
    if (!(cw_process_team = cw_mpi_join(&argc, &argv))) {
        fprintf(stderr, "cellweld: %s\n", cw_last_error()->message);
        cw_mpi_abort(STATUS_FAILED);
    }
    bool silent = cw_process_team->rank > 0 && hold_tongue();
    /* Signals keep their effect: a rank may be waiting for one that is gone, and a kill loses nothing. */
    int status = cw_run_program(argv, false);
    if (status != STATUS_FAILED && status != STATUS_USAGE) {
        if (cw_mpi_leave())
            return status;
        fprintf(stderr, "cellweld: %s\n", cw_last_error()->message);
        status = STATUS_FAILED;
    }
    char said[4000];
    if (silent)
        cw_mpi_give_up(status, last_line(said, sizeof said));
    cw_mpi_abort(status);
}
