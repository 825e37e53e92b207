/* Random local complexes, and their merge by brute force. */
#pragma once

#include "stages/merge.h"

enum { SOUP_TOP = 4, SOUP_CELLS = 400, SOUP_TERMS = 7, SOUP_PIECES = 4 };

typedef struct {
    size_t size;
    uint64_t terms[SOUP_TERMS]; /* for an edge, its two vertices */
} soup_chain;

typedef struct {
    double epsilon;
    cw_keep keep;
    bool oriented;
    size_t ends[SOUP_PIECES + 1][SOUP_TOP + 1]; /* of each piece's cells, after a row of zeros */
    double points[SOUP_CELLS][3];
    soup_chain chains[SOUP_TOP + 1][SOUP_CELLS];
} soup;

void soup_make(soup *made, uint64_t seed);

/* Blocks have two or four rows. `folder` may be NULL. */
cw_store *soup_open_store(const soup *given, const char *folder, uint64_t seed);

bool soup_import(const soup *given, size_t piece, cw_store *store);
bool merge_all(cw_store *store, const cw_engine *engine);

/* Asserts that the store holds the merge of all pieces. */
void soup_check(const soup *given, const cw_store *store);
