/* Counts the wide overlaps by source, which is what tells buildings on parcels from a bad seam, and logs
 * changes. */
#include "clean/ledger.h"

#include "survey/slivers.h"

static bool list_source(void *context, uint64_t number, const cw_source *source) {
    (void)number;
    cw_clean_ledger *ledger = context;
    CW_TRY(cw_push(&ledger->source_ends, source->first_feature + source->feature_count));
    return cw_push(&ledger->area_by_source, 0);
}

bool cw_clean_ledger_open(cw_clean_ledger *ledger, const cw_map *map, bool keeps_changes) {
    *ledger = (cw_clean_ledger){.lock = PTHREAD_MUTEX_INITIALIZER};
    CW_TRY(cw_sources_scan(map->store, 0, cw_source_count(map->store), list_source, ledger));
    return cw_fault_log_open(&ledger->changes, map->space, 1, keeps_changes);
}

void cw_clean_ledger_close(cw_clean_ledger *ledger) {
    cw_fault_log_close(&ledger->changes);
    cw_free(ledger->source_ends.items);
    cw_free(ledger->area_by_source.items);
}

void cw_enter_wide_overlap(cw_clean_ledger *ledger, const cw_fault *overlap) {
    cw_exact_area area = cw_exact(overlap->head.area);
    size_t last_source = SIZE_MAX;
    pthread_mutex_lock(&ledger->lock);
    ledger->wide_overlaps++;
    ledger->wide_area += area;
    for (size_t i = 0; i < overlap->head.label_count; i++) {
        uint64_t feature = cw_feature_of_label(overlap->labels[i]);
        size_t source = cw_lower_bound(ledger->source_ends.items, ledger->source_ends.count, feature + 1);
        if (source != last_source)
            ledger->area_by_source.items[source] += area;
        last_source = source;
    }
    pthread_mutex_unlock(&ledger->lock);
}

bool cw_enter_change(cw_clean_ledger *ledger, const cw_map *map, unsigned worker, cw_fault region,
                     uint64_t owner) {
    if (!ledger->changes.keeps_faults)
        return true;
    CW_AUTO cw_words labels = {0};
    CW_TRY(cw_push(&labels, owner));
    for (size_t i = 0; region.head.kind != CW_CRACK && i < region.head.label_count; i++)
        if (region.labels[i] != owner)
            CW_TRY(cw_push(&labels, region.labels[i]));
    region.labels = labels.items;
    region.head.label_count = (uint32_t)labels.count;
    region.head.area = cw_measure_region(&map->ruler, &region).area;
    return cw_fault_log_keep(&ledger->changes, worker, &region);
}
