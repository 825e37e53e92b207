/* A figure is a list of words: its head, and for each path the label, the count of the points, and the
 * points. A drawing is never changed in place. Revising streams it into a new table beside the sorted notes,
 * at the cost of one read and one write. */
#include "strips/drawing.h"

#include "base/progress.h"

enum { HEAD_WORDS = sizeof(cw_figure_head) / sizeof(uint64_t), PATH_HEAD_WORDS = 2, POINT_WORDS = 2 };

/* The sample may take a hundredth of the memory. */
enum { SAMPLE_PARTS = 100, LEAST_SAMPLE = 256, MOST_SAMPLE = 1 << 18 };

bool cw_drawing_open(cw_drawing *drawing, const cw_workspace *space) {
    *drawing =
        (cw_drawing){.space = space, .least = {INFINITY, INFINITY}, .greatest = {-INFINITY, -INFINITY}};
    size_t fitting = cw_items_that_fit(space, sizeof(cw_place_in_sweep), SAMPLE_PARTS);
    CW_TRY(cw_reserve(&drawing->sample, CW_CLAMP(fitting, LEAST_SAMPLE, MOST_SAMPLE)));
    return cw_lists_open_scratch(&drawing->figures, space);
}

void cw_drawing_close(cw_drawing *drawing) {
    cw_lists_close(&drawing->figures);
    cw_free(drawing->sample.items);
    *drawing = (cw_drawing){0};
}

double cw_drawing_magnitude(const cw_drawing *drawing) {
    if (drawing->point_count == 0)
        return 0;
    return fmax(fmax(-drawing->least.x, -drawing->least.y), fmax(drawing->greatest.x, drawing->greatest.y));
}

bool cw_figure_put(cw_list_batch *batch, cw_figure_head head, const cw_sketch *sketch) {
    CW_TRY(cw_append(&batch->items, &head, HEAD_WORDS));
    for (size_t i = 0; i < sketch->paths.count; i++) {
        cw_path path = sketch->paths.items[i];
        uint64_t count = path.end - path.first;
        CW_TRY(cw_push(&batch->items, path.label));
        CW_TRY(cw_push(&batch->items, count));
        CW_TRY(cw_append(&batch->items, sketch->points.items + path.first, POINT_WORDS * count));
    }
    return cw_list_close(batch);
}

cw_figure_head cw_figure_head_in(const cw_list_batch *batch, size_t figure) {
    cw_figure_head head;
    memcpy(&head, cw_list_items(batch, figure), sizeof head);
    return head;
}

cw_path_cursor cw_paths_in(const cw_list_batch *batch, size_t figure) {
    const uint64_t *words = cw_list_items(batch, figure);
    return (cw_path_cursor){.next = words + HEAD_WORDS, .end = words + cw_list_size(batch, figure)};
}

bool cw_next_path(cw_path_cursor *cursor) {
    if (cursor->next == cursor->end)
        return false;
    cursor->label = cursor->next[0];
    cursor->count = cursor->next[1];
    cursor->points = (const cw_xy *)(cursor->next + PATH_HEAD_WORDS);
    cursor->next += PATH_HEAD_WORDS + POINT_WORDS * cursor->count;
    return true;
}

bool cw_figure_get(const cw_list_batch *batch, size_t figure, cw_sketch *sketch) {
    cw_sketch_clear(sketch);
    for (cw_path_cursor path = cw_paths_in(batch, figure); cw_next_path(&path);)
        CW_TRY(cw_sketch_add(sketch, path.label, path.points, path.count));
    return true;
}

static void add_to_sample(cw_drawing *drawing, cw_place_in_sweep place) {
    if (drawing->sample.count == drawing->sample.capacity) {
        drawing->sample.count /= 2;
        for (size_t i = 0; i < drawing->sample.count; i++)
            drawing->sample.items[i] = drawing->sample.items[2 * i];
        drawing->sample_shift++;
    }
    drawing->sample.items[drawing->sample.count++] = place;
}

static void take_stock_of_path(cw_drawing *drawing, uint64_t group, const cw_path_cursor *path) {
    cw_xy least = drawing->least;
    cw_xy greatest = drawing->greatest;
    for (size_t i = 0; i < path->count; i++) {
        cw_xy point = path->points[i];
        least = (cw_xy){CW_MIN(least.x, point.x), CW_MIN(least.y, point.y)};
        greatest = (cw_xy){CW_MAX(greatest.x, point.x), CW_MAX(greatest.y, point.y)};
        if (((drawing->point_count + i) & (((uint64_t)1 << drawing->sample_shift) - 1)) == 0)
            add_to_sample(drawing, (cw_place_in_sweep){.group = group, .x = point.x});
    }
    drawing->least = least;
    drawing->greatest = greatest;
    drawing->point_count += path->count;
}

