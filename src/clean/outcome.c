/* The messages are worded in Lua, from these facts. So a run that resumes after the cleaning gives them too.
 */
#include "clean/outcome.h"

#include "json/write.h"

enum { SOURCES_SHOWN = 3 };

static void put_count(cw_text *json, const char *key, uint64_t count) {
    cw_json_put_key(json, key);
    cw_put_integer(json, (int64_t)count);
}

static void put_place(cw_text *json, cw_xy place) {
    cw_json_put_comma(json);
    cw_json_put_reals(json, (double[]){place.x, place.y}, 2);
}

static bool put_most_involved(cw_text *json, const cw_clean_outcome *outcome) {
    const cw_clean_ledger *ledger = outcome->ledger;
    CW_AUTO_ARRAY(cw_pair) ranked = {0};
    for (size_t source = 0; source < ledger->area_by_source.count; source++) {
        double area = cw_square_metres(ledger->area_by_source.items[source]);
        if (area > 0)
            CW_TRY(cw_push(&ranked, (cw_pair){.key = ~cw_bits(area), .value = source}));
    }
    cw_sort_pairs(ranked.items, ranked.count);

    CW_SCOPED(cw_source_name_free) cw_source_name known = {0};
    cw_json_put_key(json, "sources");
    cw_put_char(json, '[');
    for (size_t i = 0; i < CW_MIN(ranked.count, SOURCES_SHOWN); i++) {
        CW_TRY(cw_source_name_find(&known, outcome->map->store, ranked.items[i].value));
        cw_json_put_comma(json);
        cw_json_put_string(json, known.name);
    }
    cw_put_char(json, ']');
    return true;
}

static bool put_wide_overlaps(cw_text *json, const cw_clean_outcome *outcome) {
    cw_json_put_key(json, "wide_overlaps");
    cw_put_char(json, '{');
    put_count(json, "count", outcome->ledger->wide_overlaps);
    cw_json_put_key(json, "area");
    cw_put_real(json, cw_square_metres(outcome->ledger->wide_area));
    CW_TRY(put_most_involved(json, outcome));
    cw_put_char(json, '}');
    return true;
}

typedef struct {
    cw_text *json;
    bool keeps_overlaps;
    size_t shown;
} place_listing;

static bool put_places_of_faults(void *context, cw_range range, cw_list_batch *faults) {
    (void)range;
    place_listing *listing = context;
    for (size_t i = 0; i < faults->ends.count && listing->shown < CW_PLACES_SHOWN; i++) {
        cw_fault fault = cw_fault_in(faults, i);
        bool is_wanted = fault.head.kind == CW_OVERLAP && listing->keeps_overlaps;
        bool is_mended = fault.head.kind == CW_INVALID_POLYGON && !cw_label_is_fixed(fault.labels[0]);
        if (is_wanted || is_mended)
            continue;
        put_place(listing->json, fault.sides[0].from);
        listing->shown++;
    }
    return true;
}

static bool put_faults_left(cw_text *json, const cw_clean_outcome *outcome) {
    const cw_lists *tables[] = {&outcome->invalid->faults, &outcome->after->points.faults,
                                &outcome->after->regions.faults};
    cw_workspace one_thread = *outcome->map->space;
    one_thread.threads = 1;
    cw_verdict after = cw_verdict_on_all(outcome->after);
    after.counts[CW_OVERLAP] *= !outcome->keeps_overlaps;
    cw_json_put_key(json, "left_at");
    cw_put_char(json, '[');
    if (!cw_verdict_is_clean(&after)) {
        CW_AUTO_LISTS sorted = {0};
        place_listing listing = {.json = json, .keeps_overlaps = outcome->keeps_overlaps};
        CW_TRY(cw_faults_sort(outcome->map->space, tables, CW_LENGTH(tables), &sorted));
        CW_TRY(cw_lists_in_chunks(&one_thread, &sorted, 0, put_places_of_faults, &listing));
    }
    cw_put_char(json, ']');
    return true;
}

bool cw_put_clean_outcome(cw_text *json, const cw_clean_outcome *outcome) {
    cw_verdict after = cw_verdict_on_all(outcome->after);
    cw_put_char(json, '{');
    cw_json_put_key(json, "before");
    cw_put_verdict(json, &outcome->before);
    cw_json_put_key(json, "after");
    cw_put_verdict(json, &after);
    if (!isnan(outcome->epsilon)) {
        cw_json_put_key(json, "epsilon");
        cw_put_real(json, outcome->epsilon);
    }
    const cw_clean_settings *settings = &cw_store_cleaned(outcome->map->store)->settings;
    cw_json_put_key(json, "max_gap");
    cw_put_real(json, settings->max_gap);
    cw_json_put_key(json, "max_crack");
    cw_put_real(json, settings->max_crack);
    put_count(json, "rule", settings->overlap_rule);
    cw_json_put_key(json, "has_fixed");
    cw_put(json, outcome->map->fixed.count > 0 ? "true" : "false");
    put_count(json, "small_holes", after.small_holes);
    CW_TRY(put_wide_overlaps(json, outcome));
    CW_TRY(put_faults_left(json, outcome));

    put_count(json, "short_ends", outcome->lines->short_ends);
    cw_json_put_key(json, "short_ends_at");
    cw_put_char(json, '[');
    for (size_t i = 0; i < CW_MIN(outcome->lines->short_ends, CW_PLACES_SHOWN); i++)
        put_place(json, outcome->lines->places[i]);
    cw_put(json, "]}");
    return !json->failed;
}
