/* GML through GDAL's driver, which takes the fields from a schema, or else guesses them in a pass of its own.
 * The scan refuses what the driver would misread, finds the codes that it would take for numbers, and counts
 * what it is to find. So the file is parsed three times, and once more for each further type of feature. */
#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "base/progress.h"
#include "formats/gdal/gdal.h"
#include "formats/gdal/read.h"
#include "formats/gdal/xml.h"
#include "input/side_files.h"
#include "io/lines.h"
#include "io/numeral.h"
#include "io/path.h"
#include "store/scratch.h"

#define GEOMETRIES                                                                                           \
    "Point LineString LinearRing Curve OrientableCurve CompositeCurve Polygon Surface OrientableSurface "    \
    "CompositeSurface PolyhedralSurface TriangulatedSurface Tin Solid CompositeSolid MultiPoint "            \
    "MultiLineString MultiCurve MultiPolygon MultiSurface MultiSolid MultiGeometry GeometryCollection "      \
    "TopoCurve TopoSurface"

enum { PROPERTY_DEPTH = 3 }; /* below the root, a member and a feature */

typedef struct {
    cw_import *import;
    cw_scratch_folder folder;
    cw_name_set values, codes; /* names of elements and attributes */
    cw_text system, spelling;  /* the first of any geometry; scratch */
    unsigned opaque_depth;     /* of the geometry or box that the scan is in, or 0 */
    bool is_in_geometry;
    bool names_system;
    uint64_t geometries, links;
    uint64_t next_number;
    bool has_own_ids;
} survey;

static void close_survey(survey *seen) {
    cw_scratch_folder_close(&seen->folder);
    cw_name_set_free(&seen->values);
    cw_name_set_free(&seen->codes);
    cw_free(seen->system.items);
    cw_free(seen->spelling.items);
}

static bool refuse_city_model(const char *name, const char *const *attributes) {
    bool is_city_model = strcmp(name, "CityModel") == 0;
    for (; *attributes; attributes += 2)
        is_city_model |= strncmp(*attributes, "xmlns", strlen("xmlns")) == 0 &&
                         strstr(attributes[1], "opengis.net/citygml") != NULL;
    return !is_city_model ||
           cw_fail_advising(CW_ADVICE_FROM, "this is CityGML, and not plain GML; give --from citygml");
}

/* GDAL would give the table no system, and mix the coordinates. */
static bool note_system(survey *seen, const char *name) {
    cw_text *spelling = seen->system.count ? &seen->spelling : &seen->system;
    spelling->count = 0;
    cw_crs_spell(cw_span_of(name), spelling);
    CW_TRY(!spelling->failed);
    cw_span first = cw_text_span(&seen->system);
    cw_span own = cw_text_span(spelling);
    return own.size == 0 || cw_span_equal(first, own) ||
           cw_span_equal(cw_crs_describe(first).horizontal, cw_crs_describe(own).horizontal) ||
           cw_fail("it declares two reference systems, %.*s and %.*s; cut it into a file for each",
                   CW_SHOW(first), CW_SHOW(own));
}

/* GDAL gives features ids such as parcels.0, which only number them. */
static void note_id(survey *seen, const char *element, const char *id) {
    size_t size = strlen(element);
    int64_t number;
    if (strncmp(id, element, size) == 0 && id[size] == '.' &&
        cw_word_to_integer(cw_span_of(id + size + 1), &number) &&
        (number == 0 || number == 1 || (uint64_t)number == seen->next_number))
        seen->next_number = (uint64_t)number + 1;
    else
        seen->has_own_ids = true;
}

static bool note_value(survey *seen, const char *name, cw_span text) {
    double ignored;
    cw_numeral numeral = cw_numeral_of(text);
    bool looks_like_number =
        cw_parse_real(text.data, text.data + text.size, &ignored) == text.data + text.size;
    bool is_code = numeral == CW_NUMERAL_NONE ? looks_like_number : numeral <= CW_NUMERAL_LONG;
    return cw_name_set_add(&seen->values, name) && (!is_code || cw_name_set_add(&seen->codes, name));
}

static bool note_attributes(survey *seen, const char *element, const char *const *attributes,
                            unsigned depth) {
    for (; *attributes; attributes += 2) {
        const char *name = cw_xml_local_name(*attributes);
        bool is_markup = strncmp(*attributes, "xmlns", strlen("xmlns")) == 0 ||
                         cw_xml_is(name, "nil nilReason type schemaLocation owns");
        if (cw_xml_is(name, "id fid")) {
            if (depth < PROPERTY_DEPTH)
                note_id(seen, element, attributes[1]);
        } else if (depth >= PROPERTY_DEPTH && !is_markup && attributes[1][0]) {
            CW_TRY(note_value(seen, name, cw_span_of(attributes[1])));
        }
    }
    return true;
}

