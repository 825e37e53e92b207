/* Changes the points of the source that is being imported, for a reprojection or an exchange of axes that
 * only its end shows to be needed. A column can only be cut and extended, so the points go by way of a
 * scratch column, and are written twice. */
#include "input/move.h"

#include "base/progress.h"
#include "json/value.h"
#include "json/write.h"

typedef struct {
    cw_point_mover move;
    void *context;
    uint64_t source_first;
    cw_column moved;
} moving;

static void close_moving(moving *work) { cw_column_close(&work->moved); }

static bool move_rows(void *context, uint64_t first, size_t count, uint64_t *rows) {
    moving *work = context;
    CW_TRY(cw_progress_advance(0));
    CW_TRY(work->move(work->context, first - work->source_first, count, (double *)rows));
    return cw_column_append(&work->moved, count, rows);
}

static bool append_rows(void *points, uint64_t first, size_t count, uint64_t *rows) {
    (void)first;
    return cw_column_append(points, count, rows);
}

bool cw_import_forget_grid(cw_import *import) {
    if (import->source.header.size == 0)
        return true;
    CW_AUTO_JSON_TREE tree = {0};
    CW_AUTO cw_text kept = {0};
    const cw_json *header = cw_json_parse(&tree, import->source.header);
    CW_TRY(header);
    cw_put_char(&kept, '{');
    CW_JSON_EACH (member, header) {
        if (!cw_json_is(cw_json_key(member), "transform"))
            cw_json_put_member(&kept, member);
    }
    cw_put_char(&kept, '}');
    return cw_arena_take(&import->arena, &kept, &import->source.header);
}

bool cw_import_move_points(cw_import *import, uint64_t first, cw_point_mover move, void *context) {
    const cw_workspace *space = cw_store_space(import->store);
    cw_column *points = &cw_store_input_to_change(import->store)->points;
    CW_SCOPED(close_moving)
    moving work = {.move = move, .context = context, .source_first = import->source.first[0]};
    uint64_t first_row = work.source_first + first;
    CW_TRY(cw_column_flush(points));
    CW_TRY(cw_column_open_scratch(&work.moved, space, points->shape));
    CW_TRY(cw_view_scan(&points->view, space, first_row, cw_rows(points), move_rows, &work));
    CW_TRY(cw_column_flush(&work.moved));
    cw_column_truncate(points, first_row);
    CW_TRY(cw_view_scan(&work.moved.view, space, 0, cw_rows(&work.moved), append_rows, points));
    return cw_import_forget_grid(import);
}
