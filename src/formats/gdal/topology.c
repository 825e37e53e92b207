/* The merged cells as the layers node, edge and face. The key of a record, `id`, is that of its cell. */
#include "base/progress.h"
#include "catalogue/measures.h"
#include "formats/gdal/dataset.h"
#include "formats/gdal/gdal.h"
#include "formats/gdal/wkb.h"
#include "formats/mesh/losses.h"
#include "result/complex.h"
#include "result/faces.h"

enum { FROM_NODE, TO_NODE, LEFT_FACE, RIGHT_FACE, FACE_COUNT, EDGE_FIELDS };

/* The sorted sides take half of the memory, beside the join that finds the edges' ends. */
enum { SORTER_PARTS = 2 };

typedef struct {
    cw_extract *extract;
    cw_dataset dataset;
    OGRLayerH layer;
    cw_wkb_style style;
    cw_frame frame;
    cw_text wkb;
    cw_sorter *sides; /* by edge, the term of each face at it */
    cw_sorted side;   /* the next of those */
    cw_join ends;
    cw_words positions;
} topology;

static void close_topology(topology *out) {
    cw_dataset_close(&out->dataset);
    cw_free(out->wkb.items);
    cw_sorter_close(&out->sides);
    cw_join_close(&out->ends);
    cw_free(out->positions.items);
}

static bool add_layer(topology *out, const char *name, cw_geometry_kind kind) {
    const char *const options[] = {"FID=id", NULL};
    out->style.multi = kind == CW_SURFACES; /* a merge can pinch a face into several */
    out->layer = cw_dataset_add_layer(&out->dataset, name, cw_wkb_type(kind, out->style), options);
    return out->layer != NULL;
}

/* A field that is 0 stays null, apart from the count. */
static bool add_cell(topology *out, cw_gdal_scope *scope, uint64_t cell, const cw_geometry *geometry,
                     const uint64_t fields[EDGE_FIELDS]) {
    CW_SCOPED(cw_gdal_free_feature)
    OGRFeatureH record = cw_gdal.OGR_F_Create(cw_gdal.OGR_L_GetLayerDefn(out->layer));
    CW_TRY(cw_gdal_check(scope, record, "make a feature"));
    cw_gdal.OGR_F_SetFID(record, (GIntBig)cell + 1);
    for (int field = 0; fields && field < EDGE_FIELDS; field++)
        if (fields[field] > 0 || field == FACE_COUNT)
            cw_gdal.OGR_F_SetFieldInteger64(record, field, (GIntBig)fields[field]);
    cw_wkb_put(&out->wkb, geometry, out->style);
    return cw_dataset_add_record(scope, out->layer, record, &out->wkb);
}

static bool write_nodes(void *context, uint64_t first, size_t count, uint64_t *rows) {
    topology *out = context;
    cw_position *positions = (cw_position *)rows;
    if (out->frame.north_first)
        cw_swap_axes((double *)rows, count, sizeof *positions / sizeof(double));
    for (size_t i = 0; i < count; i++) {
        cw_geometry node = {CW_POINTS, .paths = {1, &(uint32_t){1}}, .points = positions[i].point};
        CW_TRY(add_cell(out, &out->dataset.scope, first + i, &node, NULL));
    }
    return cw_progress_advance(0);
}

static bool sort_sides(topology *out) {
    const cw_lists *faces = &cw_extract_cells(out->extract)->cells[2].chains;
    CW_AUTO_BATCH batch = {0};
    out->sides = cw_sorter_open(cw_extract_space(out->extract), SORTER_PARTS);
    CW_TRY(out->sides);
    for (uint64_t first = 0, end = cw_list_count(faces); first < end; first += batch.ends.count) {
        CW_TRY(cw_progress_advance(0));
        CW_TRY(cw_lists_measure(faces, first, end, cw_chunk_rows(cw_extract_space(out->extract)), &batch));
        CW_TRY(cw_lists_fill(faces, &batch));
        for (size_t face = 0, item = 0; face < batch.ends.count; face++)
            for (; item < batch.ends.items[face]; item++) {
                uint64_t term = batch.items.items[item];
                CW_TRY(cw_sorter_add(out->sides, cw_term_cell(term),
                                     cw_term(first + face, cw_term_is_negative(term)), "", 0));
            }
    }
    return cw_sorter_next(out->sides, &out->side);
}

/* A face lies to the left of the edges that run as it does. */
static bool find_faces(topology *out, uint64_t edge, uint64_t fields[EDGE_FIELDS]) {
    bool is_crowded = false;
    while (out->side.found && out->side.major == edge) {
        uint64_t *face = &fields[cw_term_is_negative(out->side.minor) ? RIGHT_FACE : LEFT_FACE];
        is_crowded |= *face > 0;
        *face = *face ? *face : cw_term_cell(out->side.minor) + 1;
        fields[FACE_COUNT]++;
        CW_TRY(cw_sorter_next(out->sides, &out->side));
    }
    if (is_crowded)
        cw_warn_count(
            cw_extract_warnings(out->extract),
            "# {edge has|edges have} several faces on one side, and the edge layer names only the first", 1);
    return true;
}

