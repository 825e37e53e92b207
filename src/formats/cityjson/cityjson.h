/* CityJSON 1.0, 1.1 and 2.0 in, 2.0 out, as one document or as a sequence of features.
 *
 * A source's header is a CityJSON 2.0 object without its type, version, objects and vertices. Its
 * "appearance" holds only what its templates use, and its metadata lack the extent and the reference system.
 * In a feature's "address", each "location" is null and stands for the next of its loose geometries. */
#pragma once

#include "formats/format.h"

/* Reads both forms: a document is a sequence with no line after the first. */
bool cw_cityjson_read(cw_import *import, cw_input *input);

bool cw_cityjson_write(const cw_export *export);
bool cw_cityjsonseq_write(const cw_export *export);
