/* What each entity of a drawing is, and the form in which GDAL gets it. */
#pragma once

#include "formats/gdal/dxf/groups.h"
#include "formats/gdal/dxf/label.h"
#include "formats/gdal/texts.h"

/* A zeroed one is ready once its texts are open. */
typedef struct {
    cw_text out; /* the groups for GDAL; the owner empties it */
    cw_texts texts;
    bool in_block;   /* are the entities that come next? */
    uint64_t labels; /* how many it has written outside blocks */
    cw_text members, name;
    cw_reals points;
} cw_dxf_translator;

void cw_dxf_translator_free(cw_dxf_translator *translator);

/* GDAL knows a block by this number. Names that differ only in case have the same. */
uint64_t cw_dxf_name_key(cw_span name);
void cw_dxf_put_block_name(cw_text *text, uint64_t key);

/* Appends an entity. A block reference has to name a block that GDAL gets too. */
bool cw_dxf_translate(cw_dxf_translator *translator, cw_dxf_groups entity);

/* Appends the point by which a lost thing is counted, as often as its block is placed. */
bool cw_dxf_put_lost(cw_dxf_translator *translator, cw_dxf_role role, uint64_t place, cw_span example);

/* Appends a point that stands for nothing. GDAL takes a block without entities for a missing one. */
void cw_dxf_put_filler(cw_dxf_translator *translator);