static bool write_edges(void *context, uint64_t first, size_t count, uint64_t *rows) {
    topology *out = context;
    CW_TRY(cw_join_load(&out->ends, 2 * first, 2 * count, rows, &out->positions));
    const cw_position *ends = (const cw_position *)out->positions.items;
    for (size_t i = 0; i < count; i++) {
        double points[6];
        memcpy(points, ends[2 * i].point, sizeof ends->point);
        memcpy(points + 3, ends[2 * i + 1].point, sizeof ends->point);
        if (out->frame.north_first)
            cw_swap_axes(points, 2, 3);
        cw_geometry edge = {CW_LINES, .paths = {1, &(uint32_t){2}}, .points = points};
        uint64_t fields[EDGE_FIELDS] = {[FROM_NODE] = rows[2 * i] + 1, [TO_NODE] = rows[2 * i + 1] + 1};
        CW_TRY(find_faces(out, first + i, fields));
        CW_TRY(add_cell(out, &out->dataset.scope, first + i, &edge, fields));
    }
    return cw_progress_advance(0);
}

static bool write_edge_layer(topology *out) {
    static const char *const names[EDGE_FIELDS] = {"from_node", "to_node", "left_face", "right_face",
                                                   "face_count"};
    cw_extract *extract = out->extract;
    CW_TRY(add_layer(out, "edge", CW_LINES));
    for (int index = 0; index < EDGE_FIELDS; index++) {
        OGRFieldDefnH field = cw_gdal.OGR_Fld_Create(names[index], OFTInteger64);
        OGRErr status = cw_gdal.OGR_L_CreateField(out->layer, field, false);
        cw_gdal.OGR_Fld_Destroy(field);
        CW_TRY(cw_gdal_check(&out->dataset.scope, status == OGRERR_NONE, "create a field"));
    }
    const cw_view *edges = &cw_extract_cells(extract)->cells[1].chains.items.view;
    CW_TRY(sort_sides(out));
    CW_TRY(cw_join_open(&out->ends, cw_extract_space(extract), edges, 0, CW_PLAIN_KEYS,
                        &cw_positions(cw_extract_cells(extract))->view));
    CW_TRY(cw_view_scan(edges, cw_extract_space(extract), 0, edges->rows, write_edges, out));
    cw_join_close(&out->ends);
    cw_sorter_close(&out->sides);
    return true;
}

static bool write_faces(void *context, cw_job *job, const cw_geometry *faces, cw_arena *arena) {
    (void)arena;
    topology *out = context;
    CW_AUTO_GDAL scope = {0};
    CW_TRY(cw_gdal_begin(&scope, cw_extract_warnings(out->extract)));
    CW_TRY(cw_gate_enter(job, 0));
    if (out->frame.north_first)
        cw_swap_axes(faces->points, faces->corner_count, 3);
    cw_geometry rest = *faces;
    for (size_t polygon = 0; polygon < faces->faces.count;) {
        uint64_t term = faces->face_terms[polygon];
        cw_geometry face = rest;
        for (face.faces.count = 0; polygon < faces->faces.count && faces->face_terms[polygon] == term;
             polygon++) {
            face.faces.count++;
            for (uint32_t rings = *rest.faces.sizes++; rings > 0; rings--)
                rest.points += 3 * (size_t)*rest.paths.sizes++;
        }
        CW_TRY(add_cell(out, &scope, cw_term_cell(term), &face, NULL));
    }
    cw_gate_leave(job, 0);
    return true;
}

bool cw_topology_write(const cw_export *export) {
    cw_extract *extract = export->extract;
    CW_SCOPED(close_topology) topology out = {extract};
    cw_box box;
    CW_TRY(cw_dataset_open(&out.dataset, export, "GPKG", ".gpkg"));
    CW_TRY(cw_extract_box(extract, &box));
    out.frame = *cw_extract_frame(extract);
    out.style.has_heights = box.least[2] < 0 || box.greatest[2] > 0;
    CW_TRY(cw_warn_of_losses(extract, CW_HOLDS_CRS, "left out what the topology cannot hold"));
    CW_TRY(cw_extract_warn_of_spoilt_polygons(extract));
    CW_TRY(add_layer(&out, "node", CW_POINTS));
    CW_TRY(cw_view_scan(&cw_positions(cw_extract_cells(extract))->view, cw_extract_space(extract), 0,
                        cw_rows(cw_positions(cw_extract_cells(extract))), write_nodes, &out));
    CW_TRY(write_edge_layer(&out));
    CW_TRY(add_layer(&out, "face", CW_SURFACES));
    CW_TRY(cw_faces_each(cw_extract_cells(extract), CW_FACE_POLYGONS, cw_extract_warnings(extract),
                         write_faces, &out));
    return cw_dataset_finish(&out.dataset, export->path);
}
