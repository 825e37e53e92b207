/* The team of an MPI job. Only this folder knows of MPI. */
#pragma once

#include "base/team.h"

/* Starts MPI, and a thread that answers the other ranks' questions. */
const cw_team *cw_mpi_join(int *argc, char ***argv);

/* Collective, for a job that has succeeded. One that has failed just exits, and the launcher ends the rest.
 */
bool cw_mpi_leave(void);
