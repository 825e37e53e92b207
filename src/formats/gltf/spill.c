/* A glTF file states its sizes first, so all of it has to wait. A small one never touches the disk; a large
 * one is written to scratch lists once, and read once. */
#include "formats/gltf/spill.h"

enum { PIECE_BYTES = 32 << 10 };

void cw_spill_close(cw_spill *spill) {
    cw_lists_close(&spill->pieces);
    cw_free(spill->tail.items);
}

bool cw_spill_settle(cw_spill *spill) {
    CW_TRY(!spill->tail.failed);
    if (spill->tail.count < PIECE_BYTES)
        return true;
    if (spill->settled == 0)
        CW_TRY(cw_lists_open_scratch(&spill->pieces, spill->space));
    CW_AUTO_BATCH row = {0};
    for (size_t done = 0; done < spill->tail.count; done += PIECE_BYTES) {
        cw_span piece = {spill->tail.items + done, CW_MIN(spill->tail.count - done, PIECE_BYTES)};
        cw_list_batch_clear(&row);
        CW_TRY(cw_list_add_bytes(&row, piece));
        CW_TRY(cw_lists_append(&spill->pieces, &row));
    }
    spill->settled += spill->tail.count;
    spill->tail.count = 0;
    return true;
}

bool cw_spill_scan(cw_spill *spill, cw_piece_visitor visit, void *context) {
    CW_TRY(!spill->tail.failed);
    if (spill->settled > 0) {
        CW_AUTO_BATCH row = {0};
        CW_TRY(cw_lists_flush(&spill->pieces));
        for (uint64_t i = 0; i < cw_list_count(&spill->pieces); i++) {
            CW_TRY(cw_lists_read(&spill->pieces, i, 1, &row));
            CW_TRY(visit(context, cw_list_bytes(&row, 0)));
        }
    }
    return visit(context, cw_text_span(&spill->tail));
}
