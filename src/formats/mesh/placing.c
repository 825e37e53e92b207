/* Applies a transform to the normals and texture coordinates among the values of a vertex or face. */
#include "formats/mesh/placing.h"

#include <math.h>

#include "base/array.h"
#include "model/transform.h"

typedef struct {
    uint64_t *word;
    cw_value_type type;
} slot;

/* Whole numbers are rounded; one that its type cannot hold stays as it was. */
static void set_slot(slot place, double real) {
    uint64_t word;
    if (cw_value_word(place.type, place.type < CW_FLOAT32 ? round(real) : real, &word))
        *place.word = word;
}

static void turn_normal(const double *transform, const slot slots[3]) {
    double normal[3];
    for (size_t axis = 0; axis < 3; axis++) {
        if (!slots[axis].word)
            return;
        normal[axis] = cw_value_real(slots[axis].type, *slots[axis].word);
    }
    cw_transform_normal(transform, normal);
    for (size_t axis = 0; axis < 3; axis++)
        set_slot(slots[axis], normal[axis]);
}

/* A mirrored face keeps its first corner. */
static void reverse_pairs(uint64_t *words, size_t pairs) {
    for (size_t i = 1; 2 * i < pairs; i++) {
        for (size_t k = 0; k < 2; k++) {
            uint64_t held = words[2 * i + k];
            words[2 * i + k] = words[2 * (pairs - i) + k];
            words[2 * (pairs - i) + k] = held;
        }
    }
}

void cw_place_values(const double *transform, const cw_properties *properties, uint64_t *words) {
    static const char *const normal_names[] = {"nx", "ny", "nz"};
    if (!transform)
        return;
    slot normal[3] = {0};
    for (size_t i = 0; i < properties->count; i++) {
        const cw_property *property = &properties->items[i];
        if (property->length_type) {
            size_t length = *words++;
            if (cw_span_is(property->name, "texcoord") && cw_transform_mirrors(transform))
                reverse_pairs(words, length / 2);
            words += length;
            continue;
        }
        for (size_t axis = 0; axis < 3; axis++)
            if (cw_span_is(property->name, normal_names[axis]))
                normal[axis] = (slot){.word = words, .type = property->type};
        words++;
    }
    turn_normal(transform, normal);
}
