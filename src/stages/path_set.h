/* The files of a listing, to ask whether another listing names one of them, however it spells its path. */
#pragma once

#include "stages/listing.h"

/* A zeroed one is empty; cw_free(items) releases it. */
typedef cw_words cw_path_set;

bool cw_path_set_fill(cw_path_set *set, const cw_listing *listing);
bool cw_path_set_holds(const cw_path_set *set, const char *path, bool *holds);
