/* Gaps, contacts and findings. */
#include "analysis/contacts.h"
#include "analysis/findings/layer.h"
#include "analysis/gaps.h"
#include "bindings/handle.h"
#include "bindings/module.h"
#include "external/scatter.h"

/* The bins from the first that is used to the last. */
static void push_bins(lua_State *L, const cw_gaps *gaps) {
    unsigned first = 0, end = CW_GAP_BINS;
    while (first < end && gaps->gaps[first] + gaps->edges[first] == 0)
        first++;
    while (first < end && gaps->gaps[end - 1] + gaps->edges[end - 1] == 0)
        end--;
    lua_newtable(L);
    for (unsigned bin = first; bin < end; bin++) {
        lua_newtable(L);
        cw_lua_set_number(L, "from", cw_gap_bin_start(bin));
        cw_lua_set_number(L, "to", cw_gap_bin_start(bin + 1));
        cw_lua_set_integer(L, "gaps", gaps->gaps[bin]);
        cw_lua_set_integer(L, "edges", gaps->edges[bin]);
        lua_rawseti(L, -2, bin - first + 1);
    }
}

/* (handle) → the table of store:gaps */
static int find_gaps(lua_State *L) {
    cw_handle *handle = cw_lua_handle(L, 1);
    cw_gaps gaps = {0};
    cw_work_begin(L, handle);
    cw_work_end(L, handle, cw_store_flush(handle->store) && cw_find_gaps(handle->store, &gaps));
    lua_newtable(L);
    push_bins(L, &gaps);
    lua_setfield(L, -2, "histogram");
    cw_lua_set_flag(L, "in_metres", gaps.in_metres);
    cw_lua_set_span(L, "unit", cw_span_of(gaps.unit));
    cw_lua_set_flag(L, "sampled", gaps.is_sampled);
    cw_lua_set_integer(L, "measured", gaps.measured);
    if (isfinite(gaps.shortest_edge))
        cw_lua_set_number(L, "shortest_edge", gaps.shortest_edge);
    if (gaps.verdict != CW_GAPS_OVERLAPPING)
        cw_lua_set_number(L, "epsilon", gaps.epsilon);
    if (gaps.verdict == CW_GAPS_SEPARATE)
        cw_lua_set_number(L, "widest_gap", gaps.widest_gap);
    return 1;
}

static void release_contacts(void *object) { cw_contacts_close(object); }
static const cw_lua_type contacts_type = {"cellweld.contacts", sizeof(cw_contacts *), release_contacts,
                                          "the search"};

/* (handle) → contacts */
static int open_contacts(lua_State *L) {
    cw_handle *handle = cw_lua_handle(L, 1);
    cw_contacts **contacts = cw_lua_new(L, &contacts_type);
    cw_work_begin(L, handle);
    cw_work_end(L, handle, (*contacts = cw_contacts_open(handle->store)));
    return 1;
}

/* (handle, contacts) → the next contact, with the numbers of its features, or nothing */
static int next_contact(lua_State *L) {
    cw_lua_handle(L, 1);
    cw_contacts *contacts = *(cw_contacts **)cw_lua_take(L, 2, &contacts_type);
    cw_contact contact;
    bool found = false;
    CW_LUA_TRY(L, !contacts || cw_contacts_next(contacts, &contact, &found));
    if (!found)
        return 0;
    lua_newtable(L);
    cw_lua_set_integer(L, "a", contact.a.number + 1);
    cw_lua_set_integer(L, "b", contact.b.number + 1);
    cw_lua_set_integer(L, "root_a", contact.a.family + 1);
    cw_lua_set_integer(L, "root_b", contact.b.family + 1);
    cw_lua_set_span(L, "lod", contact.lod);
    cw_lua_set_number(L, "area", contact.area);
    cw_lua_set_number(L, "congruent", contact.congruent);
    return 1;
}

static void release_findings(void *object) { cw_findings_close(object); }
static const cw_lua_type findings_type = {"cellweld.findings", sizeof(cw_findings *), release_findings,
                                          "the search"};

/* (handle, reach or nil) → findings */
static int open_findings(lua_State *L) {
    cw_handle *handle = cw_lua_handle(L, 1);
    double reach = luaL_optnumber(L, 2, CW_DEFAULT_REACH);
    cw_findings **findings = cw_lua_new(L, &findings_type);
    cw_work_begin(L, handle);
    cw_work_end(L, handle, (*findings = cw_findings_open(handle->store, reach)));
    return 1;
}

/* (handle, findings) → the next finding, or nothing */
static int next_finding(lua_State *L) {
    cw_lua_handle(L, 1);
    cw_findings *findings = *(cw_findings **)cw_lua_take(L, 2, &findings_type);
    cw_finding finding;
    bool found = false;
    CW_LUA_TRY(L, !findings || cw_findings_next(findings, &finding, &found));
    if (!found)
        return 0;
    lua_newtable(L);
    cw_lua_set_span(L, "kind", cw_span_of(cw_finding_name(finding.kind)));
    cw_lua_push_numbers(L, finding.point, 3);
    lua_setfield(L, -2, "point");
    cw_lua_set_integer(L, "dimension", finding.dimension);
    if (finding.cell != CW_NONE)
        cw_lua_set_integer(L, "cell", finding.cell + 1);
    if (isfinite(finding.distance))
        cw_lua_set_number(L, "distance", finding.distance);
    cw_lua_set_span(L, "source", finding.source);
    cw_lua_set_span(L, "feature", finding.feature);
    if (finding.place)
        cw_lua_set_integer(L, "place", finding.place);
    return 1;
}

static bool fill_layer(cw_store *store, double reach, cw_store *layer, uint64_t *counts) {
    CW_AUTO_FINDINGS *findings = cw_findings_open(store, reach);
    for (cw_finding_kind kind = 0; findings && kind < CW_FINDING_KINDS; kind++)
        counts[kind] = cw_findings_count(findings, kind);
    return findings && cw_findings_into_layer(findings, store, layer);
}

/* (handle, reach or nil, the handle of the layer) → counts by kind */
static int findings_into_layer(lua_State *L) {
    cw_handle *handle = cw_lua_handle(L, 1), *layer = cw_lua_writable_handle(L, 3);
    double reach = luaL_optnumber(L, 2, CW_DEFAULT_REACH);
    uint64_t counts[CW_FINDING_KINDS] = {0};
    cw_work_begin(L, handle);
    cw_work_end(L, handle, fill_layer(handle->store, reach, layer->store, counts));
    lua_newtable(L);
    for (cw_finding_kind kind = 0; kind < CW_FINDING_KINDS; kind++)
        cw_lua_set_integer(L, cw_finding_name(kind), counts[kind]);
    return 1;
}

const luaL_Reg cw_seams_bindings[] = {
    {"find_gaps", find_gaps},
    {"open_contacts", open_contacts},
    {"next_contact", next_contact},
    {"open_findings", open_findings},
    {"next_finding", next_finding},
    {"findings_into_layer", findings_into_layer},
    {NULL, NULL},
};
