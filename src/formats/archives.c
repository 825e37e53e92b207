/* The kinds of archives, and their first bytes. All are unpacked alike, so a wrong guess among them is
 * harmless. */
#include "formats/format.h"

static bool has_at(cw_span start, size_t offset, cw_span mark) {
    return start.size >= offset + mark.size && memcmp(start.data + offset, mark.data, mark.size) == 0;
}

static bool is_zip(cw_span start) { return has_at(start, 0, CW_SPAN("PK\3\4")); }

static bool is_7z(cw_span start) { return has_at(start, 0, CW_SPAN("7z\xBC\xAF\x27\x1C")); }

/* Gzip has been taken off. What other programs have packed can only be a tar. */
static bool is_tar(cw_span start) {
    enum { MAGIC_OFFSET = 257, BZIP2_BLOCK_OFFSET = 4 };
    bool has_header =
        has_at(start, MAGIC_OFFSET, CW_SPAN("ustar\0")) || has_at(start, MAGIC_OFFSET, CW_SPAN("ustar  \0"));
    bool is_bzip2 = has_at(start, 0, CW_SPAN("BZh")) && has_at(start, BZIP2_BLOCK_OFFSET, CW_SPAN("1AY&SY"));
    bool is_xz = has_at(start, 0, CW_SPAN("\3757zXZ\0"));
    bool is_zstd = has_at(start, 0, CW_SPAN("\x28\xB5\x2F\xFD"));
    return has_header || is_bzip2 || is_xz || is_zstd;
}

const cw_format cw_format_zip = {
    .name = "zip",
    .extensions = ".zip .kmz .shz",
    .recognise = is_zip,
    .is_archive = true,
    .precedence = CW_SECOND_CHOICE,
};

const cw_format cw_format_tar = {
    .name = "tar",
    .extensions = ".tar .tgz .tar.bz2 .tbz2 .tar.xz .txz .tar.zst",
    .recognise = is_tar,
    .is_archive = true,
    .precedence = CW_SECOND_CHOICE,
};

const cw_format cw_format_seven_zip = {
    .name = "7z",
    .extensions = ".7z",
    .recognise = is_7z,
    .is_archive = true,
    .precedence = CW_SECOND_CHOICE,
};
