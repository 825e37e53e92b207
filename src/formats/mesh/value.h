/* The types of a mesh's further values, which are those of PLY. In a store, a value is a word whose low bytes
 * are those of its type. */
#pragma once

#include "base/text.h"

typedef enum {
    CW_NO_TYPE,
    CW_INT8,
    CW_UINT8,
    CW_INT16,
    CW_UINT16,
    CW_INT32,
    CW_UINT32,
    CW_INT64,
    CW_UINT64,
    CW_FLOAT32,
    CW_FLOAT64,
} cw_value_type;

static inline size_t cw_value_size(cw_value_type type) {
    static const uint8_t sizes[] = {0, 1, 1, 2, 2, 4, 4, 8, 8, 4, 8};
    return sizes[type];
}

const char *cw_value_type_name(cw_value_type type);

static inline double cw_value_real(cw_value_type type, uint64_t word) {
    float single;
    switch (type) {
    case CW_INT8:
        return (int8_t)word;
    case CW_INT16:
        return (int16_t)word;
    case CW_INT32:
        return (int32_t)word;
    case CW_INT64:
        return (double)(int64_t)word;
    case CW_FLOAT32:
        memcpy(&single, &word, sizeof single);
        return single;
    case CW_FLOAT64:
        return cw_real(word);
    default:
        return (double)word;
    }
}

#define CW_CHANNEL_NAMES "red green blue alpha"

/* The value of a colour's channel at full strength. */
static inline double cw_full_channel(cw_value_type type) {
    if (type >= CW_FLOAT32)
        return 1;
    return type == CW_UINT16 ? UINT16_MAX : UINT8_MAX;
}

/* Fails if a type of whole numbers has no such value. */
bool cw_value_word(cw_value_type type, double real, uint64_t *word);

/* Appends the bytes of the value, lowest first. */
static inline void cw_put_value(cw_text *text, cw_value_type type, uint64_t word) {
    char *room = cw_text_room(text, sizeof word);
    if (room) {
        memcpy(room, &word, sizeof word);
        text->count += cw_value_size(type);
    }
}

/* A value for each vertex or face, or a list of them: in the store, its length and then its values. */
typedef struct {
    cw_span name;
    cw_value_type type;
    cw_value_type length_type; /* CW_NO_TYPE unless it is a list */
} cw_property;

typedef CW_ARRAY(cw_property) cw_properties;

/* The type as PLY declares it, such as "uchar" or "list uchar float". Taking it moves the line on. */
void cw_put_property_type(cw_text *text, cw_property property);
bool cw_take_property_type(cw_span *line, cw_property *property);
