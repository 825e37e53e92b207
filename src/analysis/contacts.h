/* For each two features, the area over which their faces lie against each other, congruent or not: within ε,
 * with opposite normals, and at the same level of detail. It works out of core, on a finished store. */
#pragma once

#include "store/store.h"

typedef struct {
    uint64_t number; /* of the feature in the store */
    uint64_t family; /* the number of its family's root: for a building part, of the building */
} cw_contact_side;

typedef struct {
    cw_contact_side a, b; /* `a` comes first in the input */
    cw_span lod;
    double area; /* in square metres where ε is measured on the ground, else in the coordinates' units */
    double congruent; /* the part of it that lies on faces which the two share */
} cw_contact;

typedef struct cw_contacts cw_contacts;

/* Does the whole search. It borrows the store. */
cw_contacts *cw_contacts_open(cw_store *store);
void cw_contacts_close(cw_contacts **contacts);

/* In the order of `a`, then `b`. The span lasts until the next call. */
bool cw_contacts_next(cw_contacts *contacts, cw_contact *contact, bool *found);
