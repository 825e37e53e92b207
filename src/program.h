/* What both executables do: set up signals and Lua, and hand the command line to lua/cellweld/cli.lua. */
#pragma once

#include <stdbool.h>

/* Returns the exit status. If `interruptible`, Ctrl-C ends the command with a message, not the process. */
int cw_run_program(char **argv, bool interruptible);
