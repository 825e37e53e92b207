/* A drawing as DXF stores it: groups, each a code and a value. A record is the groups from one type (code 0)
 * to the next. */
#pragma once

#include <math.h>

#include "base/arena.h"
#include "io/input.h"

enum {
    CW_DXF_TYPE = 0,
    CW_DXF_TEXT = 1,
    CW_DXF_NAME = 2,
    CW_DXF_HANDLE = 5,
    CW_DXF_LINETYPE = 6,
    CW_DXF_LAYER = 8,
    CW_DXF_VARIABLE = 9,
    CW_DXF_X = 10, /* of the first point; further points have the codes that follow */
    CW_DXF_Y = 20,
    CW_DXF_Z = 30,
    CW_DXF_COLOUR = 62,
    CW_DXF_FLAGS = 70,
    CW_DXF_CLASS = 100,
    CW_DXF_EXTENDED = 1000, /* and all above */
};

typedef struct {
    int code;
    cw_span value;  /* as text, also from a binary drawing */
    uint64_t place; /* the line of the value; in a binary drawing, the number of the group */
} cw_dxf_group;

/* One record, or several in a row. */
typedef struct {
    const cw_dxf_group *items;
    size_t count;
} cw_dxf_groups;

typedef struct {
    cw_input *input;
    const char *place_name; /* what a place counts */
    unsigned code_size;     /* in bytes, for a binary drawing; else 0 */
    uint64_t place;
    int code;      /* of the group that is read ahead */
    cw_text value; /* of that group */
    CW_ARRAY(cw_dxf_group) groups;
    cw_arena arena;
} cw_dxf_reader;

/* Takes a zeroed reader. */
bool cw_dxf_open(cw_dxf_reader *reader, const char *path);
void cw_dxf_close(cw_dxf_reader *reader);

/* The next record, with the vertices or attributes that belong to it, valid until the next call. The last
 * one has the type EOF; a drawing that ends before it fails. */
bool cw_dxf_next_entity(cw_dxf_reader *reader, cw_dxf_groups *entity);

/* Takes the first record off the groups. It is empty if none is left. */
cw_dxf_groups cw_dxf_take_record(cw_dxf_groups *groups);

/* The groups from `first` to before the next with this code. The first takes the place of a record's type. */
cw_dxf_groups cw_dxf_part_at(cw_dxf_groups groups, size_t first, int code);

/* Is its type one of the choices, which spaces separate? */
bool cw_dxf_is(cw_dxf_groups record, const char *choices);

/* These look at the first record. What it lacks is NULL, empty or 0. */
const cw_dxf_group *cw_dxf_find(cw_dxf_groups record, int code);
cw_span cw_dxf_text(cw_dxf_groups record, int code);
int64_t cw_dxf_integer(cw_dxf_groups record, int code);

bool cw_dxf_holds_real(int code);

/* Fails unless the value is a finite number. */
bool cw_dxf_real(const cw_dxf_group *group, double *value);

/* The point whose x has this code. */
bool cw_dxf_point(cw_dxf_groups record, int code, double point[3]);

/* The same for the point whose x is the group at `index`, in a record that has many. */
bool cw_dxf_point_at(cw_dxf_groups record, size_t index, double point[3]);

/* The number with this code, or 0. */
bool cw_dxf_number(cw_dxf_groups record, int code, double *value);

/* Append all points or numbers with this code. */
bool cw_dxf_all_points(cw_dxf_groups record, int code, cw_reals *points);
bool cw_dxf_all_numbers(cw_dxf_groups record, int code, cw_reals *numbers);

/* Most angles of a drawing are in degrees. */
#define CW_DXF_TURN 360.0
static inline double cw_dxf_radians(double degrees) { return degrees * M_PI / (CW_DXF_TURN / 2); }
static inline double cw_dxf_degrees(double radians) { return radians * (CW_DXF_TURN / 2) / M_PI; }

/* These append a group, as ASCII DXF. */
void cw_dxf_put(cw_text *text, int code, cw_span value);
void cw_dxf_put_integer(cw_text *text, int code, int64_t value);
void cw_dxf_put_real(cw_text *text, int code, double value);
void cw_dxf_put_point(cw_text *text, int code, const double point[3]);
