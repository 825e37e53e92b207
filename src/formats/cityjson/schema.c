/* Holds what is written against the names, code lists and kinds of values of CityJSON 2.0. Each city object
 * and geometry costs a few comparisons of words, and no parse. */
#include "formats/cityjson/schema.h"

#include <stdarg.h>
#include <stdio.h>

#include "json/stream.h"

/* Lists of words start and end with a space. */
#define SURFACES " MultiSurface CompositeSurface "
#define BODIES SURFACES "Solid CompositeSolid "
#define ALL_BUT_INSTANCES BODIES "MultiSolid MultiLineString MultiPoint "
#define ALL_SHAPES ALL_BUT_INSTANCES "GeometryInstance "

static const struct {
    const char *types, *shapes;
} families[] = {
    {" Building BuildingPart BuildingRoom BuildingStorey BuildingUnit Bridge BridgePart BridgeRoom Tunnel "
     "TunnelPart TunnelHollowSpace ",
     BODIES},
    {" GenericCityObject CityFurniture OtherConstruction SolitaryVegetationObject BuildingInstallation "
     "BuildingConstructiveElement BuildingFurniture BridgeInstallation BridgeConstructiveElement "
     "BridgeFurniture "
     "TunnelInstallation TunnelConstructiveElement TunnelFurniture ",
     ALL_SHAPES},
    {" Road Railway Waterway TransportSquare ", SURFACES "MultiLineString "},
    {" LandUse ", SURFACES},
    {" PlantCover ", BODIES "MultiSolid "},
    {" WaterBody ", BODIES "MultiLineString "},
    {" TINRelief ", " CompositeSurface "},
    {" CityObjectGroup ", ALL_BUT_INSTANCES},
};

static const char semantic_types[] =
    " WallSurface RoofSurface GroundSurface ClosureSurface OuterCeilingSurface OuterFloorSurface Window Door "
    "InteriorWallSurface CeilingSurface FloorSurface WaterSurface WaterGroundSurface WaterClosureSurface "
    "TrafficArea AuxiliaryTrafficArea TransportationHole TransportationMarking ";

static bool is_among(cw_span word, const char *words) {
    for (const char *start = words + 1; *start;) {
        const char *end = strchr(start, ' ');
        if (cw_span_equal(word, (cw_span){start, (size_t)(end - start)}))
            return true;
        start = end + 1;
    }
    return false;
}

CW_PRINTF(2) static void object_to(cw_warnings *warnings, const char *format, ...) {
    enum { LONGEST = 300 };
    char what[LONGEST];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    cw_warn_about(warnings,
                  "the output is not valid CityJSON 2.0, since it keeps what the schema does not allow",
                  cw_span_of(what));
}

static bool is_of_extension(cw_span type) { return type.size > 1 && type.data[0] == '+'; }

/* NULL for a type that the schema lacks. */
static const char *shapes_of(cw_span type) {
    if (type.size == 0)
        return ALL_SHAPES;
    for (size_t i = 0; i < CW_LENGTH(families); i++)
        if (is_among(type, families[i].types))
            return families[i].shapes;
    return NULL;
}

void cw_city_check_type(cw_span type, cw_warnings *warnings) {
    bool is_extended = is_of_extension(type) && type.size > 2 && type.data[1] >= 'A' && type.data[1] <= 'Z';
    if (!is_extended && !shapes_of(type))
        object_to(warnings, "the object type \"%.*s\"", CW_SHOW(type));
}

static void check_semantics(const cw_trait *semantics, cw_warnings *warnings) {
    for (size_t i = 0; i < semantics->entry_count; i++) {
        cw_span type = cw_json_peek_string(semantics->entries[i], "type");
        if (!is_among(type, semantic_types) && !is_of_extension(type))
            object_to(warnings, "the semantic surface type \"%.*s\"", CW_SHOW(type));
    }
}

/* An instance keeps its template and its matrix among its members, and those hold no other key. */
static bool has_further_members(const cw_geometry *geometry) {
    enum { QUOTES_OF_AN_INSTANCE = 4 };
    size_t quotes = 0;
    for (size_t i = 0; i < geometry->members.size; i++)
        quotes += geometry->members.data[i] == '"';
    return quotes > (geometry->role == CW_ANCHOR ? QUOTES_OF_AN_INSTANCE : 0);
}