/* WFS 2 says in the root how many features match the query, and where the other pages are. */
static void warn_of_page(const survey *seen, const char *const *attributes) {
    int64_t matched, returned;
    bool is_short =
        cw_word_to_integer(cw_span_of(cw_xml_attribute(attributes, "numberMatched")), &matched) &&
        cw_word_to_integer(cw_span_of(cw_xml_attribute(attributes, "numberReturned")), &returned) &&
        returned < matched;
    if (is_short || cw_xml_attribute(attributes, "next"))
        cw_warn_about(cw_store_warnings(seen->import->store),
                      "# {source is a page|sources are pages} of a longer answer of a web service; check "
                      "that no page is missing",
                      seen->import->source.name);
}

static bool start_element(void *context, const char *name, const char *const *attributes, unsigned depth) {
    survey *seen = context;
    CW_TRY(depth >= PROPERTY_DEPTH || refuse_city_model(name, attributes));
    if (depth == 0) {
        warn_of_page(seen, attributes);
        return true;
    }
    if (!seen->opaque_depth) {
        seen->is_in_geometry = cw_xml_is(name, GEOMETRIES);
        seen->opaque_depth = seen->is_in_geometry || strcmp(name, "boundedBy") == 0 ? depth : 0;
        seen->geometries += seen->is_in_geometry;
    }
    if (cw_xml_attribute(attributes, "href"))
        seen->links += seen->opaque_depth || depth < PROPERTY_DEPTH || strcasestr(name, "geom");
    if (!seen->opaque_depth)
        return note_attributes(seen, name, attributes, depth);
    const char *system = cw_xml_attribute(attributes, "srsName");
    seen->names_system |= system && *system;
    return !system || !seen->is_in_geometry || note_system(seen, system);
}

static bool end_element(void *context, const char *name, cw_span text, unsigned depth) {
    survey *seen = context;
    if (!seen->opaque_depth)
        return depth < PROPERTY_DEPTH || text.size == 0 || note_value(seen, name, text);
    if (depth == seen->opaque_depth) {
        seen->opaque_depth = 0;
        seen->is_in_geometry = false;
    }
    return true;
}

static bool refuse_inclusion(void *context, const char *name, const char *const *attributes, unsigned depth) {
    (void)context, (void)attributes, (void)depth;
    return !cw_span_is_any_case(cw_span_of(name), "include") || cw_fail("it includes another file");
}

/* Without a schema nothing is lost, so one that cannot be used is a note. */
static bool copy_schema(const survey *seen, const cw_input *input) {
    cw_import *import = seen->import;
    CW_AUTO char *original = NULL;
    CW_TRY(cw_import_find_side_file(import, cw_input_location(input), ".xsd", &original));
    if (!original)
        return true;
    CW_AUTO char *copy = cw_path_join(seen->folder.path, "input.xsd");
    CW_AUTO_INPUT *schema = copy ? cw_input_open(original) : NULL;
    CW_TRY(schema);
    if (cw_xml_copy(schema, NULL, copy, (cw_xml_scan){.start = refuse_inclusion}))
        return true;
    CW_TRY(cw_last_error()->kind == CW_ERROR_INPUT);
    cw_warn_about(
        cw_store_notes(import->store),
        "the .xsd file of # source{|s} includes others or is no XML, so the values decide the types",
        import->source.name);
    return unlink(copy) == 0 || cw_fail_errno(copy, "remove it", errno);
}

/* GDAL's own names remote schemas, and schemas that take only some of the values. */
static bool write_empty_registry(const survey *seen, cw_text *option) {
    cw_put_format(option, "REGISTRY=%s/registry.xml", seen->folder.path);
    CW_TRY(cw_text_string(option));
    const char *path = strchr(option->items, '=') + 1;
    FILE *file = fopen(path, "we");
    bool is_written = file && fputs("<gml_registry/>", file) >= 0;
    return (file && fclose(file) == 0 && is_written) || cw_fail_errno(path, "write", errno);
}

static void retype_codes(const survey *seen, CPLXMLNode *node) {
    for (; node; node = node->psNext) {
        /* GDAL writes this for mixed types with heights, and cannot read it. */
        if (node->eType == CXT_Element &&
            strcmp(cw_gdal.CPLGetXMLValue(node, "GeometryType", ""), "-2147483648") == 0)
            cw_gdal.CPLSetXMLValue(node, "GeometryType", "0");
        if (node->eType != CXT_Element || strcmp(node->pszValue, "PropertyDefn") != 0) {
            retype_codes(seen, node->psChild);
            continue;
        }
        const char *name = cw_gdal.CPLGetXMLValue(node, "ElementPath", "");
        while (strpbrk(name, "|@"))
            name = strpbrk(name, "|@") + 1;
        bool is_list = strstr(cw_gdal.CPLGetXMLValue(node, "Type", ""), "List");
        if (cw_name_set_has(&seen->codes, cw_xml_local_name(name)))
            cw_gdal.CPLSetXMLValue(node, "Type", is_list ? "StringList" : "String");
    }
}

