/* Brings codes, URNs, URLs and WKT to one spelling, and tells the units and the axis order of a system.
 * That is all that merging needs to know, and a sorted table answers it with a binary search; loading PROJ
 * would take longer than most small runs. */
#include "model/crs.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "model/crs_table.h"

#include "model/wkt.h"

#define WKT_PLANAR "PROJCS PROJCRS PROJECTEDCRS DERIVEDPROJCRS LOCAL_CS ENGCRS ENGINEERINGCRS GEOCCS"
#define WKT_GEODETIC "GEOGCS GEOGCRS GEOGRAPHICCRS GEODCRS GEODETICCRS"
#define WKT_VERTICAL "VERT_CS VERTCS VERTCRS VERTICALCRS"
#define WKT_COMPOUND "COMPD_CS COMPOUNDCRS"
#define WKT_UNIT "UNIT LENGTHUNIT ANGLEUNIT"

/* A system with a code, or a horizontal and a vertical one. */
typedef struct {
    char parts[2][CW_CRS_CODE_SIZE];
    unsigned count;
} codes;

static int compare_with_row(const void *code, const void *row) { return strcmp(code, row); }

static const cw_crs_row *find_row(cw_span code) {
    char key[CW_CRS_CODE_SIZE] = "";
    if (code.size == 0 || code.size >= sizeof key)
        return NULL;
    memcpy(key, code.data, code.size);
    return bsearch(key, cw_crs_rows, cw_crs_row_count, sizeof *cw_crs_rows, compare_with_row);
}

/* These differ only in the order of their axes, and every format here has longitude first. */
static const char *unaliased(const char *code) {
    static const char *const aliases[][2] = {
        {"OGC:CRS84", "EPSG:4326"},   {"CRS:84", "EPSG:4326"},      {"OGC:CRS84H", "EPSG:4979"},
        {"OGC:CRS83", "EPSG:4269"},   {"OGC:CRS27", "EPSG:4267"},   {"EPSG:900913", "EPSG:3857"},
        {"ESRI:102100", "EPSG:3857"}, {"IGNF:LAMB93", "EPSG:2154"},
    };
    for (size_t index = 0; index < CW_LENGTH(aliases); index++)
        if (strcmp(code, aliases[index][0]) == 0)
            return aliases[index][1];
    return code;
}