void cw_city_check_geometry(cw_span type, cw_span shape, const cw_geometry *geometry, cw_warnings *warnings) {
    static const char levels[] = " 2 1 0 3 2.2 1.2 1.3 0.0 0.1 0.2 0.3 1.0 1.1 2.0 2.1 2.3 3.0 3.1 3.2 3.3 ";
    if (is_of_extension(type))
        return;
    const char *allowed = shapes_of(type);
    if (geometry->role == CW_LOOSE && geometry->kind != CW_POINTS)
        object_to(warnings, "a %.*s as the location of an address", CW_SHOW(shape));
    else if (geometry->role != CW_LOOSE && allowed && !is_among(shape, allowed))
        object_to(warnings, "a %.*s with a %.*s", CW_SHOW(type), CW_SHOW(shape));
    if (geometry->lod.size && geometry->role == CW_ANCHOR)
        object_to(warnings, "a GeometryInstance with a \"lod\"");
    else if (geometry->lod.size && !is_among(geometry->lod, levels))
        object_to(warnings, "the \"lod\" %.*s", CW_SHOW(geometry->lod));
    if (has_further_members(geometry))
        object_to(warnings, "further members of a %.*s", CW_SHOW(shape));
    for (size_t i = 0; i < geometry->trait_count; i++)
        if (geometry->traits[i].kind == CW_SEMANTICS)
            check_semantics(&geometry->traits[i], warnings);
}

typedef enum { TEXT, NUMBER, TRUTH, OBJECT, COLOUR, COLOUR_AND_ALPHA, BOX, WEB_ADDRESS, VERSION } value_kind;

/* A list of rules ends with one that has no name. */
typedef struct {
    const char *name;
    const char *choices; /* of a text, or NULL */
    value_kind kind;
    bool is_required;
} rule;

static bool is_numbers(const cw_json *value, size_t count) {
    if (!cw_json_is_array(value) || value->count != count)
        return false;
    CW_JSON_EACH (item, value)
        if (!cw_json_is_number(item))
            return false;
    return true;
}

static bool starts_with(cw_span text, const char *start) {
    return cw_span_is((cw_span){text.data, CW_MIN(text.size, strlen(start))}, start);
}

/* Two or three numbers with points between them. */
static bool is_version(cw_span text) {
    size_t points = 0;
    for (size_t i = 0; i < text.size; i++) {
        bool is_inner_point = text.data[i] == '.' && i > 0 && i + 1 < text.size && text.data[i - 1] != '.';
        if (is_inner_point)
            points++;
        else if (text.data[i] < '0' || text.data[i] > '9')
            return false;
    }
    return points == 1 || points == 2;
}

static bool obeys(const cw_json *value, const rule *given) {
    cw_span text = cw_json_is_string(value) ? cw_json_inside(value) : CW_SPAN("");
    switch (given->kind) {
    case TEXT:
        return cw_json_is_string(value) && (!given->choices || is_among(text, given->choices));
    case NUMBER:
        return cw_json_is_number(value);
    case TRUTH:
        return value->type == CW_JSON_TRUE || value->type == CW_JSON_FALSE;
    case OBJECT:
        return cw_json_is_object(value);
    case COLOUR:
        return is_numbers(value, 3);
    case COLOUR_AND_ALPHA:
        return is_numbers(value, 3) || is_numbers(value, 4);
    case BOX:
        return is_numbers(value, 6);
    case WEB_ADDRESS:
        return starts_with(text, "http:") || starts_with(text, "https:");
    case VERSION:
        return is_version(text);
    }
    return false;
}

typedef enum { OPEN, CLOSED } openness; /* may an object have members that no rule names? */

static void check_member(const cw_json *member, const char *holder, const rule *rules, openness others,
                         cw_warnings *warnings) {
    const cw_json *key = cw_json_key(member);
    const rule *found = rules;
    while (found->name && !cw_json_is(key, found->name))
        found++;
    if (found->name && !obeys(member, found))
        object_to(warnings, "%.*s as the %.*s of %s", CW_SHOW(member->text), CW_SHOW(key->text), holder);
    else if (!found->name && others == CLOSED)
        object_to(warnings, "the member %.*s of %s", CW_SHOW(key->text), holder);
}

