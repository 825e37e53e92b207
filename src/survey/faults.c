/* A fault is a list of words: its head, its labels and its sides. Each thread collects faults and counts in a
 * tray of its own, so the lock is taken once for thousands of them. */
#include "survey/faults.h"

#include "base/hash.h"
#include "base/progress.h"
#include "json/write.h"

enum {
    HEAD_WORDS = sizeof(cw_fault_head) / sizeof(uint64_t),
    SIDE_WORDS = sizeof(cw_fault_side) / sizeof(uint64_t),
    WORDS_IN_A_TRAY = 1 << 15,
};

/* Fine enough for a square micrometre, and wide enough for many times the earth. */
#define AREA_UNIT 0x1p-56
#define GREATEST_AREA 0x1p56

const char *cw_fault_name(cw_map_fault_kind kind) {
    static const char *const names[CW_MAP_FAULT_KINDS] = {
        [CW_INVALID_POLYGON] = "invalid", [CW_OVERLAP] = "overlap", [CW_GAP] = "gap", [CW_CRACK] = "crack",
        [CW_T_JUNCTION] = "t-junction",
    };
    return names[kind];
}

bool cw_fault_put(cw_list_batch *batch, const cw_fault *fault) {
    CW_TRY(cw_append(&batch->items, &fault->head, HEAD_WORDS));
    CW_TRY(cw_append(&batch->items, fault->labels, fault->head.label_count));
    CW_TRY(cw_append(&batch->items, fault->sides, SIDE_WORDS * fault->side_count));
    return cw_list_close(batch);
}

cw_fault cw_fault_from(const uint64_t *words, size_t count) {
    cw_fault fault = {.labels = words + HEAD_WORDS};
    memcpy(&fault.head, words, sizeof fault.head);
    fault.sides = (const cw_fault_side *)(fault.labels + fault.head.label_count);
    fault.side_count = (count - HEAD_WORDS - fault.head.label_count) / SIDE_WORDS;
    return fault;
}

bool cw_fault_shape(cw_kernel *kernel, const cw_fault *fault, cw_shape *shape) {
    cw_sketch_clear(&kernel->sketch);
    for (size_t i = 0; i < fault->side_count; i++)
        CW_TRY(cw_sketch_add_side(&kernel->sketch, 0, fault->sides[i].from, fault->sides[i].to));
    CW_TRY(cw_kernel_arrange(kernel, 0));
    return cw_kernel_outline(kernel, cw_is_covered, NULL, shape);
}

cw_exact_area cw_exact(double square_metres) {
    return (cw_exact_area)(fmax(-GREATEST_AREA, fmin(square_metres, GREATEST_AREA)) / AREA_UNIT);
}

double cw_square_metres(cw_exact_area area) { return (double)area * AREA_UNIT; }

/* Sums of areas that mean nothing may wrap round. */
static cw_exact_area sum_of(cw_exact_area a, cw_exact_area b) {
    cw_exact_area sum;
    (void)__builtin_add_overflow(a, b, &sum);
    return sum;
}

void cw_verdict_add(cw_verdict *sum, const cw_verdict *term) {
    for (size_t kind = 0; kind < CW_MAP_FAULT_KINDS; kind++)
        sum->counts[kind] += term->counts[kind];
    sum->small_holes += term->small_holes;
    sum->overlap_area = sum_of(sum->overlap_area, term->overlap_area);
    sum->gap_area = sum_of(sum->gap_area, term->gap_area);
    sum->area = sum_of(sum->area, term->area);
}

bool cw_verdict_is_clean(const cw_verdict *verdict) {
    for (size_t kind = 0; kind < CW_MAP_FAULT_KINDS; kind++)
        if (verdict->counts[kind] > 0)
            return false;
    return true;
}

static void put_area(cw_text *json, const char *key, cw_exact_area area) {
    cw_json_put_key(json, key);
    cw_put_real(json, cw_square_metres(area));
}

void cw_put_verdict(cw_text *json, const cw_verdict *verdict) {
    static const char *const keys[CW_MAP_FAULT_KINDS] = {
        [CW_INVALID_POLYGON] = "invalid", [CW_OVERLAP] = "overlaps", [CW_GAP] = "gaps", [CW_CRACK] = "cracks",
        [CW_T_JUNCTION] = "t_junctions",
    };
    cw_put_char(json, '{');
    for (size_t kind = 0; kind < CW_MAP_FAULT_KINDS; kind++) {
        cw_json_put_key(json, keys[kind]);
        cw_put_integer(json, (int64_t)verdict->counts[kind]);
    }
    put_area(json, "overlap_area", verdict->overlap_area);
    put_area(json, "gap_area", verdict->gap_area);
    put_area(json, "area", verdict->area);
    cw_put_char(json, '}');
}

