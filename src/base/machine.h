/* What the machine has left, for the few things that lie outside the memory budget. */
#pragma once

#include <stddef.h>

/* Bytes that the process can still take: the least of the free memory, the limit of its container, and its
 * own limits. */
size_t cw_machine_spare_memory(void);
