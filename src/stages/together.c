/* Ends an import that a team has shared out. Every rank gets the records of all sources and the list of
 * what was skipped, so that whatever reads them needs no team; and the ranks agree on one reference
 * system. Only those records travel, each to every rank. The cells stay where they were read. */
#include "stages/together.h"

#include "catalogue/sources.h"
#include "input/crs.h"
#include "store/membership.h"

typedef bool (*record_visitor)(void *context, unsigned rank, cw_list_batch *records);

/* A message is a batch's ends and items, after the count of the ends. */
static bool send_batch(const cw_team *team, unsigned to, const cw_list_batch *batch) {
    CW_AUTO cw_words message = {0};
    CW_TRY(cw_push(&message, batch->ends.count));
    CW_TRY(cw_append(&message, batch->ends.items, batch->ends.count));
    CW_TRY(cw_append(&message, batch->items.items, batch->items.count));
    return cw_team_send(team, to, (cw_span){(const char *)message.items, message.count * sizeof(uint64_t)});
}

static bool receive_batch(const cw_team *team, unsigned from, cw_list_batch *batch) {
    CW_AUTO cw_bytes message = {0};
    CW_TRY(cw_team_receive(team, from, &message));
    const uint64_t *words = (const uint64_t *)message.items;
    cw_list_batch_clear(batch);
    CW_TRY(cw_append(&batch->ends, words + 1, words[0]));
    return cw_append(&batch->items, words + 1 + words[0], message.count / sizeof *words - 1 - words[0]);
}

/* Every rank visits the lists of all, in rank order. */
static bool visit_everywhere(const cw_workspace *space, const cw_lists *own, record_visitor visit,
                             void *context) {
    const cw_team *team = space->team;
    CW_AUTO cw_words bounds = {0};
    CW_AUTO_BATCH batch = {0};
    CW_TRY(cw_team_bounds(team, cw_list_count(own), &bounds));
    for (uint64_t next = 0; next < bounds.items[team->size]; next += batch.ends.count) {
        unsigned owner = cw_owner_of(&bounds, next);
        if (owner == team->rank) {
            CW_TRY(cw_lists_measure(own, next - bounds.items[owner], cw_list_count(own), cw_chunk_rows(space),
                                    &batch));
            CW_TRY(cw_lists_fill(own, &batch));
            for (unsigned to = 0; to < team->size; to++)
                if (to != owner)
                    CW_TRY(send_batch(team, to, &batch));
        } else {
            CW_TRY(receive_batch(team, owner, &batch));
        }
        CW_TRY(visit(context, owner, &batch));
    }
    return true;
}

typedef struct {
    const cw_store *store;
    cw_lists *all;
} replica;

static bool copy_skipped(void *context, unsigned rank, cw_list_batch *records) {
    (void)rank;
    return cw_lists_append(((replica *)context)->all, records);
}

static bool copy_sources(void *context, unsigned rank, cw_list_batch *records) {
    replica *copy = context;
    unsigned own_rank = cw_store_team(copy->store)->rank;
    for (size_t i = 0; i < records->ends.count; i++) {
        cw_source source;
        CW_TRY(cw_source_decode(cw_list_bytes(records, i), &source));
        source.elsewhere = rank != own_rank;
        for (unsigned dimension = 0; source.elsewhere && dimension < CW_DIMENSIONS; dimension++)
            source.first[dimension] = rank < own_rank ? 0 : cw_input_count(copy->store, dimension);
        CW_TRY(cw_source_append(copy->all, &source));
    }
    return true;
}

static bool replicate(const cw_store *store, const cw_lists *own, record_visitor copy_records,
                      cw_lists *all) {
    CW_TRY(cw_lists_open_scratch(all, cw_store_space(store)));
    CW_TRY(
        visit_everywhere(cw_store_space(store), own, copy_records, &(replica){.store = store, .all = all}));
    return cw_lists_flush(all);
}

/* Each rank's say is imported into an empty store, so that the rules and the messages are those of one
 * process. */
