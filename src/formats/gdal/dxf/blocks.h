/* The blocks of a drawing, kept in a scratch file until references place them. All are defined before the
 * first is read. */
#pragma once

#include <stdio.h>

#include "base/table.h"
#include "formats/gdal/dxf/entities.h"
#include "store/scratch.h"

typedef struct {
    double base[3];
    uint64_t start, end; /* of its entities in the file */
} cw_dxf_block;

/* Start with a zeroed one. */
typedef struct {
    cw_scratch_folder folder;
    char *path;
    FILE *file;
    uint64_t size; /* of the file */
    CW_ARRAY(cw_dxf_block) list;
    cw_table by_key; /* indices into the list */
} cw_dxf_blocks;

bool cw_dxf_blocks_open(cw_dxf_blocks *blocks, const char *scratch_folder);
void cw_dxf_blocks_close(cw_dxf_blocks *blocks);

/* Starts a block, which gets the entities that are added next. Of two with one key, the first is found. */
bool cw_dxf_blocks_define(cw_dxf_blocks *blocks, uint64_t key, const double base[3]);
bool cw_dxf_blocks_add(cw_dxf_blocks *blocks, const cw_dxf_entity *entity);

/* NULL if the drawing lacks it. */
const cw_dxf_block *cw_dxf_blocks_find(const cw_dxf_blocks *blocks, uint64_t key);

/* Reads the entity at `*position` into the arena, and moves on to the next. */
bool cw_dxf_blocks_read(cw_dxf_blocks *blocks, uint64_t *position, cw_arena *arena, cw_dxf_entity *entity);
