#include "soup.h"

#include <math.h>

#include "input/chunk.h"
#include "support.h"

static double random_fraction(uint64_t *state) { return (double)random_below(state, 1 << 20) / (1 << 20); }

/* Lattices with noise, dense clouds, and runs that are closer than ε for longer than a tile is wide. */
static void make_point(soup *made, size_t number, uint64_t shape, uint64_t *state) {
    double unit = made->epsilon > 0 ? made->epsilon : 1, *point = made->points[number];
    for (size_t axis = 0; axis < 3; axis++) {
        double site = (double)random_below(state, 3), noise = made->epsilon * random_fraction(state);
        const double choices[] = {
            site * 700 * unit + noise,
            4 * unit * random_fraction(state),
            axis ? 0 : (double)number * 0.7 * unit,
            axis ? 0 : 300 * unit * random_fraction(state),
            site * unit, /* ties */
        };
        point[axis] = choices[shape];
    }
    /* Astride the walls of the first round's tiles. */
    point[0] +=
        (2048 * (1 - 0.1 - 0.8 * 0.2360679774) - (shape == 2 || shape == 3 ? 100 : 1)) * made->epsilon;
}

static void make_chain(soup *made, size_t piece, size_t dimension, size_t number, uint64_t *state) {
    size_t first = made->ends[piece][dimension - 1], facets = made->ends[piece + 1][dimension - 1] - first;
    soup_chain *chain = &made->chains[dimension][number];
    chain->size = dimension == 1 ? 2 : random_below(state, random_below(state, 8) ? 3 : SOUP_TERMS + 1);
    facets = random_below(state, 2) ? CW_MIN(facets, 4) : facets; /* so that some are congruent */
    for (size_t i = 0; i < chain->size; i++) {
        uint64_t facet = first + random_below(state, facets);
        chain->terms[i] = dimension == 1 ? facet : cw_term(facet, made->oriented && random_below(state, 2));
    }
}

void soup_make(soup *made, uint64_t seed) {
    uint64_t state = seed << 32, shape = random_below(&state, 5);
    *made = (soup){.epsilon = (double[]){0.01, 0.25, 0, 1e-140, 1e140}[random_below(&state, 5)]};
    made->keep = random_below(&state, 3) ? CW_KEEP_CENTROID : CW_KEEP_FIRST;
    made->oriented = random_below(&state, 4) > 0;
    size_t top = 1 + random_below(&state, SOUP_TOP);
    for (size_t piece = 0; piece < SOUP_PIECES; piece++) {
        for (size_t dimension = 0; dimension <= top; dimension++) {
            size_t first = made->ends[piece][dimension],
                   end = first + 1 + random_below(&state, SOUP_CELLS / SOUP_PIECES);
            made->ends[piece + 1][dimension] = end;
            for (size_t number = first; number < end; number++) {
                if (dimension == 0)
                    make_point(made, number, shape, &state);
                else
                    make_chain(made, piece, dimension, number, &state);
            }
        }
    }
}

cw_store *soup_open_store(const soup *given, const char *folder, uint64_t seed) {
    return cw_store_open(&(cw_store_options){.folder = folder,
                                             .threads = 1 + (unsigned)(seed % 3),
                                             .block_shift = 1 + (unsigned)(seed % 2),
                                             .epsilon = &given->epsilon,
                                             .keep = &given->keep});
}

bool soup_import(const soup *given, size_t piece, cw_store *store) {
    const size_t *first = given->ends[piece], *end = given->ends[piece + 1];
    CW_AUTO_IMPORT import = {0};
    CW_AUTO_CHUNK chunk = {&import};
    static const cw_import_options options;
    CW_TRY(cw_import_begin(&import, store, &options, "piece", "soup"));
    CW_TRY(cw_import_orient(&import, given->oriented ? CW_ORIENTED : CW_UNORIENTED));
    import.source.featureless = true;
    CW_TRY(cw_chunk_add_points(&chunk, given->points[first[0]], end[0] - first[0]) &&
           cw_chunk_store(&chunk, NULL));
    for (unsigned dimension = 1; dimension <= SOUP_TOP; dimension++) {
        for (size_t number = first[dimension]; number < end[dimension]; number++) {
            soup_chain chain = given->chains[dimension][number];
            for (size_t i = 0; i < chain.size; i++)
                chain.terms[i] -= dimension == 1 ? first[0] : cw_term(first[dimension - 1], false);
            CW_TRY(dimension == 1 ? cw_chunk_add_edge(&chunk, chain.terms[0], chain.terms[1])
                                  : cw_chunk_add_chain(&chunk, dimension, chain.terms, chain.size));
        }
        CW_TRY(cw_chunk_store(&chunk, NULL));
    }
    return cw_import_end(&import);
}

bool merge_all(cw_store *store, const cw_engine *engine) {
    CW_TRY(cw_merge_cells(store, 0, engine));
    for (unsigned dimension = 1; dimension <= cw_store_dimension(store); dimension++)
        CW_TRY(cw_merge_cells(store, dimension, engine));
    return cw_merge_finish(store);
}

static double distance_squared(const soup *given, const double a[3], const double b[3]) {
    double scale = given->epsilon == 0 ? 1 : ldexp(1, -ilogb(given->epsilon)), sum = 0;
    for (size_t axis = 0; axis < 3; axis++)
        sum += ((a[axis] - b[axis]) * scale) * ((a[axis] - b[axis]) * scale);
    return sum;
}