static bool add_code(codes *found, cw_span authority, cw_span number) {
    char code[CW_CRS_CODE_SIZE];
    if (found->count == 2 || !authority.size || !number.size ||
        authority.size + number.size + 2 > sizeof code)
        return false;
    (void)snprintf(code, sizeof code, "%.*s:%.*s", CW_SHOW(authority), CW_SHOW(number));
    for (char *at = code; *at; at++)
        if (*at >= 'a' && *at <= 'z')
            *at = (char)(*at - 'a' + 'A');
    if (strspn(code, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.:") != authority.size + number.size + 1)
        return false;
    (void)snprintf(found->parts[found->count++], sizeof code, "%s", unaliased(code));
    return true;
}

/* Takes the text up to and with the first `marker`, in any case, and leaves the rest. */
static bool cut(cw_span *text, const char *marker, cw_span *before) {
    size_t size = strlen(marker);
    for (size_t at = 0; at + size <= text->size; at++)
        if (strncasecmp(text->data + at, marker, size) == 0) {
            *before = (cw_span){text->data, at};
            *text = (cw_span){text->data + at + size, text->size - at - size};
            return true;
        }
    return false;
}

/* An authority, perhaps its version, and a code. */
static bool read_path(cw_span text, const char *separator, codes *found) {
    cw_span authority, version;
    CW_TRY(cut(&text, separator, &authority));
    (void)cut(&text, separator, &version);
    return add_code(found, authority, text);
}

/* Names that the German and Swiss surveys give to systems. A state may add a suffix of its own. */
static bool add_national(cw_span name, codes *found) {
    static const char *const systems[][2] = {
        {"ETRS89_UTM31", "25831"},  {"ETRS89_UTM32", "25832"}, {"ETRS89_UTM33", "25833"},
        {"ETRS89_Lat-Lon", "4258"}, {"DE_DHDN_3GK2", "31466"}, {"DE_DHDN_3GK3", "31467"},
        {"DE_DHDN_3GK4", "31468"},  {"DE_DHDN_3GK5", "31469"}, {"DE_42-83_3GK3", "2397"},
        {"DE_42-83_3GK4", "2398"},  {"DE_42-83_3GK5", "2399"}, {"DE_PD-83_3GK3", "3396"},
        {"DE_PD-83_3GK4", "3397"},  {"DE_RD-83_3GK4", "3398"}, {"DE_RD-83_3GK5", "3399"},
        {"DE_DHHN2016_NH", "7837"}, {"DE_DHHN92_NH", "5783"},  {"DE_DHN92_NH", "5783"},
        {"DE_DHHN85_NOH", "5784"},  {"DE_SNN76_NH", "5785"},   {"DE_DHHN12_NOH", "7699"},
        {"CH1903", "21781"},        {"CH1903+", "2056"},
    };
    for (size_t index = 0; index < CW_LENGTH(systems); index++) {
        cw_span start = name;
        size_t size = strlen(systems[index][0]);
        if (name.size > size && name.data[size] == '_')
            start.size = size;
        if (cw_span_is_any_case(start, systems[index][0]))
            return add_code(found, CW_SPAN("EPSG"), cw_span_of(systems[index][1]));
    }
    return false;
}

/* A horizontal system, perhaps a vertical one, and perhaps the geoid of that, with stars between them. */
static bool read_national(cw_span text, codes *found) {
    cw_span horizontal, vertical;
    if (!cut(&text, "*", &horizontal))
        return add_national(text, found);
    if (!cut(&text, "*", &vertical))
        vertical = text;
    CW_TRY(add_national(horizontal, found));
    (void)add_national(vertical, found);
    return true;
}

static bool read_identifier(cw_span text, codes *found) {
    cw_span first, skipped;
    if (cut(&text, "urn:adv:crs:", &skipped))
        return read_national(text, found);
    if (add_national(text, found))
        return true;
    if (cut(&text, "/crs-compound?", &skipped))
        return cut(&text, "/def/crs/", &skipped) && cut(&text, "&", &first) && read_path(first, "/", found) &&
               cut(&text, "/def/crs/", &skipped) && read_path(text, "/", found);
    if (cut(&text, "/def/crs/", &skipped))
        return read_path(text, "/", found);
    if (cut(&text, "/epsg.xml#", &skipped))
        return add_code(found, CW_SPAN("EPSG"), text);
    if (cut(&text, ":def:crs,crs:", &skipped))
        return (!cut(&text, ",crs:", &first) || read_path(first, ":", found)) && read_path(text, ":", found);
    if (cut(&text, ":def:crs:", &skipped))
        return read_path(text, ":", found);
    if (cut(&text, "+", &first))
        return read_path(first, ":", found) &&
               (read_path(text, ":", found) ||
                (cut(&first, ":", &skipped) && add_code(found, skipped, text)));
    if (read_path(text, ":", found))
        return true;
    if (cw_span_is_any_case(text, "CRS84"))
        return add_code(found, CW_SPAN("OGC"), text);
    return add_code(found, CW_SPAN("EPSG"), text) && find_row(cw_span_of(found->parts[0]));
}

/* The system itself, also where the text binds a transformation to it. */
static bool wkt_root(cw_span text, cw_wkt *root) {
    cw_wkt source;
    CW_TRY(cw_wkt_next(&text, root));
    if (cw_wkt_is(*root, "BOUNDCRS") && cw_wkt_find(*root, "SOURCECRS", &source))
        CW_TRY(cw_wkt_next(&source.content, root));
    return cw_wkt_is(*root, WKT_PLANAR " " WKT_GEODETIC " " WKT_COMPOUND);
}

/* A code that the table lacks says less than the text around it, which has the unit. */
static bool read_authority(cw_wkt system, codes *found) {
    cw_wkt id;
    return cw_wkt_find(system, "AUTHORITY ID", &id) &&
           add_code(found, cw_wkt_value(id, 0), cw_wkt_value(id, 1)) &&
           find_row(cw_span_of(found->parts[found->count - 1]));
}

static bool read_wkt(cw_wkt root, codes *found) {
    cw_wkt part;
    if (read_authority(root, found))
        return true;
    found->count = 0;
    return cw_wkt_is(root, WKT_COMPOUND) && cw_wkt_find(root, WKT_PLANAR " " WKT_GEODETIC, &part) &&
           read_authority(part, found) && cw_wkt_find(root, WKT_VERTICAL, &part) &&
           read_authority(part, found);
}

static const cw_crs_row *find_compound(const codes *pair) {
    const cw_crs_row *horizontal = find_row(cw_span_of(pair->parts[0]));
    const cw_crs_row *vertical = find_row(cw_span_of(pair->parts[1]));
    for (size_t row = 0; horizontal && vertical && row < cw_crs_row_count; row++)
        if (cw_crs_rows[row].horizontal == horizontal - cw_crs_rows &&
            cw_crs_rows[row].vertical == vertical - cw_crs_rows)
            return &cw_crs_rows[row];
    return NULL;
}

void cw_crs_spell(cw_span declared, cw_text *spelling) {
    while (declared.size && strchr(" \t\r\n", declared.data[declared.size - 1]))
        declared.size--;
    while (declared.size && strchr(" \t\r\n", declared.data[0]))
        declared = (cw_span){declared.data + 1, declared.size - 1};
    codes found = {0};
    cw_wkt root;
    bool has_codes = wkt_root(declared, &root) ? read_wkt(root, &found) : read_identifier(declared, &found);
    if (!has_codes) {
        cw_put_span(spelling, declared);
        return;
    }
    const cw_crs_row *compound = found.count == 2 ? find_compound(&found) : NULL;
    cw_put(spelling, compound ? compound->code : found.parts[0]);
    if (found.count == 2 && !compound)
        cw_put_format(spelling, "+%s", found.parts[1]);
}

/* In metres or radians; 0 if the text does not say. */
static double read_wkt_factor(cw_wkt system) {
    cw_wkt axis, unit;
    if (!cw_wkt_find(system, WKT_UNIT, &unit) &&
        !(cw_wkt_find(system, "AXIS", &axis) && cw_wkt_find(axis, WKT_UNIT, &unit)))
        return 0;
    cw_span number = cw_wkt_value(unit, 1);
    double factor;
    if (!number.size || !cw_parse_real(number.data, number.data + number.size, &factor))
        return 0;
    return factor > 0 && isfinite(factor) ? factor : 0;
}

/* A part of a compound system may have a transformation bound to it, as the whole may. */
static bool find_wkt_part(cw_wkt compound, const char *keywords, cw_wkt *part) {
    while (cw_wkt_next(&compound.content, part)) {
        cw_wkt source;
        if (cw_wkt_is(*part, "BOUNDCRS") && cw_wkt_find(*part, "SOURCECRS", &source))
            (void)cw_wkt_next(&source.content, part);
        if (cw_wkt_is(*part, keywords))
            return true;
    }
    return false;
}

static bool mentions(cw_span text, const char *words) {
    cw_span before;
    return cut(&text, words, &before);
}

static cw_crs describe_wkt(cw_span spelling, cw_wkt root) {
    cw_crs crs = {.horizontal = spelling};
    cw_wkt system = root, heights, space;
    /* ESRI writes the vertical system after the other, with nothing around the two. */
    cw_wkt parts = cw_wkt_is(root, WKT_COMPOUND) ? root : (cw_wkt){.content = spelling};
    if (!find_wkt_part(parts, WKT_PLANAR " " WKT_GEODETIC, &system))
        return crs;
    if (find_wkt_part(parts, WKT_VERTICAL, &heights))
        crs.metres_per_height = read_wkt_factor(heights);
    double factor = read_wkt_factor(system);
    bool is_cartesian =
        cw_wkt_find(system, "CS", &space) && cw_span_is_any_case(cw_wkt_value(space, 0), "Cartesian");
    if (cw_wkt_is(system, WKT_PLANAR) || is_cartesian)
        crs.metres_per_unit = factor;
    else
        crs.geographic = fabs(factor * 180 / M_PI - 1) < 1e-6;
    crs.is_mercator = mentions(spelling, "Mercator_Auxiliary_Sphere") ||
                      mentions(spelling, "Pseudo Mercator") || mentions(spelling, "Pseudo-Mercator");
    return crs;
}

static bool is_world_mercator(cw_span code) {
    static const char *const mercators[] = {"EPSG:3395", "EPSG:3785",  "EPSG:3832",
                                            "EPSG:3857", "ESRI:54004", "ESRI:102113"};
    for (size_t index = 0; index < CW_LENGTH(mercators); index++)
        if (cw_span_is(code, mercators[index]))
            return true;
    return false;
}

cw_crs cw_crs_describe(cw_span spelling) {
    cw_wkt root;
    if (wkt_root(spelling, &root))
        return describe_wkt(spelling, root);
    cw_crs crs = {.horizontal = spelling};
    cw_span rest = spelling, first;
    if (cut(&rest, "+", &first) && find_row(first))
        crs = (cw_crs){.horizontal = first, .vertical = rest};
    const cw_crs_row *row = find_row(crs.horizontal);
    if (!row)
        return crs;
    crs.horizontal = cw_span_of(cw_crs_rows[row->horizontal].code);
    if (row->vertical != CW_CRS_NO_ROW)
        crs.vertical = cw_span_of(cw_crs_rows[row->vertical].code);
    crs.geographic = row->unit < 0;
    crs.metres_per_unit = fmax(row->unit, 0);
    crs.is_mercator = is_world_mercator(crs.horizontal);
    if (row->area[0] < row->area[2])
        crs.north_first_area = row->area;
    /* A system in degrees stands for its own ellipsoidal heights, which are in metres. */
    const cw_crs_row *heights = find_row(crs.vertical);
    if (heights)
        crs.metres_per_height = heights->unit < 0 ? 1 : heights->unit;
    return crs;
}

bool cw_crs_is_pair(cw_span spelling) {
    cw_span first;
    return cut(&spelling, "+", &first) && find_row(first);
}

cw_span cw_crs_name(cw_span spelling) {
    cw_wkt root;
    return wkt_root(spelling, &root) ? cw_wkt_value(root, 0) : spelling;
}

static bool read_codes(cw_span spelling, codes *found) {
    cw_wkt root;
    return !wkt_root(spelling, &root) && read_identifier(spelling, found);
}

static void put_code(cw_text *text, const char *prefix, const char *code, const char *after_authority) {
    const char *colon = strchr(code, ':');
    cw_put_format(text, "%s%.*s%s%s", prefix, (int)(colon - code), code, after_authority, colon + 1);
}

bool cw_crs_put_url(cw_span spelling, cw_text *text) {
    codes found = {0};
    if (!read_codes(spelling, &found) || found.count != 1)
        return false;
    put_code(text, "https://www.opengis.net/def/crs/", found.parts[0], "/0/");
    return true;
}

bool cw_crs_put_urn(cw_span spelling, cw_text *text) {
    codes found = {0};
    if (!read_codes(spelling, &found))
        return false;
    put_code(text, found.count == 1 ? "urn:ogc:def:crs:" : "urn:ogc:def:crs,crs:", found.parts[0], "::");
    if (found.count == 2)
        put_code(text, ",crs:", found.parts[1], "::");
    return true;
}
