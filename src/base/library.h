/* Heavy libraries are loaded on first use, so that other runs do not pay for them. They are never unloaded.
 *
 * List a library's symbols in a macro SYMBOLS(X). Then `struct { SYMBOLS(CW_SYMBOL_POINTER) }` has a typed
 * pointer for each, and `SYMBOLS(CW_SYMBOL_NAME)` is the string of their names. */
#pragma once

#include <stdbool.h>

#define CW_SYMBOL_POINTER(name) __typeof__(name) *name; /* NOLINT(bugprone-macro-parentheses) */
#define CW_SYMBOL_NAME(name) #name "\0"

/* Fills the struct of pointers. The error tells the user to install `package`. */
bool cw_library_load(const char *file, const char *package, const char *names, void *pointers);
