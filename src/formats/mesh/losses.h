/* Names what a store has and an output of cells cannot hold. */
#pragma once

#include "extract/extract.h"

enum {
    CW_HOLDS_IDS = 1 << 0,
    CW_HOLDS_ATTRIBUTES = 1 << 1,
    CW_HOLDS_TYPES = 1 << 2,
    CW_HOLDS_RELATIONS = 1 << 3,
    CW_HOLDS_MEMBERS = 1 << 4,
    CW_HOLDS_LODS = 1 << 5,
    CW_HOLDS_TEMPLATES = 1 << 6,
    CW_HOLDS_SEMANTICS = 1 << 7, /* these four are in the order of cw_trait_kind */
    CW_HOLDS_MATERIALS = 1 << 8,
    CW_HOLDS_TEXTURES = 1 << 9,
    CW_HOLDS_NORMALS = 1 << 10,
    CW_HOLDS_CRS = 1 << 11,
    CW_HOLDS_VERTEX_PROPERTIES = 1 << 12,
    CW_HOLDS_FACE_PROPERTIES = 1 << 13,
    CW_HOLDS_SOLIDS = 1 << 14, /* and cells of higher dimensions */
};

/* Which of these the store has. Takes a pass over the features' records. */
bool cw_survey_contents(cw_extract *extract, unsigned *found);

/* `message` is a literal, which the names follow. */
bool cw_warn_of_lost(cw_extract *extract, unsigned lost, const char *message);

/* Both steps. */
bool cw_warn_of_losses(cw_extract *extract, unsigned held, const char *message);

/* For an output of features, which holds all but those two. Takes no pass. */
bool cw_warn_of_lost_properties(cw_extract *extract, const char *message);

/* Counts the cells of a dimension that bound no other. */
bool cw_warn_of_maximal_cells(cw_extract *extract, unsigned dimension, const char *message);