/* Where GDAL has to guess the types, it writes them to a .gfs file, and takes them from there the next time.
 */
static bool keep_codes_as_text(const survey *seen, const char *path, const char *const *options) {
    CW_AUTO char *guesses = cw_path_with_extension(path, ".gfs");
    CW_SCOPED(cw_warnings_free) cw_warnings unheard = {.lock = PTHREAD_MUTEX_INITIALIZER};
    CW_AUTO_GDAL scope = {0};
    CW_TRY(guesses);
    CW_TRY(cw_gdal_begin(&scope, &unheard));
    GDALDatasetH dataset =
        cw_gdal.GDALOpenEx(path, GDAL_OF_VECTOR, (const char *[]){"GML", NULL}, options, NULL);
    cw_gdal_close_dataset(&dataset);
    if (scope.failed || access(guesses, F_OK) != 0)
        return cw_gdal_check(&scope, true, "open it");
    CPLXMLNode *types = cw_gdal.CPLParseXMLFile(guesses);
    retype_codes(seen, types);
    bool is_saved = types && cw_gdal.CPLSerializeXMLTreeToFile(types, guesses);
    cw_gdal.CPLDestroyXMLNode(types);
    return cw_gdal_check(&scope, is_saved, "settle the types of its fields");
}

static bool review(void *context, cw_gdal_scope *scope, GDALDatasetH dataset, uint64_t shapes) {
    const survey *seen = context;
    cw_span name = seen->import->source.name;
    cw_warn_of_lost_values(&seen->values, dataset, scope->warnings);
    if (seen->names_system && shapes > 0 && !seen->import->source.crs.size && !seen->import->given_crs.size)
        cw_warn_about(scope->warnings,
                      "GDAL does not know the srsName of # source{|s}, which {counts|count} as having none",
                      name);
    if (seen->geometries > shapes)
        cw_warn(
            scope->warnings,
            "# {geometry is|geometries are} left out, since GDAL takes one for each feature, and only from "
            "features that the .xsd file describes, if there is one",
            seen->geometries - shapes, 0, name);
    return true;
}

/* The fields in which GDAL puts the ids of GML 3 and 2, unless elements have their names. */
static const char *idle_fields(const survey *seen) {
    if (seen->has_own_ids || cw_name_set_has(&seen->values, "gml_id"))
        return NULL;
    return cw_name_set_has(&seen->values, "fid") ? "gml_id" : "gml_id fid";
}

bool cw_gml_read(cw_import *import, cw_input *input) {
    CW_SCOPED(close_survey) survey seen = {.import = import};
    CW_TRY(cw_scratch_folder_open(&seen.folder, cw_store_space(import->store)->scratch_folder));
    CW_AUTO char *path = cw_path_join(seen.folder.path, "input.gml");
    CW_AUTO cw_text registry = {0};
    CW_TRY(path);
    CW_TRY(cw_xml_copy(input, import->options->encoding, path,
                       (cw_xml_scan){.start = start_element,
                                     .end = end_element,
                                     .context = &seen,
                                     .is_in_geometry = &seen.is_in_geometry}));
    CW_TRY(copy_schema(&seen, input));
    CW_TRY(write_empty_registry(&seen, &registry));
    if (seen.links)
        cw_warn(cw_store_warnings(import->store),
                "# {link|links} (xlink:href) to geometry or features {is|are} not followed", seen.links, 0,
                import->source.name);

    const char *const options[] = {
        "DOWNLOAD_SCHEMA=NO",      registry.items, "GML_ATTRIBUTES_TO_OGR_FIELDS=YES",
        "FORCE_SRS_DETECTION=YES", /* a schema need not name the system */
        "EMPTY_AS_NULL=NO",        NULL,
    };
    CW_TRY(cw_gdal_add_driver("RegisterOGRGML"));
    CW_TRY(seen.codes.items.count == 0 || keep_codes_as_text(&seen, path, options));
    cw_gdal_reading reading = {
        .driver = "GML",
        .options = options,
        .idle_fields = idle_fields(&seen),
        .review = review,
        .context = &seen,
    };
    cw_progress_expect(import->file_bytes); /* the copy has used up its share */
    if (cw_gdal_read_tables(import, path, &reading))
        return true;
    cw_error_replace(path, import->source.name.data);
    return false;
}
