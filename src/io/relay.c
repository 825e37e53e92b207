/* Brings the text of all ranks into one file. The ranks format at the same time, each into its scratch,
 * and only the copying goes rank by rank; so no rank needs to know its offset, and the output may be a
 * pipe. The text of the other ranks passes their disks once. */
#include "io/relay.h"

enum { CHUNKS_AT_A_TIME = 8 };

bool cw_relay_put_aside(const cw_workspace *space, cw_lists *waiting, cw_span text) {
    if (text.size == 0)
        return true;
    if (!waiting->items.database)
        CW_TRY(cw_lists_open_scratch(waiting, space));
    CW_AUTO_BATCH batch = {0};
    CW_TRY(cw_list_add_bytes(&batch, text));
    return cw_lists_append(waiting, &batch);
}

/* An empty message ends a rank's text. */
static bool send_all(const cw_workspace *space, cw_lists *waiting) {
    CW_AUTO_BATCH texts = {0};
    CW_TRY(cw_lists_flush(waiting));
    for (uint64_t first = 0, end = cw_list_count(waiting); first < end; first += texts.ends.count) {
        CW_TRY(cw_lists_measure(waiting, first, end, CHUNKS_AT_A_TIME * cw_chunk_rows(space), &texts));
        CW_TRY(cw_lists_fill(waiting, &texts));
        for (size_t i = 0; i < texts.ends.count; i++)
            CW_TRY(cw_team_send(space->team, 0, cw_list_bytes(&texts, i)));
    }
    cw_lists_close(waiting);
    return cw_team_send(space->team, 0, (cw_span){0});
}

static bool receive_all(const cw_team *team, unsigned from, cw_sink *sink, size_t *skipped) {
    CW_AUTO cw_bytes text = {0};
    for (;;) {
        CW_TRY(cw_team_receive(team, from, &text));
        if (text.count == 0)
            return true;
        size_t left_out = CW_MIN(*skipped, text.count);
        *skipped -= left_out;
        CW_TRY(cw_sink_write(sink, (cw_span){(const char *)text.items + left_out, text.count - left_out}));
    }
}

bool cw_relay_hand_over(const cw_workspace *space, cw_lists *waiting, cw_sink *sink, size_t skipped) {
    if (space->team->rank > 0)
        return send_all(space, waiting);
    for (unsigned from = 1; from < space->team->size; from++)
        CW_TRY(receive_all(space->team, from, sink, &skipped));
    return true;
}
