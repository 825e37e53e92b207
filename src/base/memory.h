/* The one allocator. It counts what the process holds, so that stages can plan with what is left,
 * and it refuses what would break the budget. A NULL result comes with an error. */
#pragma once

#include <stddef.h>

#include "base/cleanup.h"

#define CW_KIB ((size_t)1 << 10)
#define CW_MIB ((size_t)1 << 20)

#define CW_MIN(a, b) ((a) < (b) ? (a) : (b))
#define CW_MAX(a, b) ((a) > (b) ? (a) : (b))
#define CW_CLAMP(value, least, most) CW_MAX(least, CW_MIN(value, most))
#define CW_DIVIDE_UP(a, b) (((a) + (b)-1) / (b))
#define CW_LENGTH(array) (sizeof(array) / sizeof *(array))

/* Lets the budget tune malloc, which is for a program to decide and not for a module in another's process. */
void cw_memory_own_allocator(void);

void cw_memory_set_budget(size_t bytes);
size_t cw_memory_budget(void);
size_t cw_memory_held(void);

/* What a stage may plan with; never less than a working minimum. */
size_t cw_memory_available(void);

/* Hands freed memory back to the system. */
void cw_memory_trim(void);

/* The peak resident size of the process, in bytes. */
size_t cw_memory_peak(void);

/* Segments are for bulk data that comes and goes with each stage. Those given back are kept for the next,
 * while the budget has room, because memory costs more to touch for the first time than to fill. A promise
 * keeps memory out of later plans until it is taken or withdrawn. */
#define CW_SEGMENT (2 * CW_MIB)
void cw_segments_promise(size_t count);
void cw_segments_withdraw(size_t count);
void *cw_segment_take(void); /* one that was promised */
void cw_segment_give_back(void *segment);

void *cw_allocate(size_t bytes);
void *cw_allocate_zeroed(size_t bytes);
void *cw_reallocate(void *block, size_t bytes); /* on failure `block` stays valid */
char *cw_duplicate(const char *text);
