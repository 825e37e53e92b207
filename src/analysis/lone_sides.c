/* A hash of its square decides whether a vertex is in the sample. So vertices that lie together are taken
 * together, in whatever order they come, and thousands of small squares reach every sheet of any size. One
 * pass each over the vertices, the edges and the faces then finds the edges at those vertices, and their
 * uses. A pass costs little more than reading, since a filter of bits turns nearly every row away. */
#include "analysis/lone_sides.h"

#include "analysis/origins.h"
#include "base/hash.h"
#include "base/progress.h"
#include "external/gather.h"

enum { WANTED_VERTICES = 8192 };

/* A pass keeps no more than this, however the vertices are heaped. */
enum { MOST_VERTICES = 2 * WANTED_VERTICES, MOST_EDGES = 2 * MOST_VERTICES, MOST_USES = 3 * MOST_EDGES };

enum { FILTER_BITS = 1 << 19, WORD_BITS = 64 };

/* Some cells of one dimension, ascending. */
typedef struct {
    cw_words cells;
    cw_words filter; /* a bit for each remainder that one of them leaves */
} cell_set;

typedef struct {
    const cw_complex *complex;
    cw_xy squares_per_unit;
    uint64_t greatest_hash; /* of a square that is taken */
    cell_set vertices, edges;
    cw_words ends; /* two vertices for each of the edges */
    cw_words uses; /* in twos: a term that counts those edges, and the face that has it */
} sampling;

static void free_sampling(sampling *work) {
    cw_free(work->vertices.cells.items);
    cw_free(work->vertices.filter.items);
    cw_free(work->edges.cells.items);
    cw_free(work->edges.filter.items);
    cw_free(work->ends.items);
    cw_free(work->uses.items);
}

static bool build_filter(cell_set *set) {
    CW_TRY(cw_resize(&set->filter, FILTER_BITS / WORD_BITS));
    memset(set->filter.items, 0, set->filter.count * sizeof(uint64_t));
    for (size_t i = 0; i < set->cells.count; i++) {
        uint64_t bit = set->cells.items[i] % FILTER_BITS;
        set->filter.items[bit / WORD_BITS] |= (uint64_t)1 << bit % WORD_BITS;
    }
    return true;
}

/* Its index in the set, or CW_NONE. */
static inline uint64_t find_cell(const cell_set *set, uint64_t cell) {
    uint64_t bit = cell % FILTER_BITS;
    if (!(set->filter.items[bit / WORD_BITS] >> bit % WORD_BITS & 1))
        return CW_NONE;
    size_t index = cw_lower_bound(set->cells.items, set->cells.count, cell);
    return index < set->cells.count && set->cells.items[index] == cell ? index : CW_NONE;
}

static bool append_up_to(cw_words *all, const cw_words *found, size_t most) {
    return cw_append(all, found->items, CW_MIN(found->count, most - all->count));
}

static bool append_in_turn(cw_job *job, cw_words *all, const cw_words *found, size_t most) {
    CW_TRY(cw_gate_enter(job, 0));
    CW_TRY(append_up_to(all, found, most));
    cw_gate_leave(job, 0);
    return true;
}

/* Adding this rounds a double to a whole number. */
#define ROUNDER 0x1.8p52

/* Borders of squares keep off the round coordinates at which sheets are cut. */
#define GRID_OFFSET 0.381966

static inline uint64_t square_on_axis(double coordinate, double squares_per_unit) {
    return cw_bits(coordinate * squares_per_unit + GRID_OFFSET + ROUNDER);
}

static bool pick_vertices(void *context, cw_range range) {
    sampling *work = context;
    CW_AUTO cw_words rows = {0};
    CW_AUTO cw_words found = {0};
    CW_TRY(cw_view_load(&cw_positions(work->complex)->view, range.first, cw_range_size(range), &rows));
    const cw_position *positions = (const cw_position *)rows.items;
    for (size_t i = 0; i < cw_range_size(range); i++) {
        uint64_t hash = cw_mix(square_on_axis(positions[i].point[0], work->squares_per_unit.x),
                               square_on_axis(positions[i].point[1], work->squares_per_unit.y));
        if (hash <= work->greatest_hash)
            CW_TRY(cw_push(&found, range.first + i));
    }
    return append_in_turn(range.job, &work->vertices.cells, &found, MOST_VERTICES);
}

static bool pick_edges(void *context, cw_range range) {
    sampling *work = context;
    CW_AUTO cw_words rows = {0};
    CW_AUTO cw_words found = {0};
    CW_AUTO cw_words ends = {0};
    CW_TRY(cw_view_load(cw_all_edges(work->complex), range.first, cw_range_size(range), &rows));
    for (size_t i = 0; i < cw_range_size(range); i++) {
        const uint64_t *edge = rows.items + 2 * i;
        if (find_cell(&work->vertices, edge[0]) == CW_NONE && find_cell(&work->vertices, edge[1]) == CW_NONE)
            continue;
        CW_TRY(cw_push(&found, range.first + i));
        CW_TRY(cw_append(&ends, edge, 2));
    }
    CW_TRY(cw_gate_enter(range.job, 0));
    CW_TRY(append_up_to(&work->edges.cells, &found, MOST_EDGES));
    CW_TRY(append_up_to(&work->ends, &ends, 2 * (size_t)MOST_EDGES));
    cw_gate_leave(range.job, 0);
    return true;
}

