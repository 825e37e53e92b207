/* Terms: numbers of cells with a sign. Cells are numbered from 0 here, and from 1 wherever a user sees them.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Instead of a number or a term: no cell, no feature, no row. */
#define CW_NONE UINT64_MAX

/* The sign takes the lowest bit. Shift a term by this to get its cell, and a plain number by nothing. */
enum { CW_PLAIN_KEYS = 0, CW_TERM_KEYS = 1 };

/* A chain lists terms, and repeats one for a coefficient beyond ±1. */
static inline uint64_t cw_term(uint64_t cell, bool negative) { return cell << CW_TERM_KEYS | negative; }
static inline uint64_t cw_term_cell(uint64_t term) { return term >> CW_TERM_KEYS; }
static inline bool cw_term_is_negative(uint64_t term) { return term & 1; }

/* The term with the other sign if `negate`, and else as it is. */
static inline uint64_t cw_term_negated_if(uint64_t term, bool negate) { return term ^ negate; }
