/* CityJSON's "transform": a vertex is three whole numbers, times a scale, plus a translation. */
#pragma once

#include "formats/format.h"
#include "model/geometry.h"
#include "json/value.h"

typedef struct {
    double scale[3], translate[3];
} cw_grid;

bool cw_grid_parse(const cw_json *transform, cw_grid *grid);
/* Takes the other grid on each axis where that is finer. */
void cw_grid_refine(cw_grid *grid, const cw_grid *other);

void cw_grid_put(cw_text *text, const cw_grid *grid);

/* Is the point within the reach of whole numbers? Only such a point can be rounded. */
bool cw_grid_reaches(const cw_grid *grid, const double point[3]);

static inline int64_t cw_grid_round(const cw_grid *grid, const double point[3], size_t axis) {
    return llrint((point[axis] - grid->translate[axis]) / grid->scale[axis]);
}

/* A comma and the vertex. */
void cw_grid_put_vertex(cw_text *text, const cw_grid *grid, const double point[3]);

/* Does rounding make a side of the ring a point, or the ring a line? */
bool cw_grid_spoils(const cw_grid *grid, const double *points, size_t count);