static void check_object(const cw_json *object, const char *holder, const rule *rules, openness others,
                         cw_warnings *warnings) {
    for (const rule *each = rules; each->name; each++)
        if (each->is_required && !cw_json_get(object, each->name))
            object_to(warnings, "%s without \"%s\"", holder, each->name);
    if (cw_json_is_object(object))
        CW_JSON_EACH (member, object)
            check_member(member, holder, rules, others, warnings);
}

void cw_city_check_member(cw_span type, const cw_json *member, cw_warnings *warnings) {
    static const rule rules[] = {{.name = "geographicalExtent", .kind = BOX}, {0}};
    check_member(member, "a city object", rules, OPEN, warnings);
    bool is_bad_address = cw_json_is(cw_json_key(member), "address") && !cw_json_is_array(member);
    if (is_bad_address && is_among(type, " Building BuildingPart BuildingUnit Bridge BridgePart "))
        object_to(warnings, "an \"address\" that is no array");
}

void cw_city_check_material(const cw_json *material, cw_warnings *warnings) {
    static const rule rules[] = {
        {.name = "name", .kind = TEXT, .is_required = true},
        {.name = "ambientIntensity", .kind = NUMBER},
        {.name = "diffuseColor", .kind = COLOUR},
        {.name = "emissiveColor", .kind = COLOUR},
        {.name = "specularColor", .kind = COLOUR},
        {.name = "shininess", .kind = NUMBER},
        {.name = "transparency", .kind = NUMBER},
        {.name = "isSmooth", .kind = TRUTH},
        {0},
    };
    check_object(material, "a material", rules, CLOSED, warnings);
}

void cw_city_check_texture(const cw_json *texture, cw_warnings *warnings) {
    static const rule rules[] = {
        {.name = "type", .kind = TEXT, .choices = " PNG JPG "},
        {.name = "image", .kind = TEXT},
        {.name = "wrapMode", .kind = TEXT, .choices = " none wrap mirror clamp border "},
        {.name = "textureType", .kind = TEXT, .choices = " unknown specific typical "},
        {.name = "borderColor", .kind = COLOUR_AND_ALPHA},
        {0},
    };
    check_object(texture, "a texture", rules, CLOSED, warnings);
}

static void check_metadata(const cw_json *metadata, cw_warnings *warnings) {
    static const rule rules[] = {
        {.name = "identifier", .kind = TEXT},
        {.name = "title", .kind = TEXT},
        {.name = "referenceDate", .kind = TEXT},
        {.name = "pointOfContact", .kind = OBJECT},
        {0},
    };
    static const rule contact_rules[] = {
        {.name = "contactName", .kind = TEXT, .is_required = true},
        {.name = "emailAddress", .kind = TEXT, .is_required = true},
        {.name = "phone", .kind = TEXT},
        {.name = "organization", .kind = TEXT},
        {.name = "address", .kind = OBJECT},
        {.name = "website", .kind = WEB_ADDRESS},
        {.name = "contactType", .kind = TEXT, .choices = " individual organization "},
        {.name = "role",
         .kind = TEXT,
         .choices = " resourceProvider custodian owner user distributor originator pointOfContact "
                    "principalInvestigator processor publisher author sponsor co-author collaborator editor "
                    "mediator rightsHolder contributor funder stakeholder "},
        {0},
    };
    check_object(metadata, "the metadata", rules, OPEN, warnings);
    const cw_json *contact = cw_json_get(metadata, "pointOfContact");
    if (cw_json_is_object(contact))
        check_object(contact, "the \"pointOfContact\"", contact_rules, OPEN, warnings);
}

void cw_city_check_header(const cw_json *metadata, const cw_json *extensions, const cw_json *themes,
                          cw_warnings *warnings) {
    static const rule extension_rules[] = {
        {.name = "url", .kind = TEXT, .is_required = true},
        {.name = "version", .kind = VERSION, .is_required = true},
        {0},
    };
    static const rule theme_rules[] = {
        {.name = "default-theme-texture", .kind = TEXT},
        {.name = "default-theme-material", .kind = TEXT},
        {0},
    };
    check_metadata(metadata, warnings);
    CW_JSON_EACH (extension, extensions)
        check_object(extension, "an extension", extension_rules, OPEN, warnings);
    check_object(themes, "the \"appearance\"", theme_rules, CLOSED, warnings);
}
