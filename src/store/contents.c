/* The parts of an open store, and what their sizes say of how far the merge has come. */
#include "store/handle.h"

const char *cw_store_folder(const cw_store *store) { return store->folder; }
bool cw_store_is_writable(const cw_store *store) { return store->writable; }

bool cw_require_writable(const cw_store *store) {
    if (!store->writable)
        return cw_fail("%s: the store was opened read-only; open it without read_only", store->folder);
    return true;
}

const cw_workspace *cw_store_space(const cw_store *store) { return &store->space; }
cw_warnings *cw_store_warnings(cw_store *store) { return &store->warnings; }
cw_warnings *cw_store_notes(cw_store *store) { return &store->notes; }

bool cw_store_pool_messages(cw_store *store) {
    CW_TRY(cw_warnings_pool(&store->warnings, store->space.team));
    return cw_warnings_pool(&store->notes, store->space.team);
}

const cw_settings *cw_store_settings(const cw_store *store) { return &store->contents.settings; }
void cw_store_set_partition(cw_store *store, bool partition) {
    store->contents.settings.partition = partition;
}
const cw_input_tables *cw_store_imported(const cw_store *store) { return &store->contents.input; }
cw_input_tables *cw_store_input_to_change(cw_store *store) { return &store->contents.input; }

const cw_input_tables *cw_store_input(const cw_store *store) {
    return cw_store_is_cleaned(store) ? &store->contents.cleaned.input : &store->contents.input;
}

static bool is_open(const cw_lists *lists) { return lists->items.database != NULL; }

const cw_lists *cw_store_sources(const cw_store *store) {
    return is_open(&store->all_sources) ? &store->all_sources : &cw_store_input(store)->sources;
}

bool cw_store_recall_source(cw_store *store, uint64_t number, cw_span *record) {
    const cw_lists *sources = cw_store_sources(store);
    if (store->recalled_from != sources || store->recalled.first != number) {
        store->recalled_from = NULL;
        CW_TRY(cw_lists_flush(&store->contents.input.sources));
        CW_TRY(cw_lists_read(sources, number, 1, &store->recalled));
        store->recalled_from = sources;
    }
    *record = cw_list_bytes(&store->recalled, 0);
    return true;
}

const cw_lists *cw_store_skipped(const cw_store *store) {
    return is_open(&store->all_skipped) ? &store->all_skipped : &store->contents.input.skipped;
}

uint64_t cw_input_count(const cw_store *store, unsigned dimension) {
    const cw_input_tables *input = cw_store_input(store);
    return dimension == 0 ? cw_rows(&input->points) : cw_list_count(&input->cells[dimension]);
}

cw_share cw_input_share(const cw_store *store, unsigned dimension) {
    if (store->space.team)
        return store->input_shares[dimension];
    return (cw_share){.total = cw_input_count(store, dimension)};
}

unsigned cw_store_dimension(const cw_store *store) {
    unsigned dimension = CW_DIMENSIONS - 1;
    while (dimension > 0 && cw_input_share(store, dimension).total == 0)
        dimension--;
    return dimension;
}

/* Each complex follows the last one before it that is made. */
void cw_store_link_complexes(cw_store *store) {
    cw_store_contents *contents = &store->contents;
    const cw_complex *last = NULL;
    contents->step_states[CW_STEP_WELD] = CW_STEP_MADE;
    for (cw_step step = 0; step < CW_STEP_CLEAN; step++) {
        contents->complexes[step].before = last;
        if (contents->step_states[step] == CW_STEP_MADE)
            last = &contents->complexes[step];
    }
}

cw_step_state cw_store_step_state(const cw_store *store, cw_step step) {
    return (cw_step_state)store->contents.step_states[step];
}

void cw_store_set_step_state(cw_store *store, cw_step step, cw_step_state state) {
    store->contents.step_states[step] = state;
    cw_store_link_complexes(store);
}

const cw_complex *cw_store_complex(const cw_store *store, cw_step step) {
    return &store->contents.complexes[step];
}

cw_complex *cw_store_complex_to_change(cw_store *store, cw_step step) {
    return &store->contents.complexes[step];
}

