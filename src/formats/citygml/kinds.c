/* The elements of CityGML 1.0, 2.0 and 3.0 that CityJSON has a name for. No two modules use one name for
 * different things, so the rows need no namespaces. A look-up is a pass over the rows. */
#include "formats/citygml/kinds.h"

#include "base/memory.h"

#define GENERIC "GenericCityObject"

static const cw_gml_kind kinds[] = {
    {"Building", "Building", CW_GML_OBJECT, "bldg"},
    {"BuildingPart", "BuildingPart", CW_GML_OBJECT, "bldg", "consistsOfBuildingPart"},
    {"BuildingInstallation", "BuildingInstallation", CW_GML_OBJECT, "bldg", "outerBuildingInstallation",
     .has_curves = true},
    {"IntBuildingInstallation", "BuildingInstallation", CW_GML_OBJECT, "bldg", "interiorBuildingInstallation",
     .has_curves = true},
    {"Room", "BuildingRoom", CW_GML_OBJECT, "bldg", "interiorRoom"},
    {"BuildingRoom", "BuildingRoom", CW_GML_OBJECT},
    {"BuildingFurniture", "BuildingFurniture", CW_GML_OBJECT, "bldg", "interiorFurniture",
     .has_curves = true},
    {"BuildingConstructiveElement", "BuildingConstructiveElement", CW_GML_OBJECT, .has_curves = true},
    {"BuildingUnit", "BuildingUnit", CW_GML_OBJECT},
    {"Storey", "BuildingStorey", CW_GML_OBJECT},

    {"Bridge", "Bridge", CW_GML_OBJECT, "brid"},
    {"BridgePart", "BridgePart", CW_GML_OBJECT, "brid", "consistsOfBridgePart"},
    {"BridgeInstallation", "BridgeInstallation", CW_GML_OBJECT, "brid", "outerBridgeInstallation",
     .has_curves = true},
    {"IntBridgeInstallation", "BridgeInstallation", CW_GML_OBJECT, "brid", "interiorBridgeInstallation",
     .has_curves = true},
    {"BridgeConstructionElement", "BridgeConstructiveElement", CW_GML_OBJECT, "brid",
     "outerBridgeConstruction", .has_curves = true},
    {"BridgeConstructiveElement", "BridgeConstructiveElement", CW_GML_OBJECT, .has_curves = true},
    {"BridgeRoom", "BridgeRoom", CW_GML_OBJECT, "brid", "interiorBridgeRoom"},
    {"BridgeFurniture", "BridgeFurniture", CW_GML_OBJECT, "brid", "interiorFurniture", .has_curves = true},

    {"Tunnel", "Tunnel", CW_GML_OBJECT, "tun"},
    {"TunnelPart", "TunnelPart", CW_GML_OBJECT, "tun", "consistsOfTunnelPart"},
    {"TunnelInstallation", "TunnelInstallation", CW_GML_OBJECT, "tun", "outerTunnelInstallation",
     .has_curves = true},
    {"IntTunnelInstallation", "TunnelInstallation", CW_GML_OBJECT, "tun", "interiorTunnelInstallation",
     .has_curves = true},
    {"HollowSpace", "TunnelHollowSpace", CW_GML_OBJECT, "tun", "interiorHollowSpace"},
    {"TunnelFurniture", "TunnelFurniture", CW_GML_OBJECT, "tun", "interiorFurniture", .has_curves = true},
    {"TunnelConstructiveElement", "TunnelConstructiveElement", CW_GML_OBJECT, .has_curves = true},

    {"Road", "Road", CW_GML_OBJECT, "tran", .has_curves = true},
    {"Track", "Road", CW_GML_OBJECT, "tran", .has_curves = true},
    {"TransportationComplex", "Road", CW_GML_OBJECT, "tran", .has_curves = true},
    {"Railway", "Railway", CW_GML_OBJECT, "tran", .has_curves = true},
    {"Square", "TransportSquare", CW_GML_OBJECT, "tran", .has_curves = true},
    {"Waterway", "Waterway", CW_GML_OBJECT, .has_curves = true},
    {"Section", "Road", CW_GML_SPACE, .has_curves = true},
    {"Intersection", "Road", CW_GML_SPACE, .has_curves = true},
    {"TrafficSpace", "Road", CW_GML_SPACE, .has_curves = true},
    {"AuxiliaryTrafficSpace", "Road", CW_GML_SPACE, .has_curves = true},
    {"Hole", "Road", CW_GML_SPACE, .has_curves = true},

    {"CityFurniture", "CityFurniture", CW_GML_OBJECT, "frn", .has_curves = true},
    {"CityObjectGroup", "CityObjectGroup", CW_GML_OBJECT, "grp", .has_curves = true},
    {"LandUse", "LandUse", CW_GML_OBJECT, "luse"},
    {"OtherConstruction", "OtherConstruction", CW_GML_OBJECT, .has_curves = true},
    {"PlantCover", "PlantCover", CW_GML_OBJECT, "veg"},
    {"SolitaryVegetationObject", "SolitaryVegetationObject", CW_GML_OBJECT, "veg", .has_curves = true},
    {"WaterBody", "WaterBody", CW_GML_OBJECT, "wtr", .has_curves = true},

    {GENERIC, GENERIC, CW_GML_OBJECT, "gen", .has_curves = true},
    {"GenericOccupiedSpace", GENERIC, CW_GML_OBJECT, .has_curves = true},
    {"GenericUnoccupiedSpace", GENERIC, CW_GML_OBJECT, .has_curves = true},
    {"GenericLogicalSpace", GENERIC, CW_GML_OBJECT, .has_curves = true},
    {"ClearanceSpace", GENERIC, CW_GML_OBJECT, .has_curves = true},

    {"TINRelief", "TINRelief", CW_GML_OBJECT, "dem", "reliefComponent"},
    {"MassPointRelief", GENERIC, CW_GML_OBJECT, "dem", "reliefComponent", .has_curves = true},
    {"BreaklineRelief", GENERIC, CW_GML_OBJECT, "dem", "reliefComponent", .has_curves = true},
    {"RasterRelief", GENERIC, CW_GML_OBJECT, "dem", "reliefComponent"},
    {"ReliefFeature", GENERIC, CW_GML_RELIEF, "dem"},

    {"WallSurface", "WallSurface", CW_GML_SURFACE, NULL, "boundedBy"},
    {"RoofSurface", "RoofSurface", CW_GML_SURFACE, NULL, "boundedBy"},
    {"GroundSurface", "GroundSurface", CW_GML_SURFACE, NULL, "boundedBy"},
    {"ClosureSurface", "ClosureSurface", CW_GML_SURFACE, NULL, "boundedBy"},
    {"OuterCeilingSurface", "OuterCeilingSurface", CW_GML_SURFACE, NULL, "boundedBy"},
    {"OuterFloorSurface", "OuterFloorSurface", CW_GML_SURFACE, NULL, "boundedBy"},
    {"InteriorWallSurface", "InteriorWallSurface", CW_GML_SURFACE, NULL, "boundedBy"},
    {"CeilingSurface", "CeilingSurface", CW_GML_SURFACE, NULL, "boundedBy"},
    {"FloorSurface", "FloorSurface", CW_GML_SURFACE, NULL, "boundedBy"},
    {"Window", "Window", CW_GML_SURFACE, NULL, "opening"},
    {"Door", "Door", CW_GML_SURFACE, NULL, "opening"},
    {"WindowSurface", "Window", CW_GML_SURFACE},
    {"DoorSurface", "Door", CW_GML_SURFACE},
    {"WaterSurface", "WaterSurface", CW_GML_SURFACE, "wtr", "boundedBy"},
    {"WaterGroundSurface", "WaterGroundSurface", CW_GML_SURFACE, "wtr", "boundedBy"},
    {"WaterClosureSurface", "WaterClosureSurface", CW_GML_SURFACE, "wtr", "boundedBy"},
    {"TrafficArea", "TrafficArea", CW_GML_SURFACE, "tran", "trafficArea"},
    {"AuxiliaryTrafficArea", "AuxiliaryTrafficArea", CW_GML_SURFACE, "tran", "auxiliaryTrafficArea"},
    {"Marking", "TransportationMarking", CW_GML_SURFACE},
    {"HoleSurface", "TransportationHole", CW_GML_SURFACE},
    {"GenericThematicSurface", "+GenericThematicSurface", CW_GML_SURFACE},
};

