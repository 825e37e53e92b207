/* What one path of an export asks for: its format, and how the result is divided among its files. */
#pragma once

#include "formats/format.h"
#include "stages/export.h"

typedef struct {
    const cw_format *format;
    bool names_sources, names_layers, has_tiles; /* the path has marks for these */
    bool keeps_layers;                           /* apart, in tables or in files */
} cw_target;

/* Fails, naming the path, if the format is unknown or cannot be written so. */
bool cw_target_choose(const char *path, cw_export_options options, bool has_tiles, cw_target *target);

static inline bool cw_target_is_pattern(const cw_target *target) {
    return target->names_sources || target->names_layers || target->has_tiles;
}

/* A copy of the path, with "_{layer}" before its extension. The caller frees it. */
char *cw_add_layer_mark(const char *path, const cw_format *format);

/* In a team, the path of this rank's part, and otherwise a copy. The caller frees it. */
char *cw_path_of_rank(const cw_team *team, const cw_format *format, const char *path, bool *is_part);
