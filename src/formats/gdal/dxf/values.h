/* The texts of a drawing as UTF-8, and the data that hangs on its entities as attributes. */
#pragma once

#include "formats/gdal/dxf/groups.h"
#include "formats/gdal/texts.h"

/* Opens `texts` for the encoding that the section HEADER declares. The section may be empty. */
bool cw_dxf_open_texts(cw_texts *texts, cw_import *import, cw_dxf_groups header);

/* Appends the text, with escapes such as \U+0141 resolved. */
bool cw_dxf_decode(cw_texts *texts, cw_span value, cw_text *out);

/* The same without a warning about a guess at its encoding. */
bool cw_dxf_decode_quietly(cw_texts *texts, cw_span value, cw_text *out);

/* Appends JSON members: one for each attribute of a block reference, and one for the extended data of each
 * application other than AutoCAD itself. */
bool cw_dxf_put_members(cw_texts *texts, cw_dxf_groups entity, cw_text *members);
