/* Gives each name of an element its meaning, once for each thread. After that a name costs one hash, and the
 * reader compares words instead of text. */
#include "formats/citygml/names.h"

#include "base/hash.h"
#include "io/lines.h"

static const struct {
    cw_gml_space space;
    cw_gml_word word;
    const char *elements;
} words[] = {
    {CW_SPACE_GML, CW_WORD_POINT, "Point"},
    {CW_SPACE_GML, CW_WORD_LINE, "LineString LineStringSegment LinearRing"},
    {CW_SPACE_GML, CW_WORD_CURVE, "Curve Ring"},
    {CW_SPACE_GML, CW_WORD_POLYGON, "Polygon PolygonPatch Triangle Rectangle"},
    {CW_SPACE_GML, CW_WORD_SOLID, "Solid"},
    {CW_SPACE_GML, CW_WORD_ORIENTABLE, "OrientableSurface OrientableCurve"},
    {CW_SPACE_CITYGML, CW_WORD_ORIENTABLE, "TexturedSurface"},
    {CW_SPACE_GML, CW_WORD_COMPOSITE,
     "CompositeSurface Shell Surface PolyhedralSurface TriangulatedSurface Tin CompositeSolid "
     "CompositeCurve"},
    {CW_SPACE_GML, CW_WORD_AGGREGATE,
     "MultiSurface MultiPolygon MultiSolid MultiCurve MultiLineString MultiPoint MultiGeometry "
     "GeometricComplex"},
    {CW_SPACE_CITYGML, CW_WORD_IMPLICIT, "ImplicitGeometry"},
    {CW_SPACE_GML, CW_WORD_PARTS,
     "surfaceMember surfaceMembers polygonMember patches polygonPatches trianglePatches baseSurface "
     "solidMember solidMembers curveMember curveMembers lineStringMember segments baseCurve pointMember "
     "pointMembers pointProperty pointRep geometryMember geometryMembers element"},
    {CW_SPACE_CITYGML, CW_WORD_PARTS, "referencePoint multiPoint"},
    {CW_SPACE_GML, CW_WORD_EXTERIOR, "exterior outerBoundaryIs"},
    {CW_SPACE_GML, CW_WORD_INTERIOR, "interior innerBoundaryIs"},
    {CW_SPACE_CITYGML, CW_WORD_TEMPLATE, "relativeGMLGeometry relativeGeometry"},
    {CW_SPACE_GML, CW_WORD_POS, "pos"},
    {CW_SPACE_GML, CW_WORD_POS_LIST, "posList"},
    {CW_SPACE_GML, CW_WORD_COORDINATES, "coordinates"},
    {CW_SPACE_GML, CW_WORD_COORD, "coord"},
    {CW_SPACE_CITYGML, CW_WORD_GEOMETRY, "tin reliefPoints breaklines ridgeOrValleyLines geometry"},
    {CW_SPACE_CITYGML, CW_WORD_BOUNDARY,
     "boundedBy boundary opening filling fillingSurface trafficArea auxiliaryTrafficArea marking"},
    {CW_SPACE_CITYGML, CW_WORD_ADDRESS, "address"},
    {CW_SPACE_CITYGML, CW_WORD_GROUP_MEMBER, "groupMember"},
    {CW_SPACE_CITYGML, CW_WORD_RELATION, "generalizesTo relatedTo parent predecessor successor"},
    {CW_SPACE_CITYGML, CW_WORD_GENERIC,
     "stringAttribute intAttribute doubleAttribute dateAttribute uriAttribute measureAttribute codeAttribute "
     "genericAttributeSet"},
    {CW_SPACE_GML, CW_WORD_BOUNDS, "boundedBy"},
    {CW_SPACE_GML, CW_WORD_ENVELOPE, "Envelope EnvelopeWithTimePeriod Box"},
    {CW_SPACE_CITYGML, CW_WORD_LOD, "lod"},
    {CW_SPACE_CITYGML, CW_WORD_APPEARANCE, "appearance appearanceMember"},
    {CW_SPACE_CITYGML, CW_WORD_SURFACE_DATA, "surfaceDataMember surfaceData"},
    {CW_SPACE_CITYGML, CW_WORD_TARGET, "target textureParameterization"},
};

static bool has_text(cw_span text, const char *part) {
    return memmem(text.data, text.size, part, strlen(part)) != NULL;
}

cw_gml_space cw_gml_space_of(cw_span uri) {
    if (has_text(uri, "://www.opengis.net/gml"))
        return CW_SPACE_GML;
    bool is_citygml =
        has_text(uri, "://www.opengis.net/citygml/") || has_text(uri, "://www.citygml.org/citygml/");
    return is_citygml ? CW_SPACE_CITYGML : CW_SPACE_OTHER;
}

static bool is_among(cw_span name, const char *names) {
    for (cw_span rest = cw_span_of(names); rest.size;)
        if (cw_span_equal(cw_take_word(&rest), name))
            return true;
    return false;
}

static cw_gml_word word_of(cw_gml_space space, cw_span local) {
    for (size_t i = 0; i < CW_LENGTH(words); i++) {
        if (words[i].space != space)
            continue;
        /* Version 3.0 gives generic attributes a capital. */
        if (words[i].word == CW_WORD_GENERIC ? cw_word_is(local, words[i].elements)
                                             : is_among(local, words[i].elements))
            return words[i].word;
    }
    return CW_WORD_NONE;
}

static char lod_of(cw_span local) {
    const size_t at = strlen("lod");
    bool has_digit = local.size > at + 1 && memcmp(local.data, "lod", at) == 0 && local.data[at] >= '0' &&
                     local.data[at] <= '4';
    if (!has_digit)
        return 0;
    return local.data[at];
}

static cw_gml_name *make_name(cw_arena *arena, cw_gml_space space, cw_span local) {
    cw_gml_name *name = cw_arena_array(arena, cw_gml_name, 1);
    char *text = cw_arena_allocate(arena, local.size + 1);
    CW_TRY(name && text);
    memcpy(text, local.data, local.size);
    text[local.size] = '\0';
    *name = (cw_gml_name){.local = {text, local.size},
                          .space = space,
                          .word = word_of(space, local),
                          .kind = space == CW_SPACE_CITYGML ? cw_gml_kind_of_element(local) : NULL,
                          .lod = lod_of(local)};
    if (name->lod)
        name->word = CW_WORD_GEOMETRY;
    return name;
}

const cw_gml_name *cw_gml_name_of(cw_gml_names *names, cw_gml_space space, cw_span local) {
    uint64_t hash = cw_hash(local.data, local.size, 0) + space;
    CW_TRY(cw_table_reserve(&names->by_hash, names->by_hash.count + 1));
    cw_pair *slot = NULL;
    while ((slot = cw_table_probe(&names->by_hash, hash, slot))->value != CW_VACANT) {
        const cw_gml_name *known = (const cw_gml_name *)slot->value; /* NOLINT(performance-no-int-to-ptr) */
        if (known->space == space && cw_span_equal(known->local, local))
            return known;
    }
    cw_gml_name *name = make_name(&names->arena, space, local);
    CW_TRY(name);
    cw_table_fill(&names->by_hash, slot, hash, (uintptr_t)name);
    return name;
}

void cw_gml_names_free(cw_gml_names *names) {
    cw_free(names->by_hash.slots);
    cw_arena_free(&names->arena);
    *names = (cw_gml_names){0};
}
