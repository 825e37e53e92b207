/* KML through GDAL's driver LIBKML, the one that reads extended data. It holds the whole document in memory.
 * The scan counts what is no placemark with a geometry, and finds which of the driver's own fields are used.
 */
#include "base/progress.h"
#include "formats/gdal/gdal.h"
#include "formats/gdal/read.h"
#include "formats/gdal/xml.h"
#include "input/side_files.h"
#include "io/path.h"
#include "store/scratch.h"

#define GEOMETRIES "Point LineString LinearRing Polygon MultiGeometry Track MultiTrack"
#define OTHER_FEATURES "GroundOverlay ScreenOverlay PhotoOverlay Tour"
#define UNREAD_VALUES "address phoneNumber Snippet snippet displayName"
#define UNREAD_PARTS "Model AddressDetails Metadata SimpleArrayData"
#define PRESENTATION "Style styleUrl LookAt Camera Region"

enum { TIME_STAMP = 2 };

/* The driver gives these fields to every table. */
static const struct {
    const char *field, *element;
} own_fields[] = {
    {"Name", "name"},
    {"description", "description"},
    [TIME_STAMP] = {"timestamp", "TimeStamp"},
    {"begin", "begin"},
    {"end", "end"},
    {"altitudeMode", "altitudeMode"},
    {"tessellate", "tessellate"},
    {"extrude", "extrude"},
    {"visibility", "visibility"},
    {"drawOrder", "drawOrder"},
    {"icon", ""},
};

typedef struct {
    cw_import *import;
    const char *location;
    cw_scratch_folder folder;
    cw_name_set data;            /* names of extended data */
    unsigned placemark_depth;    /* of the one that the scan is in, or 0 */
    unsigned used, used_by_data; /* a bit for each of the driver's fields */
    unsigned used_here;          /* by the placemark at hand */
    uint64_t geometries;
    bool is_in_geometry; /* or behind it, in its placemark */
    bool has_presentation;
    bool is_in_link, links_to_member;
} survey;

static void close_survey(survey *seen) {
    cw_scratch_folder_close(&seen->folder);
    cw_name_set_free(&seen->data);
}

static void warn_of_element(const survey *seen, const char *name) {
    cw_warn_about(cw_store_warnings(seen->import->store),
                  "# {element of KML is|elements of KML are} left out, and no link is followed",
                  cw_span_of(name));
}

/* GDAL gives placemarks ids such as parcels.1, which only number them. */
static bool is_numbering(const char *id) {
    const char *dot = strrchr(id, '.');
    return dot && dot[1] && dot[1 + strspn(dot + 1, "0123456789")] == '\0';
}

static bool note_data(survey *seen, const char *name) {
    for (size_t i = 0; i < CW_LENGTH(own_fields); i++) {
        if (!cw_span_is_any_case(cw_span_of(name), own_fields[i].field))
            continue;
        seen->used_by_data |= 1U << i;
        if (seen->used_here >> i & 1)
            cw_warn_about(cw_store_warnings(seen->import->store),
                          "# {placemark has|placemarks have} an element and extended data of one name, and "
                          "{keeps|keep} only one value",
                          cw_span_of(name));
    }
    return cw_name_set_add(&seen->data, name);
}

static bool start_in_placemark(survey *seen, const char *name, const char *const *attributes,
                               unsigned depth) {
    seen->geometries += depth == seen->placemark_depth + 1 && cw_xml_is(name, GEOMETRIES);
    seen->is_in_geometry |= cw_xml_is(name, GEOMETRIES);
    seen->has_presentation |= cw_xml_is(name, PRESENTATION);
    for (size_t i = 0; i < CW_LENGTH(own_fields); i++)
        seen->used_here |= (unsigned)(strcmp(name, own_fields[i].element) == 0) << i;
    const char *data = cw_xml_is(name, "Data SimpleData") ? cw_xml_attribute(attributes, "name") : NULL;
    if (cw_xml_is(name, UNREAD_PARTS))
        warn_of_element(seen, name);
    return !data || note_data(seen, data);
}