bool cw_fault_log_open(cw_fault_log *log, const cw_workspace *space, size_t layer_count, bool keeps_faults) {
    *log = (cw_fault_log){
        .layer_count = layer_count, .keeps_faults = keeps_faults, .lock = PTHREAD_MUTEX_INITIALIZER};
    log->verdicts = cw_allocate_zeroed(layer_count * sizeof *log->verdicts);
    log->trays = cw_allocate_zeroed(space->threads * sizeof *log->trays);
    CW_TRY(log->verdicts && log->trays);
    log->worker_count = space->threads;
    return !keeps_faults || cw_lists_open_scratch(&log->faults, space);
}

void cw_fault_log_close(cw_fault_log *log) {
    for (unsigned worker = 0; worker < log->worker_count; worker++)
        cw_list_batch_free(&log->trays[worker].faults);
    cw_free(log->trays);
    cw_free(log->verdicts);
    cw_lists_close(&log->faults);
    *log = (cw_fault_log){0};
}

static void hand_in_verdict(cw_fault_log *log, cw_fault_tray *tray) {
    pthread_mutex_lock(&log->lock);
    cw_verdict_add(&log->verdicts[tray->layer], &tray->verdict);
    pthread_mutex_unlock(&log->lock);
    tray->verdict = (cw_verdict){0};
}

static bool hand_in_faults(cw_fault_log *log, cw_fault_tray *tray) {
    if (tray->faults.ends.count == 0)
        return true;
    pthread_mutex_lock(&log->lock);
    cw_lists_reserve(&log->faults, &tray->faults);
    pthread_mutex_unlock(&log->lock);
    CW_TRY(cw_lists_write(&log->faults, &tray->faults));
    cw_list_batch_clear(&tray->faults);
    return true;
}

cw_verdict *cw_fault_log_verdict(cw_fault_log *log, unsigned worker, uint32_t layer) {
    cw_fault_tray *tray = &log->trays[worker];
    if (tray->layer != layer) {
        hand_in_verdict(log, tray);
        tray->layer = layer;
    }
    return &tray->verdict;
}

bool cw_fault_log_keep(cw_fault_log *log, unsigned worker, const cw_fault *fault) {
    if (!log->keeps_faults)
        return true;
    cw_fault_tray *tray = &log->trays[worker];
    CW_TRY(cw_fault_put(&tray->faults, fault));
    return tray->faults.items.count < WORDS_IN_A_TRAY || hand_in_faults(log, tray);
}

bool cw_fault_log_flush(cw_fault_log *log) {
    for (unsigned worker = 0; worker < log->worker_count; worker++) {
        hand_in_verdict(log, &log->trays[worker]);
        CW_TRY(hand_in_faults(log, &log->trays[worker]));
    }
    return !log->keeps_faults || cw_lists_flush(&log->faults);
}

/* The bits of positive doubles sort as the doubles do. A hash of all else settles ties. */
static bool file_faults(void *sorter, cw_range range, cw_list_batch *faults) {
    enum { KIND_BITS = 4 };
    (void)range;
    for (size_t i = 0; i < faults->ends.count; i++) {
        cw_fault_head head = cw_fault_in(faults, i).head;
        const uint64_t *words = cw_list_items(faults, i);
        size_t bytes = cw_list_size(faults, i) * sizeof *words;
        uint64_t rank = (uint64_t)head.kind << (64 - KIND_BITS) | ~cw_bits(head.area) >> KIND_BITS;
        CW_TRY(cw_sorter_add(sorter, rank, cw_hash(words, bytes, 0), words, bytes));
    }
    return true;
}

bool cw_faults_sort(const cw_workspace *space, const cw_lists *const *tables, size_t count,
                    cw_lists *sorted) {
    enum { SORTER_PARTS = 4 };
    CW_AUTO_SORTER *sorter = cw_sorter_open(space, SORTER_PARTS);
    CW_TRY(sorter);
    for (size_t i = 0; i < count; i++)
        CW_TRY(cw_lists_in_chunks(space, tables[i], 0, file_faults, sorter));

    CW_AUTO_BATCH batch = {0};
    cw_sorted next;
    CW_TRY(cw_lists_open_scratch(sorted, space));
    CW_TRY(cw_sorter_next(sorter, &next));
    while (next.found) {
        CW_TRY(cw_append(&batch.items, next.data, next.size / sizeof(uint64_t)));
        CW_TRY(cw_list_close(&batch));
        CW_TRY(cw_sorter_next(sorter, &next));
        if (next.found && batch.items.count < WORDS_IN_A_TRAY)
            continue;
        CW_TRY(cw_lists_append(sorted, &batch));
        CW_TRY(cw_progress_advance(0));
        cw_list_batch_clear(&batch);
    }
    return cw_lists_flush(sorted);
}
