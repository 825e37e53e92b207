/* Composes the maps of a sequence of complexes. Going forwards, each complex expands a cell into its
 * fragments and replaces each fragment by its class. Going backwards, a class leads to its first fragment,
 * and that to the cell that it was cut from. Nothing composed is stored: a batch costs a gather or two in
 * each complex. */
#include "result/map.h"

#include "algebra/fragments.h"
#include "base/progress.h"
#include "external/gather.h"

void cw_images_free(cw_images *images) {
    cw_list_batch_free(&images->chains);
    cw_free(images->is_first.items);
}

static bool start_with(const cw_words *inputs, cw_images *images) {
    cw_list_batch *chains = &images->chains;
    CW_TRY(cw_resize(&chains->items, inputs->count));
    CW_TRY(cw_resize(&chains->ends, inputs->count));
    for (size_t i = 0; i < inputs->count; i++) {
        chains->items.items[i] = cw_term(inputs->items[i], false);
        chains->ends.items[i] = i + 1;
    }
    if (images->wants_firsts) {
        CW_TRY(cw_resize(&images->is_first, inputs->count));
        memset(images->is_first.items, true, inputs->count);
    }
    return true;
}

static bool cut_into_fragments(const cw_complex *complex, unsigned dimension, cw_images *images) {
    const cw_words *terms = &images->chains.items;
    cw_bounds_view view = cw_bounds_of(&complex->cells[dimension].fragment_ends);
    CW_AUTO cw_words bounds = {0};
    CW_TRY(cw_resize(&bounds, 2 * terms->count));
    CW_TRY(cw_gather(complex->space, &view.view, terms->items, terms->count, CW_TERM_KEYS, bounds.items));

    CW_SCOPED(cw_images_free) cw_images cut = {.wants_firsts = images->wants_firsts};
    cw_words *fragments = &cut.chains.items;
    size_t at = 0;
    for (size_t list = 0; list < images->chains.ends.count; list++) {
        for (; at < images->chains.ends.items[list]; at++) {
            CW_TRY(cw_push_fragments(terms->items[at], bounds.items + 2 * at, fragments));
            while (cut.wants_firsts && cut.is_first.count < fragments->count)
                CW_TRY(cw_push(&cut.is_first, images->is_first.items[at]));
        }
        CW_TRY(cw_list_close(&cut.chains));
    }
    cw_images_free(images);
    *images = cut;
    cut.chains = (cw_list_batch){0};
    cut.is_first = (cw_bytes){0};
    return true;
}

/* `classes` runs beside the terms, which are those of fragments. */
static bool clear_later_fragments(const cw_complex *complex, unsigned dimension, const cw_words *classes,
                                  cw_images *images) {
    CW_AUTO cw_words firsts = {0};
    CW_TRY(cw_resize(&firsts, classes->count));
    CW_TRY(cw_gather(complex->space, &complex->cells[dimension].first.view, classes->items, classes->count,
                     CW_TERM_KEYS, firsts.items));
    for (size_t i = 0; i < classes->count; i++)
        if (firsts.items[i] != cw_term_cell(images->chains.items.items[i]))
            images->is_first.items[i] = false;
    return true;
}

static bool replace_by_classes(const cw_complex *complex, unsigned dimension, cw_images *images) {
    cw_words *terms = &images->chains.items;
    CW_AUTO cw_words classes = {0};
    CW_TRY(cw_resize(&classes, terms->count));
    CW_TRY(cw_gather(complex->space, &complex->cells[dimension].map.view, terms->items, terms->count,
                     CW_TERM_KEYS, classes.items));
    if (images->wants_firsts)
        CW_TRY(clear_later_fragments(complex, dimension, &classes, images));

    bool oriented = cw_is_oriented(complex);
    size_t at = 0;
    size_t kept = 0;
    for (size_t list = 0; list < images->chains.ends.count; list++) {
        for (; at < images->chains.ends.items[list]; at++) {
            if (classes.items[at] == CW_NONE)
                continue;
            if (images->wants_firsts)
                images->is_first.items[kept] = images->is_first.items[at];
            bool negate = oriented && cw_term_is_negative(terms->items[at]);
            terms->items[kept++] = cw_term_negated_if(classes.items[at], negate);
        }
        images->chains.ends.items[list] = kept;
    }
    terms->count = kept;
    return true;
}

bool cw_map_inputs(const cw_complex *complex, unsigned dimension, const cw_words *inputs, cw_images *images) {
    if (complex->before)
        CW_TRY(cw_map_inputs(complex->before, dimension, inputs, images));
    else
        CW_TRY(start_with(inputs, images));

    if (cw_keeps_numbers(complex, dimension))
        return true;
    if (cw_cuts_cells(complex, dimension))
        CW_TRY(cut_into_fragments(complex, dimension, images));
    return replace_by_classes(complex, dimension, images);
}

static bool count_up_from(uint64_t first, size_t count, cw_words *numbers) {
    CW_TRY(cw_resize(numbers, count));
    for (size_t i = 0; i < count; i++)
        numbers->items[i] = first + i;
    return true;
}

