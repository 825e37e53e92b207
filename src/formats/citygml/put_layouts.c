/* The sequences of the schemas, less what no feature can have, such as terrain intersections. The writer
 * walks them, so that what it writes is in order by construction. A look-up is a pass over the rows. */
#include "formats/citygml/put_layouts.h"

#define CODES "class function usage "
#define YEARS "yearOfConstruction yearOfDemolition "
#define LOD_1_AND_2 "lod1Solid lod1MultiSurface lod2Solid lod2MultiSurface lod2MultiCurve "
#define LOD_3_AND_4 "lod3Solid lod3MultiSurface lod3MultiCurve lod4Solid lod4MultiSurface lod4MultiCurve "
#define ROOM "lod4Solid lod4MultiSurface boundedBy interiorFurniture "
#define FROM_2(name) "lod2" name " lod3" name " lod4" name " "
#define FROM_1(name) "lod1" name " " FROM_2(name)
#define FROM_0(name) "lod0" name " " FROM_1(name)
#define ANY_GEOMETRY(from) from("Geometry") from("ImplicitRepresentation")

static const cw_gml_layout layouts[] = {
    {"Building BuildingPart",
     CODES YEARS "roofType measuredHeight storeysAboveGround storeysBelowGround storeyHeightsAboveGround "
                 "storeyHeightsBelowGround",
     "lod0FootPrint lod0RoofEdge " LOD_1_AND_2 "outerBuildingInstallation boundedBy " LOD_3_AND_4
     "interiorRoom consistsOfBuildingPart address"},
    {"GenericCityObject", CODES, ANY_GEOMETRY(FROM_0)},
    {"Bridge BridgePart", CODES YEARS "isMovable",
     LOD_1_AND_2 "outerBridgeConstruction outerBridgeInstallation boundedBy " LOD_3_AND_4
                 "interiorBridgeRoom consistsOfBridgePart address"},
    {"Tunnel TunnelPart", CODES YEARS,
     LOD_1_AND_2 "outerTunnelInstallation boundedBy " LOD_3_AND_4 "interiorHollowSpace consistsOfTunnelPart"},
    {"BuildingInstallation BridgeInstallation TunnelInstallation", CODES, ANY_GEOMETRY(FROM_2) "boundedBy"},
    {"IntBuildingInstallation IntBridgeInstallation IntTunnelInstallation", CODES,
     "lod4Geometry lod4ImplicitRepresentation boundedBy"},
    {"BridgeConstructionElement", CODES, ANY_GEOMETRY(FROM_1) "boundedBy"},
    {"Room", CODES, ROOM "roomInstallation"},
    {"BridgeRoom", CODES, ROOM "bridgeRoomInstallation"},
    {"HollowSpace", CODES, ROOM "hollowSpaceInstallation"},
    {"BuildingFurniture BridgeFurniture TunnelFurniture", CODES, "lod4Geometry lod4ImplicitRepresentation"},
    {"Road Railway Square", CODES, "trafficArea auxiliaryTrafficArea lod0Network " FROM_1("MultiSurface")},
    {"CityFurniture", CODES, ANY_GEOMETRY(FROM_1)},
    {"CityObjectGroup", CODES, "groupMember geometry"},
    {"LandUse", CODES, FROM_0("MultiSurface")},
    {"PlantCover", CODES "averageHeight", FROM_1("MultiSurface") FROM_1("MultiSolid")},
    {"SolitaryVegetationObject", CODES "species height trunkDiameter crownDiameter", ANY_GEOMETRY(FROM_1)},
    {"WaterBody", CODES,
     "lod0MultiCurve lod0MultiSurface lod1MultiCurve lod1MultiSurface " FROM_1("Solid") "boundedBy"},
    {"TINRelief", "", "lod tin"},
    {"TrafficArea AuxiliaryTrafficArea", CODES "surfaceMaterial", ""},
};

cw_span cw_gml_take_name(const char **list) {
    cw_span name = {*list, strcspn(*list, " ")};
    *list += name.size + ((*list)[name.size] == ' ');
    return name;
}

cw_span cw_gml_find_name(const char *list, cw_span name) {
    const char *end = list + strlen(list);
    for (const char *at = list; name.size && (at = memmem(at, (size_t)(end - at), name.data, name.size));
         at++)
        if ((at == list || at[-1] == ' ') && (at + name.size == end || at[name.size] == ' '))
            return (cw_span){at, name.size};
    return (cw_span){0};
}

const cw_gml_layout *cw_gml_layout_of(const cw_gml_kind *kind) {
    for (size_t i = 0; kind && kind->module && i < CW_LENGTH(layouts); i++)
        if (cw_gml_find_name(layouts[i].elements, cw_span_of(kind->element)).size)
            return &layouts[i];
    return NULL;
}

cw_span cw_gml_property_for(const cw_gml_kind *holder, const cw_gml_kind **held) {
    static const struct {
        const char *room, *installation, *property, *within_room;
    } rooms[] = {
        {"Room", "BuildingInstallation", "roomInstallation", "IntBuildingInstallation"},
        {"BridgeRoom", "BridgeInstallation", "bridgeRoomInstallation", "IntBridgeInstallation"},
        {"HollowSpace", "TunnelInstallation", "hollowSpaceInstallation", "IntTunnelInstallation"},
    };
    const char *properties = cw_gml_layout_of(holder)->properties;
    for (size_t i = 0; i < CW_LENGTH(rooms); i++) {
        if (strcmp(holder->element, rooms[i].room) == 0 &&
            strcmp((*held)->element, rooms[i].installation) == 0) {
            *held = cw_gml_kind_of_element(cw_span_of(rooms[i].within_room));
            return cw_gml_find_name(properties, cw_span_of(rooms[i].property));
        }
    }
    if (strcmp(holder->module, (*held)->module) == 0 && (*held)->property)
        return cw_gml_find_name(properties, cw_span_of((*held)->property));
    return cw_gml_find_name(properties, CW_SPAN("groupMember"));
}

bool cw_gml_is_among(const cw_json *value, const char *list) {
    return cw_json_is_string(value) && !memchr(value->text.data, ' ', value->text.size) &&
           cw_gml_find_name(list, cw_json_inside(value)).size > 0;
}