const cw_complex *cw_store_weld(const cw_store *store) {
    return cw_store_complex(store, cw_store_is_cleaned(store) ? CW_STEP_CLEAN : CW_STEP_WELD);
}

const cw_complex *cw_result(const cw_store *store) {
    cw_step last = CW_STEPS - 1;
    while (last > CW_STEP_WELD && cw_store_step_state(store, last) != CW_STEP_MADE)
        last--;
    return cw_store_complex(store, last);
}

unsigned cw_result_dimension(const cw_store *store) {
    unsigned dimension = cw_store_dimension(store);
    return dimension == 1 && cw_cell_count(cw_result(store), 2) > 0 ? 2 : dimension;
}

const cw_cleaned_map *cw_store_cleaned(const cw_store *store) { return &store->contents.cleaned; }
cw_cleaned_map *cw_store_cleaned_to_change(cw_store *store) { return &store->contents.cleaned; }

void cw_store_suspend_cleaning(cw_store *store) {
    if (cw_store_is_cleaned(store))
        cw_store_set_step_state(store, CW_STEP_CLEAN, CW_STEP_PENDING);
}

void cw_store_forget_cleaning(cw_store *store) {
    cw_store_suspend_cleaning(store);
    if (cw_list_count(&store->contents.cleaned.outcome) == 0)
        return;
    cw_complex_clear(&store->contents.complexes[CW_STEP_CLEAN], 0);
    for (size_t i = 0; i < store->layout.table_count; i++)
        if (strcmp(store->layout.tables[i].name.group, CW_CLEANED_GROUP) == 0)
            cw_column_truncate(store->layout.tables[i].column, 0);
}

bool cw_is_merged(const cw_store *store, unsigned dimension) {
    if (store->space.team)
        return dimension < store->contents.part.stages || store->input_shares[dimension].total == 0;
    return cw_rows(&cw_store_weld(store)->cells[dimension].map) == cw_input_count(store, dimension);
}

const cw_repeats *cw_store_repeats(const cw_store *store) { return &store->contents.repeats; }
cw_repeats *cw_store_repeats_to_change(cw_store *store) { return &store->contents.repeats; }

bool cw_store_is_finished(const cw_store *store) {
    if (store->space.team)
        return store->contents.part.stages > CW_DIMENSIONS;
    if (!store->writable && cw_store_step_state(store, CW_STEP_SPLIT_FACES) == CW_STEP_PENDING)
        return false; /* a reader must not take whole faces for split ones */
    /* A run that was killed before it had saved any input leaves nothing to merge, and yet no result. */
    if (!store->writable && !store->root.has_published && cw_input_count(store, 0) == 0)
        return false;
    for (unsigned dimension = 0; dimension < CW_DIMENSIONS; dimension++)
        if (!cw_is_merged(store, dimension))
            return false;
    return cw_rows(&store->contents.repeats.statuses) == cw_feature_count(store);
}

bool cw_store_has_later_work(const cw_store *store) { return !store->writable && store->has_later_work; }

void cw_store_forget_steps(cw_store *store, cw_step first) {
    cw_store_contents *contents = &store->contents;
    cw_store_forget_cleaning(store);
    for (cw_step step = first; step < CW_STEPS; step++) {
        if (contents->step_states[step] == CW_STEP_MADE)
            cw_complex_clear(&contents->complexes[step], 0);
        if (contents->step_states[step] != CW_STEP_UNWANTED)
            cw_store_set_step_state(store, step, CW_STEP_PENDING);
    }
}

void cw_store_unfinish(cw_store *store) {
    cw_repeats *repeats = &store->contents.repeats;
    cw_column_truncate(&repeats->statuses, 0);
    repeats->repeats = 0;
    repeats->renamed = 0;
    cw_store_forget_steps(store, CW_STEP_WELD + 1);
}

void cw_store_rewind(cw_store *store, unsigned dimension) {
    cw_store_contents *contents = &store->contents;
    cw_complex_clear(&contents->complexes[CW_STEP_WELD], dimension);
    cw_store_unfinish(store);
    contents->part.stages = CW_MIN(contents->part.stages, dimension);
}
