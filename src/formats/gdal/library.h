/* GDAL, loaded with only the drivers that are used and without the network. Call it as `cw_gdal.FUNCTION`
 * within a scope. */
#pragma once

#include <cpl_conv.h>
#include <cpl_http.h>
#include <cpl_minixml.h>
#include <gdal.h>
#include <ogr_api.h>
#include <ogr_srs_api.h>

#include "base/library.h"
#include "base/warnings.h"

/* GDAL declares these only for C++. */
void RegisterOGRDXF(void);
void RegisterOGRFlatGeobuf(void);
void RegisterOGRGeoPackage(void);
void RegisterOGRShape(void);

/* clang-format off */
#define CW_GDAL_SYMBOLS(X) \
    X(CPLDestroyXMLNode) X(CPLGetXMLValue) X(CPLParseXMLFile) X(CPLSerializeXMLTreeToFile) X(CPLSetXMLValue) \
    X(CSLDestroy) X(GDALDatasetGetRelationshipNames) X(OGR_F_GetFieldAsDoubleList) \
    X(OGR_F_GetFieldAsInteger64List) X(OGR_F_GetFieldAsIntegerList) X(OGR_F_GetFieldAsStringList) \
    X(CPLCalloc) X(CPLGetErrorHandlerUserData) X(CPLHTTPSetFetchCallback) X(CPLHexToBinary) X(CPLIsUTF8) \
    X(CPLPopErrorHandler) X(CPLPushErrorHandlerEx) X(CPLSetConfigOption) X(CPLStrdup) X(GDALClose) \
    X(GDALCreate) X(GDALDatasetCommitTransaction) X(GDALDatasetCreateLayer) X(GDALDatasetGetLayer) \
    X(GDALDatasetGetLayerByName) X(GDALDatasetGetLayerCount) X(GDALDatasetStartTransaction) \
    X(GDALDatasetTestCapability) X(GDALGetDriverByName) X(GDALOpenEx) \
    X(OCTDestroyCoordinateTransformation) X(OCTNewCoordinateTransformation) X(OCTTransform) \
    X(OCTCoordinateTransformationOptionsSetBallparkAllowed) X(OCTDestroyCoordinateTransformationOptions) \
    X(OCTNewCoordinateTransformationEx) X(OCTNewCoordinateTransformationOptions) X(OSRGetAxesCount) \
    X(OSRIsGeocentric) X(OSRGetAxis) X(OSRGetAuthorityName) \
    X(OGR_FD_GetFieldCount) X(OGR_FD_GetFieldDefn) X(OGR_F_Create) X(OGR_F_Destroy) \
    X(OGR_F_GetFieldAsBinary) X(OGR_F_GetFieldAsDateTimeEx) X(OGR_F_GetFieldAsDouble) \
    X(OGR_F_GetFieldAsInteger64) X(OGR_F_GetFieldAsString) \
    X(OGR_F_GetFieldIndex) X(OGR_F_GetGeometryRef) X(OGR_F_IsFieldSetAndNotNull) X(OGR_F_SetFID) \
    X(OGR_F_SetFieldBinary) X(OGR_F_SetFieldDouble) X(OGR_F_SetFieldInteger64) X(OGR_F_SetFieldString) \
    X(OGR_F_SetGeometryDirectly) X(OGR_Fld_Create) X(OGR_Fld_Destroy) X(OGR_Fld_GetNameRef) \
    X(OGR_Fld_GetSubType) X(OGR_Fld_GetType) X(OGR_Fld_GetWidth) X(OGR_Fld_SetPrecision) \
    X(OGR_Fld_SetSubType) X(OGR_Fld_SetWidth) X(OGR_GT_Flatten) X(OGR_GT_SetZ) X(OGR_G_CreateFromWkbEx) \
    X(OGR_G_DestroyGeometry) X(OGR_G_GetDimension) X(OGR_G_GetGeometryCount) X(OGR_G_GetGeometryRef) \
    X(OGR_G_GetGeometryType) X(OGR_G_GetLinearGeometry) X(OGR_G_GetPointCount) X(OGR_G_GetPoints) \
    X(OGR_G_HasCurveGeometry) X(OGR_G_Is3D) X(OGR_G_IsEmpty) X(OGR_G_IsMeasured) X(OGR_L_CreateFeature) \
    X(OGR_L_CreateField) X(OGR_L_GetFeatureCount) X(OGR_L_GetGeomType) X(OGR_L_GetLayerDefn) \
    X(OGR_L_GetName) X(OGR_L_GetNextFeature) X(OGR_L_GetSpatialRef) X(OSRClone) X(OSRExportToWktEx) \
    X(OSRFindMatches) X(OSRFreeSRSArray) X(OSRGetAuthorityCode) X(OSRGetName) X(OSRImportFromWkt) \
    X(OSRNewSpatialReference) X(OSRRelease) X(OSRSetAxisMappingStrategy) X(OSRSetFromUserInput) \
    X(OSRSetPROJEnableNetwork) X(RegisterOGRDXF) X(RegisterOGRFlatGeobuf) X(RegisterOGRGeoPackage) \
    X(RegisterOGRShape) X(VSIFree) \
    X(GDALDatasetExecuteSQL) X(GDALDatasetReleaseResultSet) X(GDALGetMetadataItem) X(OGR_F_GetFID) \
    X(OGR_Fld_GetDomainName) X(OGR_L_GetFIDColumn) \
    X(OGR_FD_GetGeomFieldDefn) X(OGR_F_SetFieldNull) X(OGR_Fld_GetAlternativeNameRef) X(OGR_Fld_GetDefault) \
    X(OGR_Fld_GetPrecision) X(OGR_Fld_IsNullable) X(OGR_Fld_IsUnique) X(OGR_Fld_SetAlternativeName) \
    X(OGR_Fld_SetDefault) X(OGR_Fld_SetNullable) X(OGR_Fld_SetUnique) X(OGR_GFld_IsNullable) \
    X(OGR_GT_HasZ) X(OGR_L_GetGeometryColumn) \
    X(OGR_G_Area) X(OGR_G_IsValid) X(OGR_G_MakeValid) X(OGR_G_RemoveLowerDimensionSubGeoms) \
    X(OGR_G_SymDifference) X(OGR_G_Union)
/* clang-format on */

typedef struct {
    CW_GDAL_SYMBOLS(CW_SYMBOL_POINTER)
} cw_gdal_functions;

extern cw_gdal_functions cw_gdal;

/* While a scope lasts, GDAL's warnings on this thread become the store's, and its first error is kept. */
typedef struct {
    cw_warnings *warnings;
    bool failed;
    char failure[512];
} cw_gdal_scope;

bool cw_gdal_begin(cw_gdal_scope *scope, cw_warnings *warnings);

/* Registers a driver that some builds of GDAL lack, by the name of the function that does so. */
bool cw_gdal_add_driver(const char *function);

/* Harmless on a zeroed scope. */
void cw_gdal_end(cw_gdal_scope *scope);
#define CW_AUTO_GDAL CW_SCOPED(cw_gdal_end) cw_gdal_scope

/* Fails as "GDAL cannot ACTION: its error", unless `worked` and there was no error since the last check.
 * Drivers often report damage only as an error on the side. */
bool cw_gdal_check(cw_gdal_scope *scope, bool worked, const char *action);

/* For CW_SCOPED; all take a pointer to NULL. */
void cw_gdal_close_dataset(GDALDatasetH *dataset);
void cw_gdal_free_feature(OGRFeatureH *feature);
void cw_gdal_free_geometry(OGRGeometryH *geometry);
void cw_gdal_free_system(OGRSpatialReferenceH *system);
