/* CityGML. Versions 1.0, 2.0 and 3.0 are read, and give the features that CityJSON has for the same model. */
#pragma once

#include "formats/format.h"

extern const cw_format cw_format_citygml;

bool cw_citygml_read(cw_import *import, cw_input *input);
