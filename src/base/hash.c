/* Hashes bytes with XXH3, whose values are the same on every machine and in every version of xxHash since
 * 0.8. It is compiled in, and runs at about the speed of reading memory. */
#include "base/hash.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "base/error.h"
#include "base/memory.h"

enum { ALIGNMENT = _Alignof(XXH3_state_t) };

/* The state needs a wider alignment than the allocator gives. */
static XXH3_state_t *state_of(cw_hasher *hasher) {
    return (XXH3_state_t *)((char *)hasher + (ALIGNMENT - (uintptr_t)hasher % ALIGNMENT));
}

uint64_t cw_hash(const void *data, size_t size, uint64_t seed) {
    return XXH3_64bits_withSeed(data, size, seed);
}

cw_hasher *cw_hasher_open(void) {
    cw_hasher *hasher = cw_allocate_zeroed(sizeof(XXH3_state_t) + ALIGNMENT);
    CW_TRY(hasher);
    XXH3_64bits_reset(state_of(hasher));
    return hasher;
}

void cw_hasher_add(cw_hasher *hasher, const void *data, size_t size) {
    XXH3_64bits_update(state_of(hasher), data, size);
}

uint64_t cw_hasher_result(cw_hasher *hasher) { return XXH3_64bits_digest(state_of(hasher)); }
