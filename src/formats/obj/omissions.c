/* Sorts what the OBJ writer has passed over by merged cell, to tell a loss from a mere repeat. */
#include "formats/obj/omissions.h"

#include "formats/mesh/overruled.h"

enum { SORTER_SHARE = 8 }; /* one part in so many of the memory */

void cw_obj_omissions_close(cw_obj_omissions *omissions) {
    cw_sorter_close(&omissions->looks);
    cw_sorter_close(&omissions->segments);
}

static bool open_sorter(cw_extract *extract, cw_sorter **sorter) {
    if (!*sorter)
        *sorter = cw_sorter_open(cw_extract_space(extract), SORTER_SHARE);
    return *sorter != NULL;
}

bool cw_obj_has_coinciding_faces(cw_extract *extract) {
    return cw_duplicate_count(cw_extract_cells(extract), CW_SURFACES) > 0;
}

bool cw_obj_note_look(cw_obj_omissions *omissions, uint64_t face, bool is_first, uint64_t look) {
    CW_TRY(open_sorter(omissions->extract, &omissions->looks));
    return cw_sorter_add(omissions->looks, face, is_first ? CW_MAY_BE_FIRST : CW_IS_LATER, &look,
                         sizeof look);
}

bool cw_obj_note_segment(cw_obj_omissions *omissions, uint64_t edge) {
    if (cw_cell_count(cw_extract_cells(omissions->extract), 2) == 0)
        return true;
    CW_TRY(open_sorter(omissions->extract, &omissions->segments));
    return cw_sorter_add(omissions->segments, edge, 0, "", 0);
}

typedef struct {
    cw_sorter *segments;
    cw_sorted next;
    uint64_t on_faces;
} segment_walk;

/* Passes the segments up to those on this free edge. The ones before it lie on edges that bound faces. */
static bool pass_segments(segment_walk *walk, uint64_t free_edge) {
    while (walk->next.found && walk->next.major <= free_edge) {
        walk->on_faces += walk->next.major < free_edge;
        CW_TRY(cw_sorter_next(walk->segments, &walk->next));
    }
    return true;
}

static bool pass_free_edges(void *walk, uint64_t first, size_t count, uint64_t *edges) {
    (void)first;
    for (size_t i = 0; i < count; i++)
        CW_TRY(pass_segments(walk, edges[i]));
    return true;
}

bool cw_obj_warn_of_omissions(cw_obj_omissions *omissions, const cw_column *free_edges) {
    cw_extract *extract = omissions->extract;
    if (omissions->looks) {
        uint64_t faces;
        CW_TRY(cw_count_overruled(omissions->looks, &faces));
        cw_warn_count(
            cw_extract_warnings(extract),
            "# {face coincides|faces coincide} with an earlier one, as two sides do, and {loses its|lose "
            "their} own material or texture in OBJ",
            faces);
    }
    if (omissions->segments) {
        segment_walk walk = {.segments = omissions->segments};
        CW_TRY(cw_sorter_next(walk.segments, &walk.next));
        CW_TRY(cw_view_scan(&free_edges->view, cw_extract_space(extract), 0, cw_rows(free_edges),
                            pass_free_edges, &walk));
        CW_TRY(pass_segments(&walk, UINT64_MAX));
        cw_warn_count(
            cw_extract_warnings(extract),
            "left out # line {segment that lies|segments that lie} on the side of a face, since OBJ gets "
            "each edge once",
            walk.on_faces);
    }
    return true;
}
