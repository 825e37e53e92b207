/* Lists every table and value of a store under its name. Marks, the directory and verification all go through
 * this one list. The names are part of the format, and their order is not. */
#include "store/layout.h"

#include <assert.h>

static const char *const step_names[CW_STEPS] = {
    [CW_STEP_WELD] = "weld",
    [CW_STEP_FIXED_SIDES] = "fixed-sides",
    [CW_STEP_SPLIT_EDGES] = "split-edges",
    [CW_STEP_SPLIT_FACES] = "split-faces",
    [CW_STEP_CLEAN] = "clean",
};

/* Where the next entries go. */
typedef struct {
    cw_layout *layout;
    const char *group;
    int dimension;
} section;

static section section_of(cw_layout *layout, const char *group) {
    return (section){.layout = layout, .group = group, .dimension = CW_NO_DIMENSION};
}

static cw_entry_name name_in(section place, const char *name) {
    return (cw_entry_name){.group = place.group, .name = name, .dimension = place.dimension};
}

static void add_table(section place, const char *name, cw_column *column, cw_row_shape shape) {
    cw_layout *layout = place.layout;
    assert(layout->table_count < CW_MOST_TABLES);
    layout->tables[layout->table_count++] =
        (cw_named_table){.name = name_in(place, name), .column = column, .shape = shape};
}

static void add_lists(section place, const char *ends_name, const char *items_name, cw_lists *lists) {
    add_table(place, ends_name, &lists->ends, CW_INTEGERS(1));
    add_table(place, items_name, &lists->items, place.dimension == 1 ? CW_INTEGERS(2) : CW_INTEGERS(1));
}

static void add_value(section place, const char *name, void *word, bool is_real) {
    cw_layout *layout = place.layout;
    assert(layout->value_count < CW_MOST_VALUES);
    layout->values[layout->value_count++] =
        (cw_named_value){.name = name_in(place, name), .word = word, .is_real = is_real};
}

static void add_word(section place, const char *name, uint64_t *word) { add_value(place, name, word, false); }
static void add_real(section place, const char *name, double *real) { add_value(place, name, real, true); }

static void lay_out_settings(section place, cw_store_contents *contents) {
    add_real(place, "epsilon", &contents->settings.epsilon);
    add_word(place, "epsilon-in-metres", &contents->settings.epsilon_in_metres);
    add_word(place, "keep", &contents->settings.keep);
    add_word(place, "plan", &contents->settings.plan);
    add_word(place, "partition", &contents->settings.partition);
    add_word(place, "block-shift", &contents->block_shift);
    add_word(place, "generation", &contents->generation);
}

static void lay_out_rank(section place, cw_rank_part *part) {
    add_word(place, "rank", &part->rank);
    add_word(place, "ranks", &part->ranks);
    add_word(place, "inputs-hash", &part->inputs_hash);
    add_word(place, "first-input", &part->first_input);
    add_word(place, "end-input", &part->end_input);
    add_word(place, "knows-all-sources", &part->knows_all_sources);
    add_word(place, "stages", &part->stages);
}

static void lay_out_features_and_cells(section place, cw_input_tables *input) {
    add_lists(place, "source-ends", "sources", &input->sources);
    add_lists(place, "feature-ends", "features", &input->features);
    add_lists(place, "corner-ends", "corners", &input->corners);
    add_table(place, "feature-index", &input->feature_index,
              CW_INTEGERS(sizeof(cw_feature_entry) / sizeof(uint64_t)));
    add_lists(place, "vertex-property-ends", "vertex-properties", &input->vertex_properties);
    add_lists(place, "face-property-ends", "face-properties", &input->face_properties);
    add_table(place, "points", &input->points, CW_REALS(3));
    for (place.dimension = 1; place.dimension < CW_DIMENSIONS; place.dimension++)
        add_lists(place, "chain-ends", "chains", &input->cells[place.dimension]);
}

