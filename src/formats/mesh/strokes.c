/* Sorts the lines and points of a file together with all its edges, by their ends. A file without lines
 * and points costs nothing. */
#include "formats/mesh/strokes.h"

#include "base/progress.h"

enum { SORTER_SHARE = 8 };    /* one part in so many of the memory */
enum { EDGES_OF_A_LINE = 2 }; /* there and back */

/* A stroke's record has one byte, and an edge's has none. */
static bool add_ends(cw_sorter *ends, uint64_t from, uint64_t to, bool is_stroke) {
    return cw_sorter_add(ends, CW_MIN(from, to), CW_MAX(from, to), "", is_stroke ? 1 : 0);
}

void cw_strokes_close(cw_strokes *strokes) { cw_sorter_close(&strokes->ends); }

bool cw_strokes_add(cw_strokes *strokes, uint64_t from, uint64_t to) {
    if (!strokes->ends)
        strokes->ends = cw_sorter_open(cw_store_space(strokes->import->store), SORTER_SHARE);
    CW_TRY(strokes->ends);
    strokes->has_points |= from == to;
    uint64_t first = strokes->import->source.first[0];
    return add_ends(strokes->ends, first + from, first + to, true);
}

static bool add_edges(void *context, uint64_t first, size_t count, uint64_t *edges) {
    const cw_strokes *strokes = context;
    (void)first;
    for (const uint64_t *edge = edges; edge < edges + 2 * count; edge += 2) {
        if (edge[0] == edge[1])
            continue;
        CW_TRY(add_ends(strokes->ends, edge[0], edge[1], false));
        if (strokes->has_points)
            CW_TRY(add_ends(strokes->ends, edge[0], edge[0], false));
    }
    return cw_progress_advance(0);
}

static bool count_hidden(cw_sorter *ends, uint64_t *hidden) {
    cw_sorted next;
    CW_TRY(cw_sorter_next(ends, &next));
    while (next.found) {
        cw_sorted group = next;
        uint64_t strokes = 0;
        uint64_t edges = 0;
        while (next.found && next.major == group.major && next.minor == group.minor) {
            if (next.size)
                strokes++;
            else
                edges++;
            CW_TRY(cw_sorter_next(ends, &next));
        }
        uint64_t own_edges = group.major == group.minor ? 0 : EDGES_OF_A_LINE * strokes;
        if (edges > own_edges)
            *hidden += strokes;
    }
    return true;
}

bool cw_strokes_warn(cw_strokes *strokes) {
    if (!strokes->ends)
        return true;
    cw_store *store = strokes->import->store;
    cw_column *edges = &cw_store_input_to_change(store)->cells[1].items;
    CW_TRY(cw_column_flush(edges));
    CW_TRY(cw_view_scan(&edges->view, cw_store_space(store), strokes->import->source.first[1], cw_rows(edges),
                        add_edges, strokes));
    uint64_t hidden = 0;
    CW_TRY(count_hidden(strokes->ends, &hidden));
    cw_warn_count(cw_store_warnings(store),
                  "left out # {line or point that lies|lines and points that lie} on a side or a corner of "
                  "another element",
                  hidden);
    return true;
}
