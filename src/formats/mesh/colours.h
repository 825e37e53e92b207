/* The colours of OBJ and OFF, as the properties red, green, blue and alpha. Channels run from 0 to 1. */
#pragma once

#include "formats/mesh/properties.h"
#include "io/output.h"

/* A channel a little above 1 is only too bright. One that reaches this is meant to run to 255. */
enum { CW_LEAST_BYTE_CHANNEL = 2 };

bool cw_declare_floats(cw_properties *properties, const char *names);

/* Reads all that is left of a line as numbers. Returns how many; 0 for more than `most` or for other words.
 */
size_t cw_read_extras(cw_span line, double *values, size_t most);

bool cw_add_floats(cw_list_batch *lists, const double *values, size_t count);

/* How many of the channels, in their order, the cells have: 0, 3 or 4. */
size_t cw_channel_count(const cw_properties *properties);

/* Writes a line for each vertex of the result: the prefix, its coordinates, and channels of its colour. */
bool cw_write_vertex_lines(const cw_mesh_values *values, cw_output *output, const char *prefix,
                           size_t channels);

/* Appends channels from a cell's values, each after a space and with a decimal point. */
void cw_put_colour(cw_text *text, const cw_properties *properties, const uint64_t *values, size_t channels,
                   cw_warnings *warnings);
