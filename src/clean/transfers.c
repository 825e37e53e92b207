/* Each fault is decided on its own, on any thread, and only the features around it get a note. So a sea that
 * touches everything is not looked at here, and is rebuilt once for all its neighbours. */
#include "clean/transfers.h"

#include <stdatomic.h>

#include "base/progress.h"
#include "clean/claims.h"
#include "clean/share.h"

typedef struct {
    cw_map *map;
    const cw_overlap_policy *policy;
    cw_clean_ledger *ledger;
    cw_claims claims;
    cw_sorter *notes;
    atomic_bool has_filed;
} transferring;

/* One thread at a batch of faults. */
typedef struct {
    transferring *all;
    unsigned worker;
    cw_shares shares;
    CW_ARRAY(cw_transfer) transfers;
    CW_ARRAY(cw_fault_side) sides;
    cw_words features;
} clerk;

static void free_clerk(clerk *work) {
    cw_shares_free(&work->shares);
    cw_free(work->transfers.items);
    cw_free(work->sides.items);
    cw_free(work->features.items);
}

static bool file_note(clerk *work, uint64_t label) {
    work->all->has_filed = true;
    return cw_sorter_add(work->all->notes, cw_feature_of_label(label), 0, work->transfers.items,
                         work->transfers.count * sizeof(cw_transfer));
}

static bool list_transfers(clerk *work, const cw_fault *region, bool is_loss) {
    CW_TRY(cw_resize(&work->transfers, region->side_count));
    for (size_t i = 0; i < region->side_count; i++) {
        cw_fault_side side = region->sides[i];
        work->transfers.items[i] = is_loss ? (cw_transfer){.from = side.to, .to = side.from}
                                           : (cw_transfer){.from = side.from, .to = side.to};
    }
    return true;
}

/* Gives a region, or a share of one, to its owner, and takes it from the others that have it. */
static bool hand_over(clerk *work, const cw_fault *region, uint64_t owner) {
    if (region->head.kind != CW_OVERLAP) {
        CW_TRY(list_transfers(work, region, false));
        CW_TRY(file_note(work, owner));
    }
    size_t holders = region->head.kind == CW_CRACK ? 0 : region->head.label_count;
    CW_TRY(holders == 0 || list_transfers(work, region, true));
    for (size_t i = 0; i < holders; i++)
        if (region->labels[i] != owner && !cw_label_is_fixed(region->labels[i]))
            CW_TRY(file_note(work, region->labels[i]));
    return cw_enter_change(work->all->ledger, work->all->map, work->worker, *region, owner);
}

/* A way there and back encloses nothing, and leaves the feature a vertex there. */
static bool file_foot(clerk *work, cw_fault_side foot) {
    work->transfers.count = 0;
    CW_TRY(cw_push(&work->transfers, (cw_transfer){.from = foot.from, .to = foot.to}));
    CW_TRY(cw_push(&work->transfers, (cw_transfer){.from = foot.to, .to = foot.from}));
    return file_note(work, foot.beyond);
}

/* Sets `*is_taken` unless no feature can take any of it. */
static bool share_out(clerk *work, const cw_fault *region, bool *is_taken) {
    cw_map *map = work->all->map;
    cw_shares *shares = &work->shares;
    CW_TRY(cw_share_out(map, &map->desks[work->worker].kernel, region, shares));
    *is_taken = shares->sole_owner != CW_NONE || shares->sides.count > 0;
    if (shares->sole_owner != CW_NONE)
        return hand_over(work, region, shares->sole_owner);

    for (size_t i = 0; i < shares->sides.count;) {
        uint64_t owner = shares->sides.items[i].owner;
        for (work->sides.count = 0; i < shares->sides.count && shares->sides.items[i].owner == owner; i++)
            CW_TRY(cw_push(&work->sides, shares->sides.items[i].side));
        cw_fault share = *region;
        share.sides = work->sides.items;
        share.side_count = work->sides.count;
        CW_TRY(hand_over(work, &share, owner));
    }
    for (size_t i = 0; i < shares->feet.count; i++)
        CW_TRY(file_foot(work, shares->feet.items[i]));
    return true;
}

/* The later feature takes it, and the other gets the vertices at which the crack's ends meet its sides. */
static bool fill_crack(clerk *work, const cw_fault *crack) {
    uint64_t owner = crack->labels[1];
    if (cw_label_is_fixed(owner))
        return true;
    CW_TRY(hand_over(work, crack, owner));
    work->transfers.count = 0;
    for (size_t i = 0; i < crack->side_count; i++) {
        cw_fault_side side = crack->sides[i];
        if (side.beyond != crack->labels[0])
            continue;
        CW_TRY(cw_push(&work->transfers, (cw_transfer){.from = side.from, .to = side.to}));
        CW_TRY(cw_push(&work->transfers, (cw_transfer){.from = side.to, .to = side.from}));
    }
    return work->transfers.count == 0 || file_note(work, crack->labels[0]);
}

/* Areas that differ by rounding are a tie, which the earlier feature wins. */
static bool is_clearly_less(double a, double b) { return a < b * (1 - 1e-9); }

/* CW_NONE if none is buried. */
static uint64_t smallest_of(const cw_fault *overlap, const cw_claim *claims, bool only_buried) {
    size_t best = SIZE_MAX;
    for (size_t i = 0; i < overlap->head.label_count; i++)
        if ((claims[i].is_buried || !only_buried) &&
            (best == SIZE_MAX || is_clearly_less(claims[i].area, claims[best].area)))
            best = i;
    return best == SIZE_MAX ? CW_NONE : overlap->labels[best];
}

