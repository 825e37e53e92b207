/* Gives each enclosed region of a noded drawing whole, also one that lies in many strips. */
#pragma once

#include "strips/strips.h"

/* The region lies on its left. */
typedef struct {
    cw_xy from, to;
    uint64_t beyond; /* the label that covers the other side, if just one does; else CW_NONE */
    uint64_t label;  /* of the first side of the drawing that lies here */
    uint64_t figure; /* where that starts */
    uint32_t point;
    uint32_t is_against; /* that side runs the other way */
} cw_region_side;

typedef struct {
    uint32_t group;
    unsigned worker;
    uint32_t in_strip; /* its number in the sweep of the strip at hand; CW_NO_INDEX if it lies in several */
    const uint64_t *cover; /* the labels, ascending */
    size_t cover_count;
    cw_windings windings; /* also of the labels that run round it clockwise */
    /* In the order of a graph's edges. An edge that has the region on both sides is left out. */
    const cw_region_side *sides;
    size_t side_count;

    /* Where the sides would not fit in memory they are NULL, and these stand in. All are in plain
     * coordinates. */
    double area;
    cw_xy travel; /* the sum of the sides' extents */
    cw_xy corner;
} cw_region;

/* A region with no more sides than this always comes with them. */
enum { CW_SIDES_ALWAYS_GIVEN = 4096 };

/* For a visitor that cannot do without the sides. */
bool cw_fail_region_too_large(const cw_region *region);

typedef bool (*cw_region_visitor)(void *context, const cw_region *region);

typedef enum { CW_ALL_REGIONS, CW_REGIONS_NOT_COVERED_ONCE } cw_wanted_regions;

typedef struct cw_region_finder cw_region_finder;

/* The visitor is called on any thread, and in no order. */
cw_region_finder *cw_region_finder_open(const cw_workspace *space, cw_wanted_regions wanted,
                                        cw_region_visitor visit, void *context);
void cw_region_finder_close(cw_region_finder **closed);
#define CW_AUTO_REGION_FINDER CW_SCOPED(cw_region_finder_close) cw_region_finder

/* Sweeps a strip whose graph is built, and visits the regions that lie in it alone. */
bool cw_region_finder_take(cw_region_finder *finder, cw_strip *strip);

/* After all strips of one pass: visits the others. */
bool cw_region_finder_finish(cw_region_finder *finder);
