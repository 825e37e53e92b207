/* Completes the drawing that GDAL has drafted. GDAL writes no 3D faces and leaves text as UTF-8 whatever the
 * header says, so its draft is copied with some entities replaced and all text encoded. */
#pragma once

#include <stdio.h>

#include "io/output.h"

/* Start with a zeroed one. */
typedef struct {
    FILE *replacements;
    char *replacements_path;
    double metres_per_unit; /* to declare; 0 if the unit is not known */
    uint64_t entities;      /* that GDAL has written */
    unsigned unfit_pages;   /* a bit for each code page that lacks a character of some layer */
} cw_dxf_draft;

/* Keeps a file in the scratch folder. */
bool cw_dxf_draft_open(cw_dxf_draft *draft, const char *folder);
void cw_dxf_draft_close(cw_dxf_draft *draft);

/* For each name of a layer, before the draft is copied. */
void cw_dxf_draft_see_name(cw_dxf_draft *draft, cw_span name);

/* For each entity that GDAL writes. Unless `type` is NULL, it stands in for one of that type, which has its
 * handle and layer and then these groups. */
bool cw_dxf_draft_add(cw_dxf_draft *draft, const char *type, cw_span groups);

bool cw_dxf_draft_copy(cw_dxf_draft *draft, const char *path, cw_output *output);
