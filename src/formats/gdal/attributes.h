/* The records of a layer as the attributes of features. */
#pragma once

#include "formats/gdal/dbase.h"
#include "formats/gdal/declared.h"
#include "formats/gdal/texts.h"
#include "json/value.h"

typedef struct cw_attribute cw_attribute;

/* A zeroed one is ready once its texts are open. */
typedef struct {
    cw_texts texts;
    cw_dbase table;               /* open only for a Shapefile */
    CW_ARRAY(cw_attribute) items; /* of the layer at hand */
    cw_table_fields declared;     /* the same */
    const char *idle_fields;      /* names of those to leave out, separated by spaces; may be NULL */
    const char *layer_name;
    cw_arena names;
    cw_json_tree tree;
} cw_attributes;

void cw_attributes_free(cw_attributes *attributes);

/* Starts on a layer, and appends its fields to the array of a header. With a `layer_name`, each feature gets
 * that as an attribute too. */
bool cw_attributes_start(cw_attributes *attributes, OGRLayerH layer, const char *layer_name, cw_text *header);

/* Appends an object. */
bool cw_attributes_put(cw_attributes *attributes, OGRFeatureH record, cw_text *json);