static void lay_out_input(section place, cw_input_tables *input) {
    add_word(place, "crs-source", &input->units.crs_source);
    add_word(place, "geographic", &input->units.geographic);
    add_real(place, "metres-per-unit", &input->units.metres_per_unit);
    add_word(place, "orientation", &input->facts.orientation);
    add_word(place, "has-raw-chains", &input->facts.has_raw_chains);

    add_lists(place, "skipped-ends", "skipped", &input->skipped);
    lay_out_features_and_cells(place, input);
}

static void lay_out_cleaned(section place, cw_cleaned_map *cleaned) {
    add_real(place, "max-gap", &cleaned->settings.max_gap);
    add_real(place, "max-crack", &cleaned->settings.max_crack);
    add_word(place, "overlap-rule", &cleaned->settings.overlap_rule);
    add_word(place, "asks-recipe", &cleaned->settings.asks_recipe);
    add_word(place, "picks-epsilon", &cleaned->settings.picks_epsilon);
    add_word(place, "keeps-changes", &cleaned->settings.keeps_changes);
    add_word(place, "runs", &cleaned->runs);

    add_lists(place, "outcome-ends", "outcome", &cleaned->outcome);
    add_lists(place, "emptied-ends", "emptied", &cleaned->emptied);
    add_lists(place, "change-ends", "changes", &cleaned->changes);
    lay_out_features_and_cells(place, &cleaned->input);
}

static void lay_out_complex(section place, cw_complex *complex) {
    static const char *const least_names[] = {"least-x", "least-y", "least-z"};
    static const char *const greatest_names[] = {"greatest-x", "greatest-y", "greatest-z"};
    for (size_t axis = 0; axis < 3; axis++) {
        add_real(place, least_names[axis], &complex->bounds.least[axis]);
        add_real(place, greatest_names[axis], &complex->bounds.greatest[axis]);
    }
    add_real(place, "max-shift", &complex->bounds.max_shift);

    for (place.dimension = 0; place.dimension < CW_DIMENSIONS; place.dimension++) {
        cw_tally *tally = &complex->cells[place.dimension].tally;
        add_word(place, "collapsed", &tally->collapsed);
        add_word(place, "heavy", &tally->heavy);
        add_word(place, "open", &tally->open);
    }
    for (size_t index = 0; index < CW_COMPLEX_TABLES; index++) {
        cw_complex_table table = cw_complex_table_at(complex, index);
        place.dimension = table.dimension;
        add_table(place, table.name, table.column, table.shape);
    }
}

static void lay_out_repeats(section place, cw_repeats *repeats) {
    add_word(place, "count", &repeats->repeats);
    add_word(place, "renamed", &repeats->renamed);
    add_table(place, "statuses", &repeats->statuses, CW_INTEGERS(1));
}

void cw_layout_make(cw_layout *layout, cw_store_contents *contents) {
    layout->table_count = 0;
    layout->value_count = 0;
    lay_out_settings(section_of(layout, "store"), contents);
    lay_out_rank(section_of(layout, "team"), &contents->part);
    lay_out_input(section_of(layout, "input"), &contents->input);
    for (cw_step step = 0; step < CW_STEPS; step++) {
        section place = section_of(layout, step_names[step]);
        if (step != CW_STEP_WELD)
            add_word(place, "state", &contents->step_states[step]);
        lay_out_complex(place, &contents->complexes[step]);
    }
    lay_out_repeats(section_of(layout, "repeats"), &contents->repeats);
    lay_out_cleaned(section_of(layout, CW_CLEANED_GROUP), &contents->cleaned);
}

void cw_put_entry_name(cw_text *text, cw_entry_name name) {
    cw_put(text, name.group);
    cw_put_char(text, '/');
    if (name.dimension != CW_NO_DIMENSION) {
        cw_put_integer(text, name.dimension);
        cw_put_char(text, '/');
    }
    cw_put(text, name.name);
}
