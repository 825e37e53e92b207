/* Names the materials of an OBJ output, and writes each to its .mtl file when it is first used. */
#pragma once

#include "base/table.h"
#include "formats/format.h"
#include "json/value.h"

/* Start with `warnings`; until it is opened, a palette only gives names. It remembers a bounded number of
 * materials; later ones get a hash in their name, and may be defined more than once. */
typedef struct {
    cw_warnings *warnings;
    const char *location;
    cw_output *output;
    cw_table bearers; /* the hash of a name, and of the material that has it */
    cw_table defined;
    uint64_t current; /* the hash of the material in use, or 0 */
    cw_json_tree material, texture;
    cw_text name, text;
} cw_obj_palette;

/* Starts the .mtl file, and appends the mtllib line to `text`. */
bool cw_obj_palette_open(cw_obj_palette *palette, const cw_export *export, cw_text *text);
void cw_obj_palette_close(cw_obj_palette *palette);

/* Appends a usemtl line unless these entries are in use. Either may be empty. */
bool cw_obj_palette_use(cw_obj_palette *palette, cw_span material, cw_span texture, cw_text *text);

/* A name that stays on its line, and is taken neither for a comment nor for the start of a longer line. A
 * warning names it if it has to change for that. */
void cw_obj_put_name(cw_text *text, cw_span name, cw_warnings *warnings);
