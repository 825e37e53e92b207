/* The team of an MPI job. Only this folder knows of MPI. */
#pragma once

#include "base/team.h"

/* Starts MPI, and a thread that answers the other ranks' questions. */
const cw_team *cw_mpi_join(int *argc, char ***argv);

/* Collective, for a job that has succeeded. */
bool cw_mpi_leave(void);

/* Ends all ranks with this status. Not every launcher does that for a rank that merely exits. */
_Noreturn void cw_mpi_abort(int status);

/* For a rank other than the first that has failed. The first prints these words and aborts with this status,
 * unless it has failed already. So a job has one last message. */
_Noreturn void cw_mpi_give_up(int status, cw_span last_words);