bool cw_drawing_append(cw_drawing *drawing, cw_job *job, unsigned gate, cw_list_batch *batch) {
    CW_TRY(cw_gate_enter(job, gate));
    cw_lists_reserve(&drawing->figures, batch);
    for (size_t figure = 0; figure < batch->ends.count; figure++) {
        cw_figure_head head = cw_figure_head_in(batch, figure);
        drawing->flags |= head.flags;
        for (cw_path_cursor path = cw_paths_in(batch, figure); cw_next_path(&path);)
            take_stock_of_path(drawing, head.group, &path);
    }
    cw_gate_leave(job, gate);
    return cw_lists_write(&drawing->figures, batch);
}

bool cw_drawing_flush(cw_drawing *drawing) { return cw_lists_flush(&drawing->figures); }

enum { NOTES_GATE, APPEND_GATE };

/* Where every side is faulty, the notes are about four times as long as their figures. */
enum { NOTE_BATCHES = 6 };

typedef struct {
    cw_drawing *revised;
    cw_sorter *notes;
    cw_sorted next_note;
    uint32_t flags;
    cw_reviser revise;
    void *context;
} revising;

/* Gives a list for each figure from `first` on, until the range ends or the lists are as long as a batch. */
static bool take_notes(revising *work, uint64_t first, uint64_t end, cw_list_batch *notes) {
    cw_sorted *next = &work->next_note;
    size_t most_words = NOTE_BATCHES * cw_batch_items(work->revised->space);
    CW_TRY(cw_resize(&notes->items, 0));
    notes->ends.count = 0;
    notes->first = first;
    for (uint64_t figure = first; figure < end && notes->items.count < most_words; figure++) {
        while (next->found && next->major == figure) {
            CW_TRY(cw_append(&notes->items, next->data, next->size / sizeof(uint64_t)));
            CW_TRY(cw_sorter_next(work->notes, next));
        }
        CW_TRY(cw_list_close(notes));
    }
    return true;
}

static bool revise_figures(const revising *work, cw_range range, const cw_list_batch *figures,
                           const cw_list_batch *notes, cw_list_batch *written) {
    CW_AUTO_SKETCH sketch = {0};
    CW_AUTO_SKETCH revised = {0};
    for (size_t note = 0; note < notes->ends.count; note++) {
        size_t i = notes->first + note - range.first;
        cw_revision revision = {.figure = notes->first + note,
                                .worker = range.job->worker,
                                .head = cw_figure_head_in(figures, i),
                                .sketch = &sketch,
                                .revised = &revised,
                                .notes = cw_list_items(notes, note),
                                .note_bytes = cw_list_size(notes, note) * sizeof(uint64_t)};
        if (revision.note_bytes == 0 && !(revision.head.flags & work->flags)) {
            CW_TRY(cw_append(&written->items, cw_list_items(figures, i), cw_list_size(figures, i)));
            CW_TRY(cw_list_close(written));
            continue;
        }
        CW_TRY(cw_figure_get(figures, i, &sketch));
        cw_sketch_clear(&revised);
        CW_TRY(work->revise(work->context, &revision));
        CW_TRY(cw_figure_put(written, revision.head, &revised));
    }
    return cw_progress_advance(0);
}

/* A batch with more notes than fit keeps the gate while it works through them. */
static bool revise_batch(void *context, cw_range range, cw_list_batch *figures) {
    revising *work = context;
    CW_AUTO_BATCH notes = {0};
    CW_AUTO_BATCH written = {0};
    CW_TRY(cw_gate_enter(range.job, NOTES_GATE));
    for (uint64_t next = range.first; next < range.end;) {
        CW_TRY(take_notes(work, next, range.end, &notes));
        next += notes.ends.count;
        if (next == range.end)
            cw_gate_leave(range.job, NOTES_GATE);
        CW_TRY(revise_figures(work, range, figures, &notes, &written));
    }
    return cw_drawing_append(work->revised, range.job, APPEND_GATE, &written);
}

bool cw_drawing_revise(cw_drawing *drawing, cw_sorter *notes, uint32_t flags, cw_reviser revise,
                       void *context) {
    CW_AUTO_DRAWING revised = {0};
    revising work = {
        .revised = &revised, .notes = notes, .flags = flags, .revise = revise, .context = context};
    CW_TRY(cw_drawing_open(&revised, drawing->space));
    CW_TRY(cw_sorter_next(notes, &work.next_note));
    cw_progress_expect(cw_figure_count(drawing));
    CW_TRY(cw_lists_in_chunks(drawing->space, &drawing->figures, 0, revise_batch, &work));
    CW_TRY(cw_drawing_flush(&revised));

    cw_drawing outdated = *drawing;
    *drawing = revised;
    revised = outdated;
    cw_memory_trim();
    return true;
}
