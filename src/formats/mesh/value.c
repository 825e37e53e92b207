#include "formats/mesh/value.h"

#include <math.h>

#include "io/lines.h"

static const char *const names[][2] = {
    [CW_INT8] = {"char", "int8"},        [CW_UINT8] = {"uchar", "uint8"},
    [CW_INT16] = {"short", "int16"},     [CW_UINT16] = {"ushort", "uint16"},
    [CW_INT32] = {"int", "int32"},       [CW_UINT32] = {"uint", "uint32"},
    [CW_INT64] = {"int64", "int64"},     [CW_UINT64] = {"uint64", "uint64"},
    [CW_FLOAT32] = {"float", "float32"}, [CW_FLOAT64] = {"double", "float64"},
};

const char *cw_value_type_name(cw_value_type type) { return names[type][0]; }

/* CW_NO_TYPE if it is none. */
static cw_value_type type_named(cw_span name) {
    for (cw_value_type type = CW_INT8; type <= CW_FLOAT64; type++)
        if (cw_span_is_any_case(name, names[type][0]) || cw_span_is_any_case(name, names[type][1]))
            return type;
    return CW_NO_TYPE;
}

bool cw_value_word(cw_value_type type, double real, uint64_t *word) {
    *word = 0;
    if (type == CW_FLOAT64) {
        *word = cw_bits(real);
    } else if (type == CW_FLOAT32) {
        memcpy(word, &(float){(float)real}, sizeof(float));
    } else {
        memcpy(word, &(int64_t){fabs(real) <= 0x1p53 ? (int64_t)real : 0}, cw_value_size(type));
        if (cw_value_real(type, *word) != real)
            return cw_fail("%g does not fit the type %s; correct the value or its type", real,
                           names[type][0]);
    }
    return true;
}

void cw_put_property_type(cw_text *text, cw_property property) {
    if (property.length_type)
        cw_put_format(text, "list %s ", cw_value_type_name(property.length_type));
    cw_put(text, cw_value_type_name(property.type));
}

static bool take_type(cw_span word, cw_value_type *type) {
    *type = type_named(word);
    return *type || cw_fail("\"%.*s\" is no type; use char, uchar, short, ushort, int, uint, float or double",
                            CW_SHOW(word));
}

bool cw_take_property_type(cw_span *line, cw_property *property) {
    cw_span word = cw_take_word(line);
    property->length_type = CW_NO_TYPE;
    if (!cw_span_is_any_case(word, "list"))
        return take_type(word, &property->type);
    CW_TRY(take_type(cw_take_word(line), &property->length_type));
    return take_type(cw_take_word(line), &property->type);
}