static uint64_t largest_of(const cw_fault *overlap, const cw_claim *claims) {
    size_t best = 0;
    for (size_t i = 1; i < overlap->head.label_count; i++)
        if (is_clearly_less(claims[best].area, claims[i].area))
            best = i;
    return overlap->labels[best];
}

static bool ask_for_owner(clerk *work, const cw_fault *overlap, uint64_t *owner) {
    const cw_overlap_policy *policy = work->all->policy;
    size_t count = overlap->head.label_count;
    size_t winner = count;
    CW_TRY(cw_resize(&work->features, count));
    for (size_t i = 0; i < count; i++)
        work->features.items[i] = cw_feature_of_label(overlap->labels[i]);
    CW_TRY(policy->chooser.choose(policy->chooser.context, work->features.items, count, overlap->head.area,
                                  &winner));
    *owner = winner < count ? overlap->labels[winner] : CW_NONE;
    return true;
}

/* CW_NONE leaves it to the borders. */
static uint64_t owner_by_rule(cw_overlap_rule rule, const cw_fault *overlap, const cw_claim *claims) {
    switch (rule) {
    case CW_FIRST_FEATURE:
        return overlap->labels[0];
    case CW_LAST_FEATURE:
        return overlap->labels[overlap->head.label_count - 1];
    case CW_LARGEST_FEATURE:
        return largest_of(overlap, claims);
    default:
        return smallest_of(overlap, claims, rule == CW_LONGEST_BORDER);
    }
}

static bool owner_by_border(clerk *work, const cw_fault *overlap, uint64_t *owner) {
    cw_xy scale = cw_ruler_scale(&work->all->map->ruler, overlap->sides[0].from);
    CW_TRY(cw_measure_borders(overlap, scale, &work->shares.borders));
    *owner = cw_longest_border(&work->shares.borders);
    return true;
}

static bool resolve_overlap(clerk *work, const cw_fault *overlap, const cw_claim *claims) {
    const cw_overlap_policy *policy = work->all->policy;
    bool is_wide = overlap->head.detail;
    uint64_t owner = cw_label_is_fixed(overlap->labels[0]) ? overlap->labels[0] : CW_NONE;
    bool all_are_fixed = cw_label_is_fixed(overlap->labels[overlap->head.label_count - 1]);
    if (all_are_fixed || policy->rule == CW_KEEP_OVERLAPS)
        return true;

    if (is_wide)
        cw_enter_wide_overlap(work->all->ledger, overlap);
    if (owner == CW_NONE && policy->chooser.choose)
        CW_TRY(ask_for_owner(work, overlap, &owner));
    if (owner == CW_NONE)
        owner = owner_by_rule(policy->rule, overlap, claims);
    bool is_taken = false;
    if (owner == CW_NONE)
        CW_TRY(is_wide ? owner_by_border(work, overlap, &owner) : share_out(work, overlap, &is_taken));
    return is_taken ||
           hand_over(work, overlap, owner != CW_NONE ? owner : smallest_of(overlap, claims, false));
}

/* A crumb that is offered looks like an overlap, and is shared out like a gap. */
static bool resolve_overlap_or_offer(clerk *work, cw_fault region, const cw_claim *claims) {
    while (region.labels[region.head.label_count - 1] & CW_OFFERED)
        region.head.label_count--;
    if (region.head.label_count > 1)
        return resolve_overlap(work, &region, claims);
    bool is_taken;
    region.head.kind = CW_GAP;
    return share_out(work, &region, &is_taken);
}

static bool decide_faults(void *context, cw_range range, cw_list_batch *faults) {
    CW_SCOPED(free_clerk) clerk work = {.all = context, .worker = range.job->worker};
    CW_AUTO cw_words rows = {0};
    CW_TRY(cw_claims_load(&work.all->claims, range, &rows));
    const cw_claim *claims = (const cw_claim *)rows.items;
    for (size_t i = 0; i < faults->ends.count; i++) {
        cw_fault fault = cw_fault_in(faults, i);
        bool is_taken;
        if (fault.head.kind == CW_GAP) {
            CW_TRY(share_out(&work, &fault, &is_taken));
        } else if (fault.head.kind == CW_CRACK) {
            CW_TRY(fill_crack(&work, &fault));
        } else {
            CW_TRY(resolve_overlap_or_offer(&work, fault, claims));
            claims += fault.head.label_count;
        }
    }
    return true;
}

static void close_transferring(transferring *work) { cw_claims_close(&work->claims); }

bool cw_file_transfers(cw_map *map, const cw_lists *faults, const cw_overlap_policy *policy,
                       cw_clean_ledger *ledger, cw_sorter *notes, bool *has_filed) {
    cw_workspace space = *map->space;
    CW_AUTO_LISTS sorted = {0};
    *has_filed = false;
    if (cw_list_count(faults) == 0)
        return true;
    if (policy->chooser.choose) {
        CW_TRY(cw_faults_sort(map->space, &faults, 1, &sorted));
        faults = &sorted;
        space.threads = 1;
    }

    CW_SCOPED(close_transferring)
    transferring work = {.map = map, .policy = policy, .ledger = ledger, .notes = notes};
    CW_TRY(cw_claims_open(&work.claims, map, faults));
    cw_progress_expect(cw_list_count(faults));
    CW_TRY(cw_lists_in_chunks(&space, faults, 0, decide_faults, &work));
    *has_filed = work.has_filed;
    return true;
}
