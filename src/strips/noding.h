/* Edits a drawing until its edges meet only at their ends; planar/contacts.h has the rules. */
#pragma once

#include "strips/strips.h"

/* The round that finds no contact has every strip's graph in memory. A watcher can use them, but learns only
 * afterwards whether a round was that last one. Each of its functions may be NULL. */
typedef struct {
    double reach; /* along x, within which it wants a strip to hold all sides */
    void *context;
    bool (*start_round)(void *context, unsigned round);
    /* With the strip's contacts. `may_be_last` is false once any strip has had one. */
    bool (*see_strip)(void *context, cw_strip *strip, bool may_be_last);
} cw_noding_watcher;

/* The radius is raised to what rounding needs. Fails if there are more crossings than the limit. */
bool cw_node_drawing(cw_drawing *drawing, double radius, const cw_noding_watcher *watcher);
