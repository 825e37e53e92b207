/* Each round searches all strips for contacts, and then rewrites the figures that have any. A contact is
 * reported by the strip that holds its point, so the rounds do not depend on the borders. A drawing that is
 * noded already costs one pass over the strips, and one with crossings two, or a few if crossings lie within
 * the radius of each other. */
#include "strips/noding.h"

#include <stdatomic.h>

enum { SORTER_PARTS = 8, CUTS_BETWEEN_COUNTS = 1 << 14 };

typedef struct {
    const cw_noding_watcher *watcher;
    double radius;
    uint64_t sides;
    cw_sorter *notes;
    atomic_bool has_found;
    atomic_uint_fast64_t crossing_cuts;
    pthread_mutex_t lock;
    cw_xy last_contact; /* in the order of the sweep */
} noding_round;

typedef struct {
    noding_round *round;
    cw_strip *strip;
    size_t counted_cuts;
} strip_search;

/* Drops the new cuts that other strips report. Whether the limit is passed does not depend on who counts
 * first. */
static bool count_crossings(strip_search *search) {
    cw_contacts *contacts = &search->strip->kernel.contacts;
    size_t kept = search->counted_cuts;
    uint64_t cuts = 0;
    for (size_t i = kept; i < contacts->cuts.count; i++) {
        cw_cut cut = contacts->cuts.items[i];
        search->round->has_found = true;
        if (!cw_stretch_holds(&search->strip->stretch, cut.at))
            continue;
        cuts += cut.vertex == CW_NO_INDEX;
        contacts->cuts.items[kept++] = cut;
    }
    contacts->cuts.count = kept;
    search->counted_cuts = kept;
    cuts += atomic_fetch_add(&search->round->crossing_cuts, cuts);
    if (cuts / 2 > cw_most_crossings(search->round->sides))
        return cw_fail_crossings(search->round->sides);
    return true;
}

static bool test_pair(void *context, uint32_t first, uint32_t second) {
    strip_search *search = context;
    cw_contacts *contacts = &search->strip->kernel.contacts;
    CW_TRY(cw_contacts_test(contacts, first, second));
    if (contacts->cuts.count >= search->counted_cuts + CUTS_BETWEEN_COUNTS)
        CW_TRY(count_crossings(search));
    return true;
}

static void remember_contact(noding_round *round, const cw_edits *edits) {
    pthread_mutex_lock(&round->lock);
    for (size_t i = 0; i < edits->count; i++)
        if (cw_xy_before(round->last_contact, edits->items[i].at))
            round->last_contact = edits->items[i].at;
    pthread_mutex_unlock(&round->lock);
}

static bool search_strip(void *context, cw_strip *strip) {
    noding_round *round = context;
    cw_kernel *kernel = &strip->kernel;
    strip_search search = {.round = round, .strip = strip};
    CW_TRY(cw_graph_build(&kernel->graph, &kernel->sketch));
    cw_contacts_start(&kernel->contacts, &kernel->graph, round->radius);
    CW_TRY(cw_each_near_edge_pair(&kernel->search, &kernel->graph, cw_contact_reach(round->radius), test_pair,
                                  &search));
    CW_TRY(count_crossings(&search));
    CW_TRY(cw_contacts_finish(&kernel->contacts));
    if (cw_contacts_found(&kernel->contacts))
        round->has_found = true;

    kernel->edits.count = 0;
    CW_TRY(cw_contacts_edits(&kernel->contacts, &strip->stretch, &kernel->edits));
    remember_contact(round, &kernel->edits);
    CW_TRY(cw_strip_note_edits(strip, round->notes));
    const cw_noding_watcher *watcher = round->watcher;
    return !watcher->see_strip || watcher->see_strip(watcher->context, strip, !round->has_found);
}

static bool run_round(cw_drawing *drawing, noding_round *round) {
    double reach = fmax(cw_contact_reach(round->radius).x, round->watcher->reach);
    round->last_contact = CW_WHOLE_PLANE.start;
    CW_AUTO_SORTER *notes = cw_sorter_open(drawing->space, SORTER_PARTS);
    CW_TRY(notes);
    round->notes = notes;
    CW_TRY(cw_each_strip(drawing, reach, search_strip, round));
    return !round->has_found || cw_drawing_edit(drawing, notes);
}

bool cw_node_drawing(cw_drawing *drawing, double radius, const cw_noding_watcher *watcher) {
    radius = fmax(radius, cw_least_radius(cw_drawing_magnitude(drawing)));
    uint64_t sides = drawing->point_count;
    for (unsigned number = 0;; number++) {
        noding_round round = {.watcher = watcher,
                              .radius = cw_radius_in_round(radius, number),
                              .sides = sides,
                              .lock = PTHREAD_MUTEX_INITIALIZER};
        if (watcher->start_round)
            CW_TRY(watcher->start_round(watcher->context, number));
        CW_TRY(run_round(drawing, &round));
        if (!round.has_found)
            return true;
        if (number + 1 == CW_MOST_ROUNDS)
            return cw_fail_rounds(round.last_contact);
    }
}
