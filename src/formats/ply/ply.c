/* The entry of PLY in the table of formats. */
#include "formats/ply/header.h"

const cw_format cw_format_ply = {.name = "ply",
                                 .extensions = ".ply",
                                 .recognise = cw_ply_recognise,
                                 .read = cw_ply_read,
                                 .write = cw_ply_write,
                                 .as_one = true,
                                 .numbers = CW_NUMBERS_CELLS};
