/* The row of CityGML in the table of formats. It shares the extension .gml with plain GML, so its root
 * element tells which of the two a file is. */
#include "formats/citygml/citygml.h"

#include "formats/citygml/cut.h"
#include "formats/citygml/write.h"
#include "io/lines.h"
#include "io/path.h"

/* A service delivers city objects in a collection of its own. */
static bool recognise(cw_span start) {
    cw_span tag = cw_gml_find_root(start);
    if (tag.size == 0)
        return false;
    cw_span name = {tag.data, 0};
    while (name.size < tag.size && !cw_is_blank(tag.data[name.size]) && !strchr("/>", tag.data[name.size]))
        name.size++;
    if (cw_span_is(name, "<CityModel") || cw_path_ends_with(name, CW_SPAN(":CityModel")))
        return true;
    const cw_span module = CW_SPAN("opengis.net/citygml/");
    return memmem(tag.data, tag.size, module.data, module.size) &&
           !cw_path_ends_with(name, CW_SPAN("schema")) && !cw_path_ends_with(name, CW_SPAN("Dictionary"));
}

const cw_format cw_format_citygml = {
    .name = "citygml",
    .extensions = ".gml .citygml",
    .recognise = recognise,
    .read = cw_citygml_read,
    .write = cw_citygml_write,
    .precedence = CW_SECOND_CHOICE,
};