static void check_vertices(const soup *given, const cw_store *store, uint64_t *map) {
    size_t count = given->ends[SOUP_PIECES][0], classes = 0, seeds[SOUP_CELLS], members[SOUP_CELLS] = {0};
    double sums[SOUP_CELLS][3] = {{0}},
           limit = distance_squared(given, (double[3]){given->epsilon}, (double[3]){0});
    for (size_t i = 0; i < count; i++) {
        size_t group = 0;
        while (group < classes &&
               distance_squared(given, given->points[seeds[group]], given->points[i]) > limit)
            group++;
        if (group == classes)
            seeds[classes++] = i;
        map[i] = cw_term(group, false);
        members[group]++;
        for (size_t axis = 0; given->keep == CW_KEEP_CENTROID && axis < 3; axis++)
            sums[group][axis] += given->points[i][axis] - given->points[seeds[group]][axis];
    }
    cw_position positions[SOUP_CELLS];
    ck_assert_uint_eq(cw_rows(cw_positions(cw_result(store))), classes);
    assert_ok(cw_column_read(cw_positions(cw_result(store)), 0, classes, positions));
    for (size_t group = 0; group < classes; group++) {
        for (size_t axis = 0; axis < 3; axis++)
            ck_assert(positions[group].point[axis] ==
                      given->points[seeds[group]][axis] + sums[group][axis] / (double)members[group]);
        ck_assert(positions[group].shift <= 2 * given->epsilon);
    }
}

typedef struct {
    signed char of[SOUP_CELLS];
} coefficients;

static coefficients add_up(const soup *given, size_t dimension, const uint64_t *terms, size_t size,
                           const uint64_t *facet_map) {
    coefficients sum = {{0}};
    for (size_t i = 0; i < size; i++) {
        uint64_t term = dimension == 1 ? cw_term(terms[i], i == 0) : terms[i];
        uint64_t merged = facet_map ? facet_map[cw_term_cell(term)] : cw_term(cw_term_cell(term), false);
        if (merged == CW_NONE)
            continue;
        signed char *entry = &sum.of[cw_term_cell(merged)];
        *entry =
            (signed char)(given->oriented ? *entry + (cw_term_is_negative(term ^ merged) ? -1 : 1) : !*entry);
    }
    return sum;
}

static void check_cells(const soup *given, const cw_store *store, size_t dimension, const uint64_t *facet_map,
                        uint64_t *map) {
    static coefficients founders[SOUP_CELLS];
    size_t classes = 0, collapsed = 0;
    for (size_t i = 0; i < given->ends[SOUP_PIECES][dimension]; i++) {
        const soup_chain *chain = &given->chains[dimension][i];
        coefficients sum = add_up(given, dimension, chain->terms, chain->size, facet_map), opposite;
        for (size_t facet = 0; facet < SOUP_CELLS; facet++)
            opposite.of[facet] = (signed char)-sum.of[facet];
        size_t group = 0;
        while (group < classes && memcmp(&founders[group], &sum, sizeof sum) != 0 &&
               memcmp(&founders[group], &opposite, sizeof sum) != 0)
            group++;
        bool zero = memcmp(&sum, &opposite, sizeof sum) == 0;
        if (group == classes && !zero)
            founders[classes++] = sum;
        map[i] = zero ? CW_NONE : cw_term(group, memcmp(&founders[group], &sum, sizeof sum) != 0);
        collapsed += zero;
    }
    CW_AUTO_BATCH chains = {0};
    ck_assert_uint_eq(cw_list_count(&cw_store_weld(store)->cells[dimension].chains), classes);
    ck_assert_uint_eq(cw_store_weld(store)->cells[dimension].tally.collapsed, collapsed);
    assert_ok(cw_lists_read(&cw_store_weld(store)->cells[dimension].chains, 0, classes, &chains));
    for (size_t group = 0; group < classes; group++) {
        coefficients stored =
            add_up(given, dimension, cw_list_items(&chains, group), cw_list_size(&chains, group), NULL);
        ck_assert(memcmp(&stored, &founders[group], sizeof stored) == 0);
    }
}

void soup_check(const soup *given, const cw_store *store) {
    uint64_t maps[SOUP_TOP + 1][SOUP_CELLS] = {{0}}, stored[SOUP_CELLS], firsts[SOUP_CELLS];
    for (size_t dimension = 0; dimension <= SOUP_TOP; dimension++) {
        if (dimension == 0)
            check_vertices(given, store, maps[0]);
        else
            check_cells(given, store, dimension, maps[dimension - 1], maps[dimension]);
        const cw_cells *cells = &cw_store_weld(store)->cells[dimension];
        size_t count = given->ends[SOUP_PIECES][dimension], classes = 0;
        assert_ok(cw_column_read(&cells->map, 0, count, stored) &&
                  cw_column_read(&cells->first, 0, cw_rows(&cells->first), firsts));
        ck_assert(memcmp(stored, maps[dimension], count * sizeof *stored) == 0);
        for (size_t i = 0; i < count; i++)
            if (stored[i] == cw_term(classes, false))
                ck_assert_uint_eq(firsts[classes++], i);
        ck_assert_uint_eq(cw_rows(&cells->first), classes);
    }
}
