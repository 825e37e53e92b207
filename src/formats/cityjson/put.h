/* From geometries to CityJSON text, and to the lists that the text refers to by index. */
#pragma once

#include "base/warnings.h"
#include "formats/cityjson/numbering.h"
#include "model/feature.h"
#include "json/value.h"

typedef enum {
    CW_CITY_VERTICES,
    CW_CITY_MATERIALS,
    CW_CITY_TEXTURES,
    CW_CITY_TEXTURE_POINTS,
    CW_CITY_LISTS
} cw_city_list_kind;
extern const char *const cw_city_list_names[CW_CITY_LISTS];

typedef struct {
    cw_numbering known;
    cw_text items; /* each after a comma; the owner may take them away */
    uint64_t count;
} cw_city_list;

/* A zeroed one is empty. */
typedef struct {
    cw_city_list of[CW_CITY_LISTS];
} cw_city_lists;

void cw_city_lists_clear(cw_city_lists *lists);
void cw_city_lists_free(cw_city_lists *lists);

/* Items that each start with a comma, as the array of a member. */
void cw_city_put_list(cw_text *text, const char *name, const cw_text *items);

/* An "appearance" member with the lists and the further members, unless all are empty. */
void cw_city_put_appearance(cw_text *text, const cw_city_lists *lists, cw_span members);

typedef struct {
    cw_warnings *warnings;
    const char *location; /* of the output, or NULL to leave the paths of images absolute */
    cw_city_lists *lists; /* only a geometry with materials or textures touches them */
    cw_text text;
    cw_json_tree tree;
    cw_words numbers;
} cw_city_writer;

void cw_city_writer_free(cw_city_writer *writer);

/* The type that a geometry is written with, such as "Solid". */
cw_span cw_city_shape_name(const cw_geometry *geometry);

/* The geometry's `corners` are the indices to write. `first_template` is added to that of an instance. */
bool cw_city_put_geometry(cw_city_writer *writer, const cw_geometry *geometry, uint64_t first_template);
