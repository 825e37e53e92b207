/* Counts the bytes that the process holds, and refuses those beyond the budget. Blocks come from malloc
 * and segments from mmap.
 *
 * The first touch of a page costs more than filling it, so large blocks and segments that are given back
 * stay as spares, until the budget needs their room. A small allocation costs malloc and one atomic
 * addition. */
#include "base/memory.h"

#include <malloc.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include "base/error.h"
#include "base/fault.h"

/* The process may exceed its budget by 32 MiB. This much of that is for stages that planned short;
 * the rest covers code, stacks, LMDB's pages and the heap's gaps. */
#define OVERDRAFT (14 * CW_MIB)
#define LARGE_BLOCK (2 * CW_MIB)
#define PAGE (4 * CW_KIB)
#define WORKING_MINIMUM (8 * CW_MIB)

/* Parts of the budget, as the number that it is divided by. */
enum {
    PARTS_FREE_OF_SPARES = 8,
    PARTS_FOR_MAPPED_BLOCK = 64, /* malloc maps a larger block on its own */
    PARTS_FOR_FREE_HEAP = 16,    /* and hands back a larger free end of its heap */
};

static size_t budget = 512 * CW_MIB;
static bool owns_allocator;
static _Atomic size_t held, promised, spare;
static void *spare_segments;  /* each starts with the address of the next */
static void *spare_blocks[8]; /* large ones that were freed: a stage asks for the same again for each bin */
static pthread_mutex_t spare_lock = PTHREAD_MUTEX_INITIALIZER;

static void *take_spare_segment(void) {
    pthread_mutex_lock(&spare_lock);
    void **segment = spare_segments;
    if (segment) {
        spare_segments = *segment;
        spare -= CW_SEGMENT;
    }
    pthread_mutex_unlock(&spare_lock);
    return segment;
}

/* The one that is closest in size, or NULL. */
static void *take_spare_block(size_t bytes) {
    void *taken = NULL;
    void **best = NULL;
    size_t least_difference = SIZE_MAX;
    pthread_mutex_lock(&spare_lock);
    for (void **slot = spare_blocks; slot < spare_blocks + CW_LENGTH(spare_blocks); slot++) {
        size_t size = malloc_usable_size(*slot);
        size_t difference = CW_MAX(size, bytes) - CW_MIN(size, bytes);
        if (*slot && difference < least_difference) {
            best = slot;
            least_difference = difference;
        }
    }
    if (best) {
        taken = *best;
        *best = NULL;
        spare -= malloc_usable_size(taken);
    }
    pthread_mutex_unlock(&spare_lock);
    return taken;
}

static bool keep_spare_block(void *block) {
    size_t at = 0;
    pthread_mutex_lock(&spare_lock);
    while (at < CW_LENGTH(spare_blocks) && spare_blocks[at])
        at++;
    if (at < CW_LENGTH(spare_blocks)) {
        spare_blocks[at] = block;
        spare += malloc_usable_size(block);
    }
    pthread_mutex_unlock(&spare_lock);
    return at < CW_LENGTH(spare_blocks);
}

static bool is_crowded(size_t bytes) {
    return spare && held + spare + bytes > budget - budget / PARTS_FREE_OF_SPARES;
}

static bool drop_spare_segment(void) {
    void *segment = take_spare_segment();
    if (segment)
        munmap(segment, CW_SEGMENT);
    return segment != NULL;
}

static bool drop_spare_block(void) {
    void *block = take_spare_block(0);
    if (!block)
        return false;
    free(block);
    return true;
}

static void make_room(size_t bytes) {
    while (is_crowded(bytes))
        if (!drop_spare_segment() && !drop_spare_block())
            return;
}

/* Left alone, glibc keeps a heap per thread and moves these thresholds up to 32 MiB, so that freed memory
 * stays resident. */
static void tune_allocator(void) {
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, (int)CW_CLAMP(budget / PARTS_FOR_MAPPED_BLOCK, LARGE_BLOCK, 8 * CW_MIB));
    mallopt(M_TRIM_THRESHOLD, (int)CW_CLAMP(budget / PARTS_FOR_FREE_HEAP, 8 * CW_MIB, 32 * CW_MIB));
}

void cw_memory_own_allocator(void) { owns_allocator = true; }

void cw_memory_set_budget(size_t bytes) {
    budget = bytes;
    make_room(0);
    if (owns_allocator)
        tune_allocator();
}

size_t cw_memory_budget(void) { return budget; }

size_t cw_memory_held(void) { return held; }

