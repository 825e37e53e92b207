/* Turns a batch of a PLY element's records into cells. This is the part that runs on all threads. */
#pragma once

#include "formats/ply/header.h"

typedef struct {
    const cw_ply_header *header;
    const cw_ply_element *element;
    uint64_t first;
    size_t count;
    cw_text bytes;  /* whole records; in ASCII, lines that each end with LF */
    cw_words lines; /* in ASCII, the number of each */
    cw_chunk chunk;
    double point[3];  /* of the record at hand */
    cw_words corners; /* likewise */
    cw_words strokes; /* the two ends of each face that is a line or a point; the caller empties it */
    const cw_words *all_skipped; /* vertices of the file, ascending; complete for the elements after them */
    cw_words skipped;            /* those that this batch has met, in any of its turns */
} cw_ply_batch;

/* Adds to the batch's chunk. */
bool cw_ply_batch_parse(cw_ply_batch *batch);
void cw_ply_batch_free(cw_ply_batch *batch);

/* A binary value as a word. */
static inline uint64_t cw_ply_load(const char *bytes, size_t size, bool big_endian) {
    uint64_t word = 0;
    if (size == 1)
        return (uint8_t)*bytes;
    if (size == 4)
        memcpy(&word, bytes, 4);
    else if (size == 8)
        memcpy(&word, bytes, 8);
    else
        memcpy(&word, bytes, 2);
    return big_endian ? __builtin_bswap64(word) >> (64 - 8 * size) : word;
}

/* The length of a binary list, or UINT64_MAX if it is none. */
static inline uint64_t cw_ply_length(const char *bytes, cw_value_type type, bool big_endian) {
    if (type == CW_UINT8)
        return (uint8_t)*bytes;
    double length = cw_value_real(type, cw_ply_load(bytes, cw_value_size(type), big_endian));
    return length >= 0 && length <= UINT32_MAX ? (uint64_t)length : UINT64_MAX;
}