const cw_gml_kind *cw_gml_kind_of_element(cw_span element) {
    for (size_t i = 0; i < CW_LENGTH(kinds); i++)
        if (cw_span_is(element, kinds[i].element))
            return &kinds[i];
    return NULL;
}

const cw_gml_kind *cw_gml_kind_of_type(cw_span type) {
    for (size_t i = 0; i < CW_LENGTH(kinds); i++)
        if (cw_span_is(type, kinds[i].type))
            return &kinds[i];
    return NULL;
}

cw_gml_value_kind cw_gml_value_kind_of(cw_span element) {
    static const struct {
        const char *element;
        cw_gml_value_kind kind;
    } values[] = {
        {"yearOfConstruction", CW_GML_NUMBER},
        {"yearOfDemolition", CW_GML_NUMBER},
        {"storeysAboveGround", CW_GML_NUMBER},
        {"storeysBelowGround", CW_GML_NUMBER},
        {"numberOfOccupants", CW_GML_NUMBER},
        {"sortKey", CW_GML_NUMBER},
        {"measuredHeight", CW_GML_LENGTH},
        {"height", CW_GML_LENGTH},
        {"averageHeight", CW_GML_LENGTH},
        {"minHeight", CW_GML_LENGTH},
        {"maxHeight", CW_GML_LENGTH},
        {"trunkDiameter", CW_GML_LENGTH},
        {"crownDiameter", CW_GML_LENGTH},
        {"rootBallDiameter", CW_GML_LENGTH},
        {"maxRootBallDepth", CW_GML_LENGTH},
        {"storeyHeightsAboveGround", CW_GML_LENGTHS},
        {"storeyHeightsBelowGround", CW_GML_LENGTHS},
        {"isMovable", CW_GML_TRUTH},
        {"isStructuralElement", CW_GML_TRUTH},
    };
    for (size_t i = 0; i < CW_LENGTH(values); i++)
        if (cw_span_is(element, values[i].element))
            return values[i].kind;
    return CW_GML_TEXT;
}
