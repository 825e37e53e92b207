/* The team of an MPI job. Only this folder knows of MPI. */
#pragma once

#include "base/team.h"

/* Starts MPI, and a thread that answers the other ranks' questions. */
const cw_team *cw_mpi_join(int *argc, char ***argv);

/* Collective, for a job that has succeeded.
 */
bool cw_mpi_leave(void);

/* For a rank other than the first that has failed. The first prints these words and exits with this status,
 * unless it has failed already; the launcher then ends the rest. So a job has one last message. */
_Noreturn void cw_mpi_give_up(int status, cw_span last_words);
