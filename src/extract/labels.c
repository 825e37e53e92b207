/* Adds the attribute that names a feature's source, and drops the one that names its table. Both happen on
 * the way out: attributes that differ by source would keep a merge from knowing a repeat. Features of one
 * table follow each other, so a batch reads few sources, and a feature costs one parse of its attributes. */
#include "extract/labels.h"

#include "catalogue/sources.h"
#include "json/value.h"
#include "json/write.h"

/* What is known of the table at hand. */
typedef struct {
    const cw_labels *labels;
    uint64_t source_number;
    cw_source source;
    cw_arena source_arena;

    cw_source_table table;
    cw_json_tree schema;
    cw_span layer_field; /* empty unless it is to go */

    cw_json_tree attributes;
    cw_text text;
} labeller;

static void free_labeller(labeller *work) {
    cw_arena_free(&work->source_arena);
    cw_json_tree_free(&work->schema);
    cw_json_tree_free(&work->attributes);
    cw_free(work->text.items);
}

static bool find_source(labeller *work, uint64_t number) {
    if (number == work->source_number)
        return true;
    cw_arena_clear(&work->source_arena);
    work->source_number = number;
    work->table = (cw_source_table){0};
    work->layer_field = CW_SPAN("");
    return cw_source_read(work->labels->store, number, &work->source_arena, &work->source);
}

static bool holds(const cw_source_table *table, uint64_t feature) {
    return feature < table->first_feature + table->feature_count;
}

/* Tables that were given one layer need the attribute to be told apart. */
static bool find_layer_field(labeller *work, uint64_t feature) {
    if (feature == CW_NONE || work->source.layer.size > 0 || holds(&work->table, feature))
        return true;
    while (!holds(&work->table, feature))
        if (!cw_next_table(&work->source, &work->table))
            return cw_fail_bug("a feature lies in no table of its source");
    work->layer_field = CW_SPAN("");
    if (work->table.schema.size == 0)
        return true;
    const cw_json *schema = cw_json_parse(&work->schema, work->table.schema);
    CW_TRY(schema);
    const cw_json *name = cw_json_get(schema, "layer_field");
    return !name || cw_json_string(name, &work->schema.arena, &work->layer_field);
}

/* A recipe may have given the attribute another value, which then stays. */
static bool judge_member(labeller *work, const cw_json *member, bool *stays) {
    cw_span name;
    CW_TRY(cw_json_string(cw_json_key(member), &work->attributes.arena, &name));
    *stays = true;
    if (work->layer_field.size > 0 && cw_span_equal(name, work->layer_field) && cw_json_is_string(member)) {
        cw_span value;
        CW_TRY(cw_json_string(member, &work->attributes.arena, &value));
        *stays = !cw_span_equal(value, work->table.name);
    }
    if (*stays && work->labels->source_field && cw_span_is(name, work->labels->source_field)) {
        *stays = false;
        cw_warn_count(work->labels->warnings,
                      "features had an attribute with the name of the source field, and it is replaced", 1);
    }
    return true;
}

static bool label(labeller *work, cw_feature *feature, cw_arena *arena) {
    const cw_json *attributes = NULL;
    if (feature->attributes.size > 0) {
        attributes = cw_json_parse(&work->attributes, feature->attributes);
        CW_TRY(attributes);
    }
    cw_text *text = &work->text;
    cw_put_char(text, '{');
    CW_JSON_EACH (member, attributes) {
        bool stays;
        CW_TRY(judge_member(work, member, &stays));
        if (stays)
            cw_json_put_member(text, member);
    }
    if (work->labels->source_field) {
        cw_json_put_comma(text);
        cw_json_put_string(text, cw_span_of(work->labels->source_field));
        cw_put_char(text, ':');
        cw_json_put_string(text, work->source.name);
    }
    cw_put_char(text, '}');
    return cw_arena_take(arena, text, &feature->attributes);
}

bool cw_label_features(void *labels, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    CW_SCOPED(free_labeller) labeller work = {.labels = labels, .source_number = CW_NONE};
    CW_EACH_FEATURE (feature, batch) {
        CW_TRY(find_source(&work, feature->source));
        if (work.labels->drops_layer_field)
            CW_TRY(find_layer_field(&work, feature->number));
        if (work.labels->source_field || work.layer_field.size > 0)
            CW_TRY(label(&work, feature, &batch->arena));
    }
    return true;
}
