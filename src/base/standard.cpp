/* Converts numbers with <charconv> and sorts with std::sort. C's strtod and printf depend on the locale
 * and cannot give the shortest exact text, and its qsort calls a function for each comparison; these are
 * several times faster. */
#include "base/standard.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <tuple>

namespace {

template <typename Real> char *format_shortest(char *out, Real value) {
    // Plain digits for everyday magnitudes: 1000000 and not 1e+06.
    Real magnitude = std::abs(value);
    bool everyday = magnitude == 0 || (magnitude >= Real(1e-5) && magnitude < Real(1e15));
    auto style = everyday ? std::chars_format::fixed : std::chars_format::scientific;
    return std::to_chars(out, out + CW_NUMBER_SIZE, value, style).ptr;
}

} // namespace

const char *cw_parse_real(const char *text, const char *end, double *value) {
    auto [stop, error] = std::from_chars(text, end, *value);
    if (error == std::errc::result_out_of_range) {
        bool tiny = std::find(text + 1, stop, '-') != stop;
        *value = std::copysign(tiny ? 0.0 : HUGE_VAL, *text == '-' ? -1.0 : 1.0);
    }
    return error == std::errc::invalid_argument ? nullptr : stop;
}

char *cw_format_real(char *out, double value) { return format_shortest(out, value); }

char *cw_format_float(char *out, float value) { return format_shortest(out, value); }

char *cw_format_integer(char *out, int64_t value) {
    return std::to_chars(out, out + CW_NUMBER_SIZE, value).ptr;
}

void cw_sort_words(uint64_t *words, size_t count) { std::sort(words, words + count); }

void cw_sort_pairs(cw_pair *pairs, size_t count) {
    std::sort(pairs, pairs + count, [](const cw_pair &a, const cw_pair &b) {
        return a.key != b.key ? a.key < b.key : a.value < b.value;
    });
}

void cw_sort_triples(cw_triple *triples, size_t count) {
    std::sort(triples, triples + count, [](const cw_triple &a, const cw_triple &b) {
        return std::tie(a.first, a.second, a.third) < std::tie(b.first, b.second, b.third);
    });
}