typedef struct {
    cw_store *trial;
    bool geographic;
    cw_axis_order *order; /* of the ranks that were heard before */
} hearing;

static bool hear_witness(void *context, uint64_t number, const cw_source *source) {
    (void)number;
    const hearing *heard = context;
    static const cw_import_options options;
    CW_AUTO cw_text name = {0};
    CW_AUTO_IMPORT import = {0};
    cw_put_span(&name, source->name);
    CW_TRY(cw_text_string(&name));
    CW_TRY(cw_import_begin(&import, heard->trial, &options, name.items, ""));
    if (source->count[0] > 0) {
        cw_axis_order order = source->axis_order == CW_NORTHING_FIRST ? CW_NORTHING_FIRST : CW_EASTING_FIRST;
        if (*heard->order != CW_ORDER_UNSETTLED && *heard->order != order)
            return cw_fail("%s: its axis order is not that of the inputs before it, and turning it is not "
                           "distributed over ranks; use plain cellweld",
                           name.items);
        *heard->order = order;
    }
    bool agrees = source->crs.size ? cw_import_crs(&import, source->crs)
                                   : cw_import_plain_crs(&import, heard->geographic);
    return (agrees || cw_fail_at("%s", name.items)) && cw_import_end(&import);
}

static bool agree_on_system(cw_store *store) {
    cw_input_tables *input = cw_store_input_to_change(store);
    bool counted_locally = input->units.crs_source && !cw_store_part(store)->knows_all_sources;
    enum { WITNESS, GEOGRAPHIC, ORIENTATION, WORDS };
    uint64_t own[WORDS] = {input->units.crs_source + (counted_locally ? cw_store_first_source(store) : 0),
                           input->units.geographic, input->facts.orientation};
    cw_axis_order order = CW_ORDER_UNSETTLED;
    CW_AUTO cw_words all = {0}, witnesses = {0};
    CW_AUTO_STORE *trial =
        cw_store_open(&(cw_store_options){.scratch_folder = cw_store_space(store)->scratch_folder});
    CW_TRY(trial);
    CW_TRY(cw_team_gather(cw_store_team(store), own, WORDS, &all));
    for (const uint64_t *say = all.items; say < all.items + all.count; say += WORDS) {
        if (say[ORIENTATION] &&
            !cw_import_orient(&(cw_import){.store = trial}, (cw_orientation)say[ORIENTATION]))
            return cw_fail_at("the input of rank %td", (say - all.items) / WORDS);
        if (!say[WITNESS])
            continue;
        CW_TRY(cw_push(&witnesses, say[WITNESS]));
        hearing heard = {.trial = trial, .geographic = say[GEOGRAPHIC], .order = &order};
        CW_TRY(cw_sources_scan(store, say[WITNESS] - 1, say[WITNESS], hear_witness, &heard));
    }
    input->units.crs_source = witnesses.count ? witnesses.items[cw_store_units(trial)->crs_source - 1] : 0;
    input->units.geographic = cw_store_units(trial)->geographic;
    input->units.metres_per_unit = cw_store_units(trial)->metres_per_unit;
    input->facts.orientation = cw_store_input(trial)->facts.orientation;
    cw_store_part(store)->knows_all_sources = true;
    return true;
}

bool cw_import_together(cw_store *store) {
    cw_share sources;
    CW_TRY(cw_store_checkpoint(store));
    CW_TRY(cw_team_share(cw_store_team(store), cw_list_count(&cw_store_input(store)->sources), &sources));

    const cw_input_tables *own = cw_store_input(store);
    CW_AUTO_LISTS all_sources = {0};
    CW_AUTO_LISTS all_skipped = {0};
    CW_TRY(replicate(store, &own->sources, copy_sources, &all_sources));
    CW_TRY(replicate(store, &own->skipped, copy_skipped, &all_skipped));
    cw_store_show_all(store, sources.first, &all_sources, &all_skipped);

    CW_TRY(agree_on_system(store));
    CW_TRY(cw_store_align(store));
    return cw_store_pool_messages(store);
}
