#include "io/relay.h"

bool cw_relay_put_aside(const cw_workspace *space, cw_lists *waiting, cw_span text) {
    CW_AUTO_BATCH piece = {0};
    return text.size == 0 || ((waiting->items.database || cw_lists_open_scratch(waiting, space)) &&
                              cw_list_add_bytes(&piece, text) && cw_lists_append(waiting, &piece));
}

/* An empty message ends a rank's text. */
static bool send_all(const cw_workspace *space, cw_lists *waiting) {
    CW_AUTO_BATCH pieces = {0};
    CW_TRY(cw_lists_flush(waiting));
    for (uint64_t first = 0, end = cw_list_count(waiting); first < end; first += pieces.ends.count) {
        CW_TRY(cw_lists_measure(waiting, first, end, 8 * cw_chunk_rows(space), &pieces) &&
               cw_lists_fill(waiting, &pieces));
        for (size_t i = 0; i < pieces.ends.count; i++)
            CW_TRY(space->team->swap(0, cw_list_bytes(&pieces, i), CW_NOBODY, NULL));
    }
    cw_lists_close(waiting);
    return space->team->swap(0, (cw_span){0}, CW_NOBODY, NULL);
}

bool cw_relay_hand_over(const cw_workspace *space, cw_lists *waiting, cw_sink *sink, size_t skipped) {
    if (space->team->rank > 0)
        return send_all(space, waiting);
    CW_AUTO cw_bytes piece = {0};
    for (unsigned from = 1; from < space->team->size; from += piece.count == 0) {
        CW_TRY(space->team->swap(CW_NOBODY, (cw_span){0}, (int)from, &piece));
        size_t left_out = CW_MIN(skipped, piece.count);
        skipped -= left_out;
        CW_TRY(piece.count == 0 ||
               cw_sink_write(sink, (cw_span){(const char *)piece.items + left_out, piece.count - left_out}));
    }
    return true;
}