bool cw_map_run(const cw_complex *complex, unsigned dimension, uint64_t first, size_t count,
                cw_images *images) {
    CW_AUTO cw_words inputs = {0};
    CW_TRY(count_up_from(first, count, &inputs));
    return cw_map_inputs(complex, dimension, &inputs, images);
}

/* A vertex neither collapses nor is cut, so each has one term. */
static bool read_vertex_map(const cw_view *view, uint64_t first, size_t count, uint64_t *terms) {
    CW_SCOPED(cw_images_free) cw_images images = {0};
    CW_TRY(cw_map_run(((const cw_vertex_map *)view)->complex, 0, first, count, &images));
    for (size_t i = 0; i < count; i++)
        terms[i] = images.chains.items.items[i];
    return true;
}

cw_vertex_map cw_vertex_map_of(const cw_complex *complex) {
    cw_view view = {.rows = cw_mapped_count(complex, 0), .fields = 1, .read = read_vertex_map};
    return (cw_vertex_map){.view = view, .complex = complex};
}

uint64_t cw_mapped_count(const cw_complex *complex, unsigned dimension) {
    while (complex->before)
        complex = complex->before;
    return cw_rows(&complex->cells[dimension].map);
}

typedef struct {
    const cw_complex *complex;
    unsigned dimension;
    cw_batch_step step;
    void *context;
} map_walk;

static bool map_range(void *context, cw_range range) {
    const map_walk *walk = context;
    CW_SCOPED(cw_images_free) cw_images images = {0};
    CW_TRY(cw_map_run(walk->complex, walk->dimension, range.first, cw_range_size(range), &images));
    images.chains.first = range.first;
    return walk->step(walk->context, range, &images.chains);
}

bool cw_map_each(const cw_complex *complex, unsigned dimension, cw_batch_step step, void *context) {
    uint64_t count = cw_mapped_count(complex, dimension);
    map_walk walk = {.complex = complex, .dimension = dimension, .step = step, .context = context};
    cw_progress_expect(count);
    return cw_in_chunks(complex->space, 0, count, map_range, &walk);
}

/* Replaces fragments, which never descend, by the cells that they were cut from. */
static bool find_wholes(const cw_complex *complex, const cw_column *ends, cw_words *fragments) {
    CW_AUTO cw_words loaded = {0};
    uint64_t first_loaded = 0;
    for (size_t i = 0; i < fragments->count && fragments->items[i] != CW_NONE; i++) {
        uint64_t least_end = fragments->items[i] + 1;
        if (loaded.count == 0 || loaded.items[loaded.count - 1] < least_end) {
            CW_TRY(cw_view_lower_bound(&ends->view, least_end, &first_loaded));
            size_t count = CW_MIN(cw_chunk_rows(complex->space), cw_rows(ends) - first_loaded);
            CW_TRY(cw_view_load(&ends->view, first_loaded, count, &loaded));
        }
        bool is_new = loaded.count == 0;
        fragments->items[i] =
            is_new ? CW_NONE : first_loaded + cw_lower_bound(loaded.items, loaded.count, least_end);
    }
    return true;
}

static bool go_back(const cw_complex *complex, unsigned dimension, cw_words *cells) {
    if (cw_keeps_numbers(complex, dimension)) {
        for (size_t i = 0; i < cells->count; i++)
            if (cells->items[i] >= cw_cell_count(complex->before, dimension))
                cells->items[i] = CW_NONE;
        return true;
    }
    const cw_cells *tables = &complex->cells[dimension];
    CW_AUTO uint64_t *later = cw_allocate(cells->count * sizeof *later);
    CW_TRY(later);
    memcpy(later, cells->items, cells->count * sizeof *later);
    CW_TRY(cw_gather(complex->space, &tables->first.view, later, cells->count, CW_PLAIN_KEYS, cells->items));
    if (cw_cuts_cells(complex, dimension))
        return find_wholes(complex, &tables->fragment_ends, cells);
    return true;
}

bool cw_first_members(const cw_complex *complex, unsigned dimension, uint64_t first, size_t count,
                      cw_words *members) {
    CW_TRY(count_up_from(first, count, members));
    for (; complex; complex = complex->before)
        CW_TRY(go_back(complex, dimension, members));
    return true;
}

static bool read_first_members(const cw_view *view, uint64_t first, size_t count, uint64_t *rows) {
    const cw_first_member_view *of = (const cw_first_member_view *)view;
    CW_AUTO cw_words members = {0};
    CW_TRY(cw_first_members(of->complex, of->dimension, first, count, &members));
    memcpy(rows, members.items, count * sizeof *rows);
    return true;
}

cw_first_member_view cw_first_members_of(const cw_complex *complex, unsigned dimension) {
    cw_view view = {.rows = cw_cell_count(complex, dimension), .fields = 1, .read = read_first_members};
    return (cw_first_member_view){.view = view, .complex = complex, .dimension = dimension};
}
