/* Lists the fragments of each face, and welds them. A region is a fragment as often as the face winds round
 * it, and is reversed where that is clockwise. So the fragments add up to the face, even to a bow tie. A face
 * that is one region keeps its own chain, in its order. It costs one pass on one thread, and the weld. */
#include "arrange/faces.h"

#include <stdlib.h>

#include "arrange/regions.h"
#include "base/progress.h"
#include "split/split.h"
#include "weld/weld.h"

typedef struct {
    cw_complex *arranged;
    cw_sorter *regions;
    cw_sorted next;
    cw_lists fragments;
    cw_list_batch waiting; /* fragments that are not written yet */
} fragmenting;

static void close_fragmenting(fragmenting *work) {
    cw_lists_close(&work->fragments);
    cw_list_batch_free(&work->waiting);
}

static bool write_waiting(fragmenting *work) {
    CW_TRY(cw_lists_append(&work->fragments, &work->waiting));
    cw_list_batch_clear(&work->waiting);
    return cw_progress_advance(0);
}

static bool make_room(fragmenting *work) {
    return work->waiting.items.count < cw_batch_items(work->arranged->space) || write_waiting(work);
}

static bool has_region(const fragmenting *work, uint64_t face) {
    return work->next.found && work->next.major == face;
}

static bool take_region(fragmenting *work) {
    const cw_region_record *record = work->next.data;
    size_t count = (work->next.size - sizeof *record) / sizeof(uint64_t);
    for (int64_t turn = 0; turn < llabs(record->winding); turn++) {
        for (size_t i = 0; i < count; i++)
            CW_TRY(cw_push(&work->waiting.items, cw_term_negated_if(record->sides[i], record->winding < 0)));
        CW_TRY(cw_list_close(&work->waiting));
    }
    return cw_sorter_next(work->regions, &work->next);
}

/* Without any region, the face's own chain comes to nothing, and so counts as collapsed. */
static bool take_face(fragmenting *work, uint64_t face, const uint64_t *chain, size_t size) {
    cw_list_batch *waiting = &work->waiting;
    CW_TRY(make_room(work));
    size_t first = waiting->ends.count;
    if (has_region(work, face))
        CW_TRY(take_region(work));
    if (!has_region(work, face) && waiting->ends.count <= first + 1) {
        waiting->items.count = cw_list_start(waiting, first);
        waiting->ends.count = first;
        CW_TRY(cw_append(&waiting->items, chain, size));
        return cw_list_close(waiting);
    }
    while (has_region(work, face)) {
        CW_TRY(make_room(work));
        CW_TRY(take_region(work));
    }
    return true;
}

static bool take_faces(void *context, cw_range range, cw_list_batch *faces) {
    fragmenting *work = context;
    CW_AUTO cw_words ends = {0};
    CW_TRY(cw_gate_enter(range.job, 0));
    for (size_t i = 0; i < faces->ends.count; i++) {
        CW_TRY(take_face(work, range.first + i, cw_list_items(faces, i), cw_list_size(faces, i)));
        CW_TRY(cw_push(&ends, cw_list_count(&work->fragments) + work->waiting.ends.count));
    }
    CW_TRY(cw_column_append(&work->arranged->cells[2].fragment_ends, ends.count, ends.items));
    cw_gate_leave(range.job, 0);
    return true;
}

static bool list_fragments(fragmenting *work) {
    const cw_workspace *space = work->arranged->space;
    CW_AUTO_LISTS faces = {0};
    CW_TRY(cw_write_faces_on_segments(work->arranged, &faces));
    CW_TRY(cw_lists_open_scratch(&work->fragments, space));
    CW_TRY(cw_sorter_next(work->regions, &work->next));
    cw_progress_expect(cw_list_count(&faces));
    CW_TRY(cw_lists_in_chunks(space, &faces, 0, take_faces, work));
    while (has_region(work, CW_NONE)) {
        CW_TRY(make_room(work));
        CW_TRY(take_region(work));
    }
    CW_TRY(write_waiting(work));
    CW_TRY(cw_column_flush(&work->arranged->cells[2].fragment_ends));
    return cw_lists_flush(&work->fragments);
}

bool cw_make_faces(cw_complex *arranged, cw_sorter **regions) {
    CW_SCOPED(close_fragmenting) fragmenting work = {.arranged = arranged, .regions = *regions};
    CW_TRY(list_fragments(&work));
    cw_sorter_close(regions);
    cw_memory_trim();
    return cw_list_count(&work.fragments) == 0 || cw_weld_fragments(arranged, 2, &work.fragments);
}
