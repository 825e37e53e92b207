#include "analysis/contacts.h"

#include "analysis/overlay.h"
#include "analysis/space.h"
#include "catalogue/measures.h"
#include "result/complex.h"
#include "result/features.h"
#include "spatial/pairs.h"

#define LEAST_OPPOSITION 0.9962 /* the cosine of 5° */
#define ROUNDING 0x1p-48

enum { LOD_BITS = 16 };

/* The touches take a quarter of the memory, beside the search for pairs of faces. */
enum { TOUCHES_PARTS = 4 };

/* Who a face belongs to. The two texts follow it, padded to whole words. */
typedef struct {
    uint64_t feature, family;
    uint64_t lod_rank; /* the feature's first geometry with this level of detail */
    uint64_t lod_size, id_size;
} owner;

static size_t padded(size_t bytes) { return CW_DIVIDE_UP(bytes, sizeof(uint64_t)) * sizeof(uint64_t); }

static size_t size_of_owner(const owner *of) { return sizeof *of + padded(of->lod_size + of->id_size); }

static const void *after_owner(const owner *of) { return (const char *)of + size_of_owner(of); }

static cw_span lod_of(const owner *of) { return (cw_span){(const char *)(of + 1), of->lod_size}; }

static cw_span id_of(const owner *of) { return (cw_span){lod_of(of).data + of->lod_size, of->id_size}; }

static cw_contact_side side_of(const owner *of) { return (cw_contact_side){of->feature, of->family}; }

/* The owner's texts follow it, then the sizes of its rings padded to whole words, then its points. */
typedef struct {
    cw_boxed head;
    uint64_t term, ring_count;
    double normal[3], area;
    owner owner;
} face;

static cw_polygon polygon_of(const face *of) {
    const uint32_t *sizes = after_owner(&of->owner);
    const double *points = (const double *)((const char *)sizes + padded(of->ring_count * sizeof *sizes));
    return (cw_polygon){of->ring_count, sizes, points, {of->normal[0], of->normal[1], of->normal[2]}};
}

/* What two faces add to a contact. The two owners follow it. */
typedef struct {
    double area, congruent;
} touch;

struct cw_contacts {
    cw_metric metric;
    double reach;
    cw_pairs faces;
    cw_overlay *overlay;
    cw_sorter *touches;
    cw_sorted ahead;
    cw_text record;
};

static void pad(cw_text *record) {
    cw_put_bytes(record, &(uint64_t){0}, padded(record->count) - record->count);
}

/* Sets the normal, the area and the box, from rings that are embedded. */
static void measure_face(face *measured, const uint32_t *sizes, const double *points, bool upward) {
    cw_ring_normal(points, sizes[0], measured->normal);
    double length = sqrt(cw_dot(measured->normal, measured->normal));
    for (int axis = 0; axis < 3; axis++)
        measured->normal[axis] /= upward ? -length : length;
    measured->area = length / 2;
    measured->head.box = CW_EMPTY_BOX;
    cw_box_include(&measured->head.box, points, sizes[0]);
    for (size_t ring = 1; ring < measured->ring_count; ring++) {
        double normal[3];
        points += 3 * (size_t)sizes[ring - 1];
        cw_ring_normal(points, sizes[ring], normal);
        measured->area -= sqrt(cw_dot(normal, normal)) / 2;
    }
}

static bool add_faces(cw_contacts *contacts, const cw_feature *feature, const cw_feature *root,
                      size_t index) {
    const cw_geometry *geometry = &feature->geometries[index];
    owner of = {feature->number, root->number, 0, geometry->lod.size, feature->id.size};
    while (!cw_span_equal(feature->geometries[of.lod_rank].lod, geometry->lod))
        of.lod_rank++;
    const uint32_t *sizes = geometry->paths.sizes;
    double *points = geometry->points;
    cw_text *record = &contacts->record;
    for (size_t i = 0; i < geometry->faces.count; i++) {
        face added = {
            {.group = feature->number}, geometry->face_terms[i], geometry->faces.sizes[i], .owner = of};
        size_t corners = 0;
        for (size_t ring = 0; ring < added.ring_count; ring++)
            corners += sizes[ring];
        cw_ring_normal(points, sizes[0], added.normal);
        bool turned = geometry->upward && added.normal[2] < 0;
        cw_metric_embed(&contacts->metric, points, corners, 3);
        measure_face(&added, sizes, points, turned);
        cw_box_widen(&added.head.box, contacts->reach / 2);
        record->count = 0;
        cw_put_bytes(record, &added, sizeof added);
        cw_put_span(record, geometry->lod);
        cw_put_span(record, feature->id);
        pad(record);
        cw_put_bytes(record, sizes, added.ring_count * sizeof *sizes);
        pad(record);
        cw_put_bytes(record, points, 3 * corners * sizeof *points);
        CW_TRY(!record->failed);
        CW_TRY(!(added.area > 0) || cw_pairs_add(&contacts->faces, (cw_boxed *)record->items, record->count));
        sizes += added.ring_count;
        points += 3 * corners;
    }
    return true;
}