static bool start_element(void *context, const char *name, const char *const *attributes, unsigned depth) {
    survey *seen = context;
    if (seen->placemark_depth)
        return start_in_placemark(seen, name, attributes, depth);
    seen->is_in_link |= strcmp(name, "NetworkLink") == 0;
    if (cw_xml_is(name, OTHER_FEATURES))
        warn_of_element(seen, name);
    if (strcmp(name, "Placemark") != 0)
        return true;
    seen->placemark_depth = depth;
    const char *id = cw_xml_attribute(attributes, "id");
    if (id && !is_numbering(id))
        cw_warn_about(cw_store_warnings(seen->import->store),
                      "GDAL does not read the {id|ids} of # placemark{|s}", cw_span_of(id));
    return true;
}

/* The document of a .kmz file may do no more than list the other members, which are sources anyway. */
static bool end_in_link(survey *seen, const char *name, cw_span text) {
    if (strcmp(name, "href") == 0 && seen->import->archive) {
        CW_AUTO cw_text target = {0};
        CW_AUTO char *member = NULL;
        cw_put_path_absolute(&target, seen->location, text);
        CW_TRY(cw_text_string(&target));
        CW_TRY(cw_import_find_file(seen->import, target.items, &member));
        seen->links_to_member = member != NULL;
    } else if (strcmp(name, "NetworkLink") == 0) {
        if (!seen->links_to_member)
            warn_of_element(seen, name);
        seen->is_in_link = false;
        seen->links_to_member = false;
    }
    return true;
}

static bool end_element(void *context, const char *name, cw_span text, unsigned depth) {
    survey *seen = context;
    if (!seen->placemark_depth)
        return !seen->is_in_link || end_in_link(seen, name, text);
    bool is_time_of_track = strcmp(name, "when") == 0 && !(seen->used_here & 1U << TIME_STAMP);
    if (text.size > 0 && (is_time_of_track || cw_xml_is(name, UNREAD_VALUES)))
        warn_of_element(seen, name);
    if (depth == seen->placemark_depth) {
        seen->used |= seen->used_here;
        seen->is_in_geometry = false;
        seen->used_here = 0;
        seen->placemark_depth = 0;
    }
    return true;
}

static bool review(void *context, cw_gdal_scope *scope, GDALDatasetH dataset, uint64_t shapes) {
    const survey *seen = context;
    cw_warn_of_lost_values(&seen->data, dataset, scope->warnings);
    if (seen->geometries > shapes)
        cw_warn(scope->warnings, "GDAL does not find the geometry of # placemark{|s}",
                seen->geometries - shapes, 0, seen->import->source.name);
    return true;
}

/* Where the document has no name, its table gets that of the file. */
static char *name_copy(const survey *seen) {
    CW_AUTO cw_text name = {0};
    cw_put_format(&name, "%.*s.kml", CW_SHOW(cw_path_stem(seen->import->source.name.data)));
    return cw_text_string(&name) ? cw_path_join(seen->folder.path, name.items) : NULL;
}

bool cw_kml_read(cw_import *import, cw_input *input) {
    CW_SCOPED(close_survey) survey seen = {.import = import, .location = cw_input_location(input)};
    CW_TRY(cw_scratch_folder_open(&seen.folder, cw_store_space(import->store)->scratch_folder));
    CW_AUTO char *path = name_copy(&seen);
    CW_TRY(path);
    CW_TRY(cw_xml_copy(input, import->options->encoding, path,
                       (cw_xml_scan){.start = start_element,
                                     .end = end_element,
                                     .context = &seen,
                                     .is_in_geometry = &seen.is_in_geometry}));
    if (seen.has_presentation)
        cw_warn_about(cw_store_notes(import->store), "the styles and views of KML are not read",
                      import->source.name);

    CW_AUTO cw_text idle = {0};
    for (size_t i = 0; i < CW_LENGTH(own_fields); i++)
        if (!((seen.used | seen.used_by_data) >> i & 1))
            cw_put_format(&idle, "%s ", own_fields[i].field);
    CW_TRY(cw_text_string(&idle));
    CW_TRY(cw_gdal_add_driver("RegisterOGRLIBKML"));
    cw_gdal_reading reading = {
        .driver = "LIBKML", .idle_fields = idle.items, .review = review, .context = &seen};
    cw_progress_expect(import->file_bytes); /* the copy has used up its share */
    if (cw_gdal_read_tables(import, path, &reading))
        return true;
    cw_error_replace(path, import->source.name.data);
    return false;
}
