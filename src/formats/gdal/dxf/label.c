/* Spells a label in letters, two for a byte. GDAL joins the classes of an entity with colons. */
#include "formats/gdal/dxf/label.h"

#include "formats/gdal/dxf/groups.h"

enum { BYTES_IN_GROUP = 120 }; /* GDAL cuts a value off after 256 characters */

const char *const cw_dxf_losses[CW_DXF_ROLES] = {
    [CW_DXF_LOST_TEXT] = "# {text has no cells, and is|texts have no cells, and are} left out",
    [CW_DXF_LOST_DIMENSION] = "# {dimension has no cells, and is|dimensions have no cells, and are} left out",
    [CW_DXF_LOST_LEADER] = "# {leader has no cells, and is|leaders have no cells, and are} left out",
    [CW_DXF_LOST_PAPER] =
        "# {entity|entities} in paper space {is|are} no part of the model, and {is|are} left out",
    [CW_DXF_LOST_TYPE] =
        "# {entity is of a type|entities are of types} that GDAL does not read, and {is|are} left out",
    [CW_DXF_LOST_MESH] = "# {mesh has no faces, and is|meshes have no faces, and are} left out",
    [CW_DXF_LOST_BLOCK] = "# {reference|references} to a block that the drawing lacks {is|are} left out",
    [CW_DXF_LOST_ATTRIBUTES] =
        "the attributes of # block reference{|s} inside another block, or without geometry, are left out",
};

static void put_bytes(cw_text *text, const void *data, size_t size) {
    const uint8_t *bytes = data;
    for (size_t first = 0; first < size; first += BYTES_IN_GROUP) {
        char letters[2 * BYTES_IN_GROUP];
        size_t count = CW_MIN(size - first, BYTES_IN_GROUP);
        for (size_t i = 0; i < count; i++) {
            letters[2 * i] = (char)('a' + (bytes[first + i] >> 4));
            letters[2 * i + 1] = (char)('a' + (bytes[first + i] & 15));
        }
        cw_dxf_put(text, CW_DXF_CLASS, (cw_span){letters, 2 * count});
    }
}

void cw_dxf_put_label(cw_text *text, const cw_dxf_label *label, cw_span detail) {
    put_bytes(text, label, sizeof *label);
    put_bytes(text, detail.data, detail.size);
}

bool cw_dxf_read_label(const char *classes, cw_text *bytes, cw_dxf_label *label, cw_span *detail) {
    bytes->count = 0;
    for (const char *at = classes; at[0] && at[1]; at += *at == ':' ? 1 : 2)
        if (*at != ':')
            cw_put_char(bytes, (char)((at[0] - 'a') * 16 + (at[1] - 'a')));
    CW_TRY(!bytes->failed);
    if (bytes->count < sizeof *label)
        return cw_fail("GDAL gave an entity that is not in the drawing; export the drawing again");
    memcpy(label, bytes->items, sizeof *label);
    *detail = (cw_span){bytes->items + sizeof *label, bytes->count - sizeof *label};
    return true;
}
