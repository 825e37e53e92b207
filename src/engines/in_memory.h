/* What the in-memory engines share: the search for vertices, and the dictionary that finds equal rows. */
#pragma once

#include "algebra/matrix.h"
#include "weld/engine.h"

extern const cw_engine cw_kdtree_engine, cw_csparse_engine, cw_graphblas_engine;

bool cw_label_vertices_in_memory(cw_labelling *labelling);

/* The factors of Δp·Pp, as lists of terms. */
typedef struct {
    cw_list_batch delta, map;
    uint64_t classes; /* the columns of the map */
} cw_factors;

typedef struct cw_dictionary cw_dictionary;

/* A formula files the rows of Δp·Pp in the dictionary, all of them and in order. */
typedef bool (*cw_formula)(const cw_factors *factors, cw_dictionary *dictionary);
bool cw_label_cells_in_memory(cw_labelling *labelling, cw_formula formula);

/* Adds to the open row. Columns may come in any order, and more than once. */
bool cw_dictionary_add(cw_dictionary *dictionary, uint64_t column, int64_t coefficient);

/* Labels the open row as collapsed, as equal or opposite to an earlier one, or as new. */
bool cw_dictionary_end_row(cw_dictionary *dictionary);