static bool pick_uses(void *context, cw_range range, cw_list_batch *faces) {
    sampling *work = context;
    CW_AUTO cw_words found = {0};
    size_t face = 0;
    for (size_t i = 0; i < faces->items.count; i++) {
        uint64_t term = faces->items.items[i];
        uint64_t edge = find_cell(&work->edges, cw_term_cell(term));
        if (edge == CW_NONE)
            continue;
        while (faces->ends.items[face] <= i)
            face++;
        uint64_t use[] = {cw_term(edge, cw_term_is_negative(term)), range.first + face};
        CW_TRY(cw_append(&found, use, CW_LENGTH(use)));
    }
    return append_in_turn(range.job, &work->uses, &found, 2 * (size_t)MOST_USES);
}

/* Lists two vertices and a feature for each edge that has one use. */
static bool list_lone_sides(const cw_store *store, const sampling *work, cw_words *ends, cw_words *features) {
    CW_AUTO cw_counts use_counts = {0};
    CW_TRY(cw_resize(&use_counts, work->edges.cells.count));
    memset(use_counts.items, 0, use_counts.count * sizeof *use_counts.items);
    for (size_t i = 0; i < work->uses.count; i += 2)
        use_counts.items[cw_term_cell(work->uses.items[i])]++;

    CW_AUTO_ORIGINS origins = cw_origins_of(store, 2);
    for (size_t i = 0; i < work->uses.count; i += 2) {
        uint64_t term = work->uses.items[i];
        if (use_counts.items[cw_term_cell(term)] > 1)
            continue;
        uint64_t input;
        CW_TRY(cw_first_member(&origins, work->uses.items[i + 1], &input));
        if (input == CW_NONE)
            continue;
        cw_origin origin;
        CW_TRY(cw_origin_of_input(&origins, input, &origin));
        if (origin.feature == CW_NONE)
            continue;
        const uint64_t *edge = work->ends.items + 2 * cw_term_cell(term);
        CW_TRY(cw_push(ends, edge[cw_term_is_negative(term)]));
        CW_TRY(cw_push(ends, edge[!cw_term_is_negative(term)]));
        CW_TRY(cw_push(features, origin.feature));
    }
    return true;
}

static bool sketch_lone_sides(const cw_store *store, const sampling *work, cw_sketch *sides) {
    CW_AUTO cw_words ends = {0};
    CW_AUTO cw_words features = {0};
    CW_TRY(list_lone_sides(store, work, &ends, &features));
    CW_AUTO cw_words rows = {0};
    CW_TRY(cw_resize(&rows, CW_POSITION_WORDS * ends.count));
    CW_TRY(cw_gather(work->complex->space, cw_all_positions(work->complex), ends.items, ends.count,
                     CW_PLAIN_KEYS, rows.items));
    for (size_t i = 0; i < features.count; i++) {
        const cw_position *side = (const cw_position *)rows.items + 2 * i;
        cw_xy from = {side[0].point[0], side[0].point[1]};
        cw_xy to = {side[1].point[0], side[1].point[1]};
        if (!cw_xy_equal(from, to))
            CW_TRY(cw_sketch_add_side(sides, features.items[i], from, to));
    }
    return true;
}

bool cw_sample_lone_sides(const cw_store *store, cw_xy square, cw_sketch *sides) {
    const cw_complex *complex = cw_result(store);
    const cw_workspace *space = complex->space;
    uint64_t vertices = cw_cell_count(complex, 0);
    CW_SCOPED(free_sampling)
    sampling work = {.complex = complex,
                     .squares_per_unit = {1 / square.x, 1 / square.y},
                     .greatest_hash =
                         vertices <= WANTED_VERTICES ? UINT64_MAX : UINT64_MAX / vertices * WANTED_VERTICES};
    cw_progress_expect(vertices + cw_cell_count(complex, 1) + cw_cell_count(complex, 2));
    CW_TRY(cw_in_chunks(space, 0, vertices, pick_vertices, &work));
    CW_TRY(build_filter(&work.vertices));
    CW_TRY(cw_in_chunks(space, 0, cw_cell_count(complex, 1), pick_edges, &work));
    CW_TRY(build_filter(&work.edges));
    CW_TRY(cw_lists_in_chunks(space, &complex->cells[2].chains, 0, pick_uses, &work));
    /* With so many faces on each edge, some uses are missing, and an edge may only seem to have one. */
    if (work.uses.count == 2 * (size_t)MOST_USES)
        return true;
    return sketch_lone_sides(store, &work, sides);
}
