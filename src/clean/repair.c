/* Each round surveys the map, decides who gets each fault, and rebuilds the features that this touches. The
 * first does nearly all. What it leaves is small: a crumb that is offered, or a hole that filling a crack has
 * closed. The last round finds nothing, and so proves the result with the very code of `check`. */
#include "clean/repair.h"

#include "clean/rebuild.h"

enum { ROUNDS_WITH_OFFERS = 4, MOST_REPAIRS = 16, SORTER_PARTS = 6 };

bool cw_repair(cw_map *map, cw_overlap_policy policy, cw_clean_ledger *ledger, cw_survey *last) {
    for (unsigned round = 0;; round++) {
        CW_TRY(cw_survey_open(last, map, true));
        CW_TRY(cw_survey_run(last, map));

        bool has_transfers = false;
        CW_AUTO_SORTER *notes = cw_sorter_open(map->space, SORTER_PARTS);
        CW_TRY(notes);
        if (round < MOST_REPAIRS)
            CW_TRY(cw_file_transfers(map, &last->regions.faults, &policy, ledger, notes, &has_transfers));
        if (!has_transfers && !(map->polygons.flags & CW_FIGURE_NODED))
            return true;
        CW_TRY(cw_rebuild_figures(map, notes, round < ROUNDS_WITH_OFFERS));
        if (round == MOST_REPAIRS)
            return true;
        cw_survey_close(last);
        policy.chooser.choose = NULL; /* what later rounds find was never in the input */
    }
}
