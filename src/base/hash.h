/* Hashes of words and of bytes. Stores hold some of them, so they never change. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Spreads every bit of both words over the result. */
static inline uint64_t cw_mix(uint64_t a, uint64_t b) {
    __uint128_t product = (__uint128_t)(a ^ 0x9e3779b97f4a7c15U) * 0xd6e8feb86659fd93U;
    product = (__uint128_t)((uint64_t)product ^ (uint64_t)(product >> 64) ^ b) * 0xa0761d6478bd642fU;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

/* Maps a hash evenly onto 0 … count-1, by its high bits. */
static inline size_t cw_hash_pick(uint64_t hash, size_t count) {
    return (size_t)(((__uint128_t)hash * count) >> 64);
}

uint64_t cw_hash(const void *data, size_t size, uint64_t seed);

/* The same hash with seed 0, fed a few bytes at a time. Release it with cw_free. */
typedef struct cw_hasher cw_hasher;
cw_hasher *cw_hasher_open(void);
void cw_hasher_add(cw_hasher *hasher, const void *data, size_t size);
uint64_t cw_hasher_result(cw_hasher *hasher);
