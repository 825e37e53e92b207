#include "formats/gdal/drawing.h"

#include "base/hash.h"
#include "io/lines.h"

enum { TYPE_CODE = 0, NAME_CODE = 2, HANDLE_CODE = 5 };

/* What GDAL reads, and what is no entity of the model. */
#define KNOWN_TYPES                                                                                          \
    "LINE LWPOLYLINE POLYLINE VERTEX SEQEND 3DFACE ARC CIRCLE ELLIPSE SPLINE HATCH SOLID TRACE POINT MLINE " \
    "INSERT BLOCK ENDBLK TEXT MTEXT ATTDEF ATTRIB DIMENSION LEADER MLEADER MULTILEADER VIEWPORT"

static const char *text_of(OGRFeatureH entity, const char *name) {
    int field = cw_gdal.OGR_F_GetFieldIndex(entity, name);
    return field >= 0 && cw_gdal.OGR_F_IsFieldSetAndNotNull(entity, field)
               ? cw_gdal.OGR_F_GetFieldAsString(entity, field)
               : "";
}

static bool has_class(OGRFeatureH entity, const char *name) {
    return strstr(text_of(entity, "SubClasses"), name);
}

static uint64_t hash_handle(cw_span handle) { return cw_hash(handle.data, handle.size, 0); }

typedef struct {
    cw_warnings *warnings;
    cw_words *dimensions;
    bool in_entities, at_section, at_dimension, ended;
} survey;

static bool survey_group(survey *seen, int64_t code, cw_span value) {
    if (code == NAME_CODE && seen->at_section)
        seen->in_entities = cw_word_is(value, "ENTITIES");
    if (code == HANDLE_CODE && seen->at_dimension)
        return cw_push(seen->dimensions, hash_handle(value));
    if (code != TYPE_CODE)
        return true;
    seen->at_section = cw_word_is(value, "SECTION");
    seen->at_dimension = seen->in_entities && cw_word_is(value, "DIMENSION");
    seen->ended = cw_word_is(value, "EOF");
    seen->in_entities &= !cw_word_is(value, "ENDSEC");
    cw_warn_count(seen->warnings,
                  "# {dimension has no cells, and is|dimensions have no cells, and are} left out",
                  seen->at_dimension);
    if (seen->in_entities && !cw_word_is(value, KNOWN_TYPES))
        cw_warn_about(
            seen->warnings,
            "# {entity is of a type|entities are of types} that GDAL does not read, and {is|are} left out",
            value);
    return true;
}

/* Lines alternate between the code of a group and its value, which may be blank. */
bool cw_drawing_survey(const char *path, cw_warnings *warnings, cw_words *dimensions) {
    CW_AUTO_INPUT *input = cw_input_open(path);
    CW_TRY(input && cw_input_decode_text(input));
    CW_AUTO cw_lines lines = {.input = input};
    survey seen = {warnings, dimensions};
    for (int64_t code = -1; !seen.ended;) {
        cw_span line;
        CW_TRY(cw_lines_next(&lines, &line));
        CW_TRY(line.size > 0 || cw_fail("it is cut short before its EOF mark; export the drawing again"));
        if (lines.number % 2 == 0)
            CW_TRY(survey_group(&seen, code, line));
        else if (!cw_word_to_integer(line, &code))
            return cw_fail(
                "line %llu: expected a group code, but found \"%.*s\"; save the drawing as ASCII DXF",
                (unsigned long long)lines.number, CW_SHOW(line));
    }
    dimensions->count = cw_sort_distinct(dimensions->items, dimensions->count);
    return true;
}

static const char *warning_for(OGRFeatureH entity) {
    if (has_class(entity, "Leader"))
        return "# {leader has no cells, and is|leaders have no cells, and are} left out";
    if (*text_of(entity, "Text") || has_class(entity, "Text"))
        return "# {text has no cells, and is|texts have no cells, and are} left out";
    if (strcmp(text_of(entity, "PaperSpace"), "1") == 0)
        return "# {entity|entities} in paper space {is|are} no part of the model, and {is|are} left out";
    return NULL;
}

bool cw_drawing_leaves_out(OGRFeatureH entity, const cw_words *dimensions, cw_warnings *warnings) {
    /* A dimension comes as a few plain lines, which have only its handle to tell them by. */
    uint64_t handle = hash_handle(cw_span_of(text_of(entity, "EntityHandle")));
    size_t at = cw_lower_bound(dimensions->items, dimensions->count, handle);
    if ((at < dimensions->count && dimensions->items[at] == handle) || has_class(entity, "Dimension"))
        return true;
    const char *warning = warning_for(entity);
    if (warning)
        cw_warn_count(warnings, warning, 1);
    return warning;
}

bool cw_drawing_keeps_field(OGRFeatureH entity, int field) {
    const char *name = cw_gdal.OGR_Fld_GetNameRef(cw_gdal.OGR_F_GetFieldDefnRef(entity, field));
    return strcmp(name, "SubClasses") != 0 && cw_gdal.OGR_F_IsFieldSetAndNotNull(entity, field);
}

static bool is_closed_line(const cw_geometry *geometry) {
    if (geometry->kind != CW_LINES || geometry->paths.count != 1 || geometry->corner_count < 4)
        return false;
    const double *first = geometry->points, *last = first + 3 * (geometry->corner_count - 1);
    return first[0] == last[0] && first[1] == last[1] && first[2] == last[2];
}

bool cw_drawing_interpret(OGRFeatureH entity, cw_arena *arena, cw_feature *feature) {
    /* Entities have no classes before release 13. */
    bool is_polyline = has_class(entity, "Polyline") || !*text_of(entity, "SubClasses");
    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        geometry->flat = true;
        for (size_t corner = 0; corner < geometry->corner_count; corner++)
            geometry->flat &= geometry->points[3 * corner + 2] == 0;
        geometry->upward &= geometry->flat || !has_class(entity, "AcDbFace");
        if (!is_polyline || !is_closed_line(geometry))
            continue;
        geometry->kind = CW_SURFACES;
        geometry->paths.sizes[0] = (uint32_t)--geometry->corner_count;
        geometry->faces = (cw_level){1, cw_arena_copy(arena, &(uint32_t){1}, sizeof(uint32_t))};
        CW_TRY(geometry->faces.sizes);
    }
    return true;
}
