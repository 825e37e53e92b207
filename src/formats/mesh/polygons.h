/* Writes the faces of the result for formats that have no holes, and that may state the count first. */
#pragma once

#include "formats/format.h"

typedef struct {
    size_t count;
    const uint32_t *sizes;
    const uint64_t *corners;
    const double *points;  /* for each corner, if asked for */
    const uint64_t *terms; /* for each polygon its face; they ascend, and repeat for a face in several */
} cw_polygons;

typedef struct {
    bool triangles_only; /* these come with points */
    /* Writes all that stands before the polygons. May be NULL. */
    bool (*write_head)(void *context, uint64_t count);
    /* Runs on any thread. */
    bool (*put_polygons)(void *context, const cw_polygons *polygons, cw_text *text);
    void *context;
    uint64_t most_corners; /* of a polygon; filled in before either is called */
} cw_polygon_writer;

/* Unless the count follows from the faces' sizes, the text waits in scratch space until it is known. */
bool cw_write_polygons(cw_extract *extract, cw_output *output, cw_polygon_writer *writer);
