/* What the writers of GeoJSON and TopoJSON share: the two differ only in how they give a path. */
#pragma once

#include "extract/extract.h"
#include "json/union.h"

typedef struct cw_map_writer cw_map_writer;

/* One for each batch. */
struct cw_map_writer {
    cw_warnings *warnings;
    /* Appends a line or a ring of a geometry. Points do not come here, nor does loose geometry. */
    void (*put_path)(cw_map_writer *writer, const cw_geometry *geometry, size_t first, size_t count);
    const char *paths_name;  /* of the member that holds them */
    const cw_span *reserved; /* the names that the format takes from a feature's further members */
    cw_text text;
    cw_json_tree tree;
    uint64_t solids, traits, instances, locations; /* that a map cannot hold */
};

/* Warns of what it has left out. */
void cw_map_writer_close(cw_map_writer *writer);

/* The members of a feature other than its type and geometry, and the members of its geometry. */
bool cw_map_put_description(cw_map_writer *writer, const cw_feature *feature);
bool cw_map_put_geometries(cw_map_writer *writer, const cw_feature *feature);

bool cw_map_has_geometry(const cw_feature *feature);

/* The members for the top of the file: "crs", "bbox" if an input had one, and the inputs' foreign members. */
bool cw_map_put_header(cw_extract *extract, const cw_span *reserved, cw_text *text);
