/* The faces of an arrangement. */
#pragma once

#include "external/sorter.h"
#include "store/complex.h"

/* For a complex that has its edges. `regions` is as arrange/regions.h fills it, and is closed here. */
bool cw_make_faces(cw_complex *arranged, cw_sorter **regions);
