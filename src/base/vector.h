/* Instructions chosen at run time. */
#pragma once

/* Compiles a function for several generations of processor; the loader picks one. That happens before a
 * sanitizer is ready, and clang 14 does not know these levels. */
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__) &&                           \
    !defined(__SANITIZE_ADDRESS__)
#define CW_VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define CW_VECTORISED
#endif

/* For a helper that has to become part of each such version, or whose constant arguments shape its loops. */
#define CW_INLINE static inline __attribute__((always_inline))
