/* Begins and ends the import of one source. The input's tables only grow, so a mark of their lengths is
 * all that it takes to undo a source that fails. Ending writes its record, and lists what was skipped in
 * the order of the file, whichever thread met it. */
#include "input/import.h"

#include "base/hash.h"
#include "base/progress.h"
#include "catalogue/plan.h"
#include "input/frame.h"
#include "input/layers.h"
#include "input/move.h"
#include "model/evidence.h"

enum { PARTS_FOR_SKIPPED = 16 }; /* of the available memory */

static bool start_skipping(cw_import *import) {
    if (!import->options->skip_invalid)
        return true;
    import->skipped = cw_sorter_open(cw_store_space(import->store), PARTS_FOR_SKIPPED);
    return import->skipped != NULL;
}

bool cw_import_begin(cw_import *import, cw_store *store, const cw_import_options *options, const char *name,
                     const char *format) {
    *import = (cw_import){.store = store,
                          .input = cw_store_input_to_change(store),
                          .options = options,
                          .workers = options->inspect ? 1 : cw_store_space(store)->threads};
    CW_TRY(cw_require_writable(store));
    cw_store_mark(store, &import->before);
    import->open = true;
    cw_store_suspend_cleaning(store);

    cw_source *source = &import->source;
    source->name = (cw_span){cw_arena_copy(&import->arena, name, strlen(name) + 1), strlen(name)};
    source->format = (cw_span){cw_arena_copy(&import->arena, format, strlen(format) + 1), strlen(format)};
    CW_TRY(source->name.data && source->format.data);
    for (unsigned dimension = 0; dimension < CW_DIMENSIONS; dimension++)
        source->first[dimension] = cw_input_count(store, dimension);
    source->first_feature = cw_feature_count(store);
    CW_TRY(start_skipping(import));
    import->extent = CW_EMPTY_BOX;
    import->placed_extent = CW_EMPTY_BOX;
    import->has_optional_heights = cw_format_has_optional_heights(source->format);
    import->units_before = *cw_store_units(store);
    import->warnings_before = cw_store_warnings(store)->calls;
    return true;
}

cw_span cw_import_layer(const cw_import *import) {
    if (import->options->layer_per_file)
        return cw_source_stem(&import->source);
    return cw_span_of(import->options->as_layer);
}

bool cw_import_end_table(cw_import *import, cw_source_table table) {
    uint64_t stored = cw_feature_count(import->store) - import->source.first_feature;
    table.feature_count = stored - import->tabled_features;
    import->tabled_features = stored;
    cw_table_encode(&table, &import->tables);
    return !import->tables.failed;
}

static void warn_of_idle_options(cw_import *import) {
    cw_warnings *warnings = cw_store_warnings(import->store);
    uint64_t order = cw_source_count(import->store);
    if (import->source.featureless && (import->options->box || import->options->inspect))
        cw_warn(warnings,
                "a filter, box or attributes function applies to features, so sources without any were "
                "taken whole",
                1, order, import->source.name);
    if (import->dropped_a_lod && !import->kept_a_lod)
        cw_warn(warnings, "sources have no geometry at the chosen level of detail", 1, order,
                import->source.name);
}

static bool list_skipped(cw_import *import) {
    CW_AUTO_BATCH batch = {0};
    for (cw_sorted entry; import->skipped;) {
        CW_TRY(cw_sorter_next(import->skipped, &entry));
        if (!entry.found)
            break;
        cw_warn_count(cw_store_warnings(import->store), "# invalid {feature was|features were} skipped", 1);
        cw_list_batch_clear(&batch);
        CW_TRY(cw_list_add_bytes(&batch, (cw_span){entry.data, entry.size}));
        CW_TRY(cw_lists_append(&cw_store_input_to_change(import->store)->skipped, &batch));
    }
    return true;
}