size_t cw_memory_available(void) {
    size_t taken = held + promised;
    return taken + WORKING_MINIMUM < budget ? budget - taken : WORKING_MINIMUM;
}

void cw_memory_trim(void) {
    while (drop_spare_block())
        continue;
    malloc_trim(0);
}

size_t cw_memory_peak(void) {
    struct rusage usage;
    return getrusage(RUSAGE_SELF, &usage) == 0 ? (size_t)usage.ru_maxrss * CW_KIB : 0;
}

/* Huge pages make the first touch of a large block several times cheaper. */
static void prefer_huge_pages(char *block, size_t bytes) {
    size_t lead = (uintptr_t)block % PAGE;
    madvise(block - lead, bytes + lead, MADV_HUGEPAGE);
}

static bool may_take(size_t bytes, size_t replaced) {
    size_t limit = budget + OVERDRAFT;
    if (bytes <= limit && held - replaced + bytes <= limit)
        return true;
    return cw_fail_system_advising(
        CW_ADVICE_MEMORY,
        "this needs more than the memory budget of %zu MiB (a single feature or cell has "
        "to fit in it); raise --memory",
        budget / CW_MIB);
}

static void *refused(size_t bytes) {
    cw_error_set(CW_ERROR_SYSTEM,
                 "out of memory: the system refused %zu more bytes; lower --memory (now %zu MiB) or raise "
                 "the limits of the process",
                 bytes, budget / CW_MIB);
    cw_error_advise(CW_ADVICE_MEMORY);
    return NULL;
}

void cw_segments_promise(size_t count) { promised += count * CW_SEGMENT; }

void cw_segments_withdraw(size_t count) { promised -= count * CW_SEGMENT; }

/* Aligned, so that it can be one huge page. */
static char *map_segment(void) {
    char *mapped = mmap(NULL, 2 * CW_SEGMENT, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED)
        return NULL;
    size_t lead = CW_SEGMENT - (uintptr_t)mapped % CW_SEGMENT;
    munmap(mapped, lead);
    if (lead < CW_SEGMENT)
        munmap(mapped + lead + CW_SEGMENT, CW_SEGMENT - lead);
    prefer_huge_pages(mapped + lead, CW_SEGMENT);
    return mapped + lead;
}

void *cw_segment_take(void) {
    CW_TRY(may_take(CW_SEGMENT, 0));
    if (cw_fault_strikes(CW_FAULT_ALLOCATION))
        return refused(CW_SEGMENT);
    void *segment = take_spare_segment();
    make_room(CW_SEGMENT);
    if (!segment)
        segment = map_segment();
    if (!segment)
        return refused(CW_SEGMENT);
    held += CW_SEGMENT;
    promised -= CW_SEGMENT;
    return segment;
}

void cw_segment_give_back(void *segment) {
    pthread_mutex_lock(&spare_lock);
    *(void **)segment = spare_segments;
    spare_segments = segment;
    spare += CW_SEGMENT;
    held -= CW_SEGMENT;
    pthread_mutex_unlock(&spare_lock);
    make_room(0);
}

void *cw_reallocate(void *block, size_t bytes) {
    size_t before = malloc_usable_size(block);
    CW_TRY(may_take(bytes, before));
    void *reused = !block && bytes >= LARGE_BLOCK ? take_spare_block(bytes) : NULL;
    make_room(bytes);
    void *moved = NULL;
    if (!cw_fault_strikes(CW_FAULT_ALLOCATION))
        moved = realloc(reused ? reused : block, CW_MAX(bytes, 1));
    if (!moved) {
        free(reused);
        return refused(bytes);
    }
    size_t after = malloc_usable_size(moved);
    held += after - before;
    if (bytes >= 2 * LARGE_BLOCK)
        prefer_huge_pages(moved, after);
    return moved;
}

void *cw_allocate(size_t bytes) { return cw_reallocate(NULL, bytes); }

void *cw_allocate_zeroed(size_t bytes) {
    void *block = cw_allocate(bytes);
    return block ? memset(block, 0, bytes) : NULL;
}

char *cw_duplicate(const char *text) {
    size_t bytes = strlen(text) + 1;
    char *copy = cw_allocate(bytes);
    return copy ? memcpy(copy, text, bytes) : NULL;
}

void cw_free(void *block) {
    if (!block)
        return;
    size_t bytes = malloc_usable_size(block);
    held -= bytes;
    bool is_worth_keeping = bytes >= LARGE_BLOCK && held + spare + bytes <= budget;
    if (!is_worth_keeping || !keep_spare_block(block))
        free(block);
}