static bool add_batch(void *context, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    for (size_t i = 0; i < batch->families.count; i++) {
        const cw_feature *first = batch->families.items[i].features, *root = first;
        const cw_feature *end = first + batch->families.items[i].count;
        while (root + 1 < end && root->parents.count)
            root++;
        for (const cw_feature *feature = first; feature < end; feature++)
            for (size_t k = 0; k < feature->geometry_count; k++)
                if (feature->geometries[k].role == CW_OWN && feature->geometries[k].kind >= CW_SURFACES)
                    CW_TRY(add_faces(context, feature, root, k));
    }
    return true;
}

static bool measure_touch(cw_contacts *contacts, const face *a, const face *b, touch *measured) {
    if (cw_term_cell(a->term) == cw_term_cell(b->term)) {
        *measured = (touch){a->area, a->area};
        return true;
    }
    cw_polygon first = polygon_of(a), second = polygon_of(b);
    *measured = (touch){0, 0};
    CW_TRY(cw_overlay_area(contacts->overlay, &first, &second, contacts->reach, &measured->area));
    /* Faces that meet along an edge overlap by rounding alone. */
    if (measured->area < 1e-7 * fmin(a->area, b->area))
        measured->area = 0;
    return true;
}

static bool try_faces(void *context, const cw_boxed *one, const cw_boxed *other) {
    cw_contacts *contacts = context;
    const face *a = (const face *)(one->group < other->group ? one : other);
    const face *b = (const face *)(one->group < other->group ? other : one);
    if (cw_dot(a->normal, b->normal) > -LEAST_OPPOSITION ||
        !cw_span_equal(lod_of(&a->owner), lod_of(&b->owner)))
        return true;
    touch measured;
    if (!measure_touch(contacts, a, b, &measured))
        return cw_fail_at("features \"%.*s\" and \"%.*s\"", CW_SHOW(id_of(&a->owner)),
                          CW_SHOW(id_of(&b->owner)));
    if (measured.area == 0)
        return true;
    cw_text *record = &contacts->record;
    record->count = 0;
    cw_put_bytes(record, &measured, sizeof measured);
    cw_put_bytes(record, &a->owner, size_of_owner(&a->owner));
    cw_put_bytes(record, &b->owner, size_of_owner(&b->owner));
    uint64_t minor = b->owner.feature << LOD_BITS | a->owner.lod_rank % (1 << LOD_BITS);
    return !record->failed &&
           cw_sorter_add(contacts->touches, a->owner.feature, minor, record->items, record->count);
}

static bool add_features(cw_contacts *contacts, cw_store *store) {
    CW_AUTO_FEATURES *reader = cw_result_features(store, (cw_feature_request){.terms = CW_ALL_TERMS});
    return reader && cw_features_each(reader, 1, add_batch, contacts);
}

static bool search(cw_contacts *contacts, cw_store *store) {
    cw_box extent;
    bool complete;
    CW_TRY(cw_require_finished(store) && cw_metric_of(store, &contacts->metric));
    CW_TRY(cw_embedded_extent(store, &contacts->metric, &extent));
    contacts->reach = contacts->metric.epsilon;
    for (int axis = 0; axis < 3 && cw_rows(cw_positions(cw_result(store))); axis++)
        contacts->reach += ROUNDING * fmax(fabs(extent.least[axis]), fabs(extent.greatest[axis]));
    CW_TRY(contacts->overlay = cw_overlay_open());
    CW_TRY(cw_pairs_open(&contacts->faces, cw_store_space(store), &extent) && add_features(contacts, store));
    CW_TRY(contacts->touches = cw_sorter_open(cw_store_space(store), TOUCHES_PARTS));
    CW_TRY(cw_pairs_each(&contacts->faces, 1, try_faces, contacts, &complete));
    CW_TRY(complete ||
           cw_fail("thousands of faces of different features lie in one place, too many to overlay "
                   "pair by pair; leave out repeated geometry, or lower epsilon"));
    return cw_sorter_next(contacts->touches, &contacts->ahead);
}

cw_contacts *cw_contacts_open(cw_store *store) {
    cw_contacts *contacts = cw_allocate_zeroed(sizeof *contacts);
    if (contacts && !search(contacts, store))
        cw_contacts_close(&contacts);
    return contacts;
}

void cw_contacts_close(cw_contacts **contacts) {
    if (!*contacts)
        return;
    cw_pairs_close(&(*contacts)->faces);
    cw_overlay_close(&(*contacts)->overlay);
    cw_sorter_close(&(*contacts)->touches);
    cw_free((*contacts)->record.items);
    cw_free(*contacts);
    *contacts = NULL;
}

bool cw_contacts_next(cw_contacts *contacts, cw_contact *contact, bool *found) {
    cw_sorted *ahead = &contacts->ahead, first = *ahead;
    *found = first.found;
    if (!first.found)
        return true;
    contacts->record.count = 0;
    cw_put_bytes(&contacts->record, first.data, first.size);
    CW_TRY(!contacts->record.failed);
    const owner *a = (const owner *)(contacts->record.items + sizeof(touch));
    *contact = (cw_contact){side_of(a), side_of(after_owner(a)), lod_of(a)};
    while (ahead->found && ahead->major == first.major && ahead->minor == first.minor) {
        contact->area += ((const touch *)ahead->data)->area;
        contact->congruent += ((const touch *)ahead->data)->congruent;
        CW_TRY(cw_sorter_next(contacts->touches, ahead));
    }
    return true;
}