bool cw_import_end(cw_import *import) {
    cw_store *store = import->store;
    cw_source *source = &import->source;
    for (unsigned dimension = 0; dimension < CW_DIMENSIONS; dimension++)
        source->count[dimension] = cw_input_count(store, dimension) - source->first[dimension];
    source->feature_count = cw_feature_count(store) - source->first_feature;
    source->fixed = import->options->fixed;
    source->has_flat_map = import->has_flat_map;
    source->has_raised_map = import->has_raised_map;
    source->tables = cw_text_span(&import->tables);
    source->layer = cw_import_layer(import);
    CW_AUTO cw_text moved_tables = {0};
    CW_TRY(cw_layer_moves_apply(&import->layer_moves, source, &moved_tables));
    if (import->has_new_geometry)
        CW_TRY(cw_import_forget_grid(import));
    CW_TRY(cw_settle_frame(import));
    if (cw_store_settings(store)->plan)
        CW_TRY(cw_require_plan_of_cells(store, source));
    warn_of_idle_options(import);
    CW_TRY(list_skipped(import));
    source->warned = cw_store_warnings(store)->calls > import->warnings_before;
    CW_TRY(cw_source_append(&cw_store_input_to_change(store)->sources, source));
    import->open = false;
    cw_store_unfinish(store);
    return cw_store_checkpoint_if_due(store);
}

void cw_import_close(cw_import *import) {
    if (import->open)
        cw_store_roll_back(import->store, &import->before);
    import->open = false;
    cw_arena_free(&import->arena);
    cw_free(import->tables.items);
    import->tables = (cw_text){0};
    cw_layer_moves_free(&import->layer_moves);
    cw_sorter_close(&import->skipped);
}

void cw_import_set_mark(const cw_import *import, cw_import_mark *mark) {
    *mark = (cw_import_mark){.import = *import,
                             .warnings = {.lock = PTHREAD_MUTEX_INITIALIZER},
                             .notes = {.lock = PTHREAD_MUTEX_INITIALIZER}};
    cw_store_mark(import->store, &mark->store);
    cw_warnings_assign(&mark->warnings, cw_store_warnings(import->store));
    cw_warnings_assign(&mark->notes, cw_store_notes(import->store));
}

void cw_import_mark_free(cw_import_mark *mark) {
    cw_warnings_free(&mark->warnings);
    cw_warnings_free(&mark->notes);
}

bool cw_import_start_over(cw_import *import, const cw_import_mark *mark) {
    cw_store_roll_back(import->store, &mark->store);
    cw_warnings_assign(cw_store_warnings(import->store), &mark->warnings);
    cw_warnings_assign(cw_store_notes(import->store), &mark->notes);
    cw_sorter_close(&import->skipped);
    cw_free(import->tables.items);
    cw_arena arena = import->arena;
    *import = mark->import;
    import->arena = arena;
    import->skipped = NULL;
    return start_skipping(import);
}

bool cw_import_orient(cw_import *import, cw_orientation orientation) {
    uint64_t *held = &cw_store_input_to_change(import->store)->facts.orientation;
    if (*held != CW_ORIENTATION_UNKNOWN && *held != orientation)
        return cw_fail("its cells are %s, and those before it are %s; merge the two sorts apart",
                       orientation == CW_ORIENTED ? "oriented" : "unoriented",
                       orientation == CW_ORIENTED ? "unoriented" : "oriented");
    *held = orientation;
    import->orientation = orientation;
    return true;
}

bool cw_import_skip(cw_import *import, uint64_t place) {
    const cw_error *error = cw_last_error();
    if (!import->options->skip_invalid || error->kind != CW_ERROR_INPUT)
        return false;
    CW_AUTO cw_text entry = {0};
    cw_put_span(&entry, import->source.name);
    cw_put_format(&entry, ": %s", error->message);
    CW_TRY(!entry.failed);
    return cw_sorter_add(import->skipped, place, cw_hash(entry.items, entry.count, 0), entry.items,
                         entry.count);
}
