#include "formats/complex/complex.h"

static bool recognise(cw_span start) {
    start.size = CW_MIN(start.size, strlen("%%MatrixMarket"));
    return cw_span_is_any_case(start, "%%MatrixMarket");
}

const cw_format cw_format_complex = {.name = "complex",
                                     .extensions = "",
                                     .recognise = recognise,
                                     .read_path = cw_matrix_folder_read,
                                     .write = cw_matrix_folder_write,
                                     .as_one = true,
                                     .in_parts = true,
                                     .numbers = CW_NUMBERS_CELLS};
