#include "formats/mesh/colours.h"

#include "formats/mesh/rows.h"
#include "io/lines.h"

bool cw_declare_floats(cw_properties *properties, const char *names) {
    for (cw_span rest = cw_span_of(names); rest.size;)
        CW_TRY(cw_push(properties, (cw_property){cw_take_word(&rest), CW_FLOAT32}));
    return true;
}

size_t cw_read_extras(cw_span line, double *values, size_t most) {
    size_t count = 0;
    for (; line.size; count++)
        if (count == most || !cw_word_to_real(cw_take_word(&line), &values[count]) ||
            !isfinite(values[count]))
            return 0;
    return count;
}

bool cw_add_floats(cw_list_batch *lists, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        uint64_t word;
        CW_TRY(cw_value_word(CW_FLOAT32, values[i], &word));
        CW_TRY(cw_push(&lists->items, word));
    }
    return true;
}

size_t cw_channel_count(const cw_properties *properties) {
    size_t count = 0;
    for (cw_span rest = CW_SPAN(CW_CHANNEL_NAMES); rest.size; count++) {
        int position = cw_property_find(properties, cw_take_word(&rest));
        if (position < 0 || properties->items[position].length_type)
            break;
    }
    return count < 3 ? 0 : count;
}

static double channel_of(const cw_properties *properties, const uint64_t *values, cw_span name) {
    int position = cw_property_find(properties, name);
    if (position < 0)
        return 1; /* only alpha can be missing */
    cw_value_type type = properties->items[position].type;
    return cw_value_real(type, *cw_property_words(properties, values, (size_t)position)) /
           cw_full_channel(type);
}

void cw_put_colour(cw_text *text, const cw_properties *properties, const uint64_t *values, size_t channels,
                   cw_warnings *warnings) {
    bool is_out_of_range = false;
    for (cw_span names = CW_SPAN(CW_CHANNEL_NAMES); channels; channels--) {
        float channel = (float)channel_of(properties, values, cw_take_word(&names));
        char number[CW_NUMBER_SIZE + 1] = " ";
        cw_put_bytes(text, number, (size_t)(cw_format_float(number + 1, channel) - number));
        if (channel == 0 || channel == 1)
            cw_put(text, ".0");
        is_out_of_range |= channel >= CW_LEAST_BYTE_CHANNEL;
    }
    cw_warn_count(warnings,
                  "# {colour is|colours are} written with channels far above 1, as the input has them",
                  is_out_of_range);
}

typedef struct {
    const cw_mesh_values *values;
    const char *prefix;
    size_t channels;
} vertex_lines;

static bool put_vertex_lines(void *context, uint64_t first, size_t count, const uint64_t *rows,
                             cw_text *text) {
    const vertex_lines *style = context;
    const cw_position *positions = (const cw_position *)rows;
    const cw_properties *properties = &style->values->schema.of_vertices;
    CW_AUTO_BATCH values = {0};
    size_t step = CW_MAX(count / (properties->count + 1), 1);
    for (size_t i = 0; i < count; i++) {
        cw_put(text, style->prefix);
        cw_put_real(text, positions[i].point[0]);
        cw_put_coordinates(text, positions[i].point + 1, 2);
        if (style->channels) {
            CW_TRY(i % step ||
                   cw_mesh_values_read(style->values, 0, first + i, CW_MIN(step, count - i), &values));
            cw_put_colour(text, properties, cw_list_items(&values, i % step), style->channels,
                          cw_extract_warnings(style->values->extract));
        }
        cw_put_char(text, '\n');
    }
    return true;
}

bool cw_write_vertex_lines(const cw_mesh_values *values, cw_output *output, const char *prefix,
                           size_t channels) {
    return cw_write_rows(values->extract, cw_positions(cw_extract_cells(values->extract)), output,
                         put_vertex_lines, &(vertex_lines){values, prefix, channels});
}
