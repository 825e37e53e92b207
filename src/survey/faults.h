/* The faults of a map: their counts for each layer, and a table of them. */
#pragma once

#include "planar/kernel.h"
#include "strips/drawing.h"

typedef enum {
    CW_INVALID_POLYGON,
    CW_OVERLAP,
    CW_GAP,
    CW_CRACK,
    CW_T_JUNCTION,
    CW_MAP_FAULT_KINDS,
} cw_map_fault_kind;

const char *cw_fault_name(cw_map_fault_kind kind);

/* The fault lies on its left. A fault at a point has one side, whose ends are equal. */
typedef struct {
    cw_xy from, to;
    uint64_t beyond; /* the label of the feature on its right, or CW_NONE */
} cw_fault_side;

typedef struct {
    uint32_t kind; /* a cw_map_fault_kind */
    uint32_t layer;
    uint32_t detail; /* for an invalid polygon its cw_flaw; for an overlap, whether it is wider than a gap */
    uint32_t label_count;
    double area;  /* in square metres */
    double width; /* in metres; within a factor of two for a sliver */
} cw_fault_head;

/* The labels are those of the features that are invalid, that overlap, or that lie at a crack or a
 * T-junction. A gap has none. */
typedef struct {
    cw_fault_head head;
    const uint64_t *labels;
    const cw_fault_side *sides;
    size_t side_count;
} cw_fault;

bool cw_fault_put(cw_list_batch *batch, const cw_fault *fault);

/* Borrows the words of one list. */
cw_fault cw_fault_from(const uint64_t *words, size_t count);

static inline cw_fault cw_fault_in(const cw_list_batch *batch, size_t list) {
    return cw_fault_from(cw_list_items(batch, list), cw_list_size(batch, list));
}

/* Replaces the shape by the valid polygons that the sides enclose. */
bool cw_fault_shape(cw_kernel *kernel, const cw_fault *fault, cw_shape *shape);

/* Square metres in fixed point, so that a sum does not depend on the order of its terms. */
__extension__ typedef __int128 cw_exact_area;

cw_exact_area cw_exact(double square_metres);
double cw_square_metres(cw_exact_area area);

typedef struct {
    uint64_t counts[CW_MAP_FAULT_KINDS];
    uint64_t small_holes; /* wider than a gap, but not ten times */
    cw_exact_area overlap_area, gap_area;
    cw_exact_area area; /* that is covered */
} cw_verdict;

void cw_verdict_add(cw_verdict *sum, const cw_verdict *term);
bool cw_verdict_is_clean(const cw_verdict *verdict);

/* As a JSON object. */
void cw_put_verdict(cw_text *json, const cw_verdict *verdict);

/* What one thread has found and not yet handed in. */
typedef struct {
    uint32_t layer;
    cw_verdict verdict;
    cw_list_batch faults;
} cw_fault_tray;

/* Takes faults from all threads. Their order in the table is by chance. A zeroed log is closed. */
typedef struct {
    size_t layer_count;
    cw_verdict *verdicts;
    bool keeps_faults;
    cw_lists faults;

    pthread_mutex_t lock;
    unsigned worker_count;
    cw_fault_tray *trays;
} cw_fault_log;

bool cw_fault_log_open(cw_fault_log *log, const cw_workspace *space, size_t layer_count, bool keeps_faults);
void cw_fault_log_close(cw_fault_log *log);

/* The worker's own verdict on a layer, to add to. */
cw_verdict *cw_fault_log_verdict(cw_fault_log *log, unsigned worker, uint32_t layer);

/* Keeps a fault if the log keeps any. It does not count it. */
bool cw_fault_log_keep(cw_fault_log *log, unsigned worker, const cw_fault *fault);

/* Call before reading the verdicts or the table. */
bool cw_fault_log_flush(cw_fault_log *log);

/* Opens a scratch table with the faults of these tables, by kind and from the largest down. Their order no
 * longer depends on chance. */
bool cw_faults_sort(const cw_workspace *space, const cw_lists *const *tables, size_t count, cw_lists *sorted);
