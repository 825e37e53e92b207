/* Reads a .prj file. A code needs no library; only WKT without one loads GDAL, to search the register. */
#include "formats/csv/projection.h"

#include "formats/gdal/gdal.h"
#include "io/lines.h"

#define LONGEST_SYSTEM (64 * CW_KIB)

bool cw_read_projection_file(const char *path, cw_warnings *warnings, cw_text *spelling) {
    CW_AUTO_INPUT *input = cw_input_open(path);
    cw_span text;
    CW_TRY(input);
    CW_TRY((cw_input_decode_text(input) && cw_input_peek(input, LONGEST_SYSTEM, &text)) ||
           cw_fail_in_file(path));
    text = cw_trim((cw_span){text.data, CW_MIN(text.size, LONGEST_SYSTEM)});
    size_t start = spelling->count;
    cw_crs_spell(text, spelling);
    bool lacks_code =
        spelling->count > start && memchr(spelling->items + start, '[', spelling->count - start);
    /* Esri's text has none, and would differ from the same system in any other source. */
    CW_AUTO cw_text identified = {0};
    CW_TRY(!lacks_code || cw_identify_system(text, warnings, &identified));
    if (identified.count) {
        spelling->count = start;
        cw_crs_spell(cw_text_span(&identified), spelling);
    }
    return !spelling->failed;
}
