/* The writer of CityGML 2.0. */
#pragma once

#include "formats/format.h"

bool cw_citygml_write(const cw_export *export);
