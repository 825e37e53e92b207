/* Tells from a bounded sample whether a merged map still has seams that are open. */
#pragma once

#include "store/store.h"

/* Adds a note if the sides of two features of one layer run along each other, no more than `widest` metres
 * apart, and are not shared. It says nothing of what is no map, nor in a team. */
bool cw_note_open_seams(cw_store *store, double widest);
