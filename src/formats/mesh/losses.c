#include "formats/mesh/losses.h"

#include <stdatomic.h>

#include "flow/ranges.h"
#include "model/crs.h"
#include "model/record.h"
#include "result/complex.h"

static const char *const names[] = {
    "ids",     "attributes",       "object types",      "relations",       "other members",
    "LoDs",    "templates",        "semantics",         "materials",       "textures",
    "normals", "reference system", "vertex properties", "face properties", "solids",
};

typedef struct {
    const cw_store *store;
    atomic_uint found;
} survey;

static unsigned traits_of(const cw_geometry *geometry) {
    unsigned found = geometry->lod.size ? CW_HOLDS_LODS : 0;
    if (geometry->role == CW_ANCHOR)
        found |= CW_HOLDS_TEMPLATES;
    else if (geometry->role == CW_LOOSE || geometry->members.size)
        found |= CW_HOLDS_MEMBERS;
    for (size_t i = 0; i < geometry->trait_count; i++)
        found |= (unsigned)CW_HOLDS_SEMANTICS << geometry->traits[i].kind;
    return found;
}

/* Every entity of a drawing has a layer, which is 0 unless the author chose one, and most have a handle,
 * which only numbers them. */
static bool is_plain_entity(cw_span attributes) {
    const cw_span start = CW_SPAN("{\"Layer\":\"0\",\"EntityHandle\":");
    if (attributes.size <= start.size || memcmp(attributes.data, start.data, start.size) != 0)
        return cw_span_is(attributes, "{\"Layer\":\"0\"}");
    return !memchr(attributes.data + start.size, ',', attributes.size - start.size);
}

static unsigned contents_of(const cw_feature *feature) {
    bool has_attributes = feature->attributes.size > 2 && !cw_span_is(feature->attributes, "null") &&
                          !is_plain_entity(feature->attributes);
    unsigned found = (feature->id.data ? CW_HOLDS_IDS : 0U) | (has_attributes ? CW_HOLDS_ATTRIBUTES : 0U) |
                     (feature->type.size ? CW_HOLDS_TYPES : 0U) |
                     (feature->members.size ? CW_HOLDS_MEMBERS : 0U) |
                     (feature->parents.count + feature->children.count ? CW_HOLDS_RELATIONS : 0U);
    for (size_t i = 0; i < feature->geometry_count; i++)
        found |= traits_of(&feature->geometries[i]);
    return found;
}

static bool survey_features(void *context, cw_range range, cw_list_batch *records) {
    survey *all = context;
    CW_AUTO_BATCH corners = {0};
    CW_SCOPED(cw_arena_free) cw_arena arena = {0};
    unsigned found = 0;
    for (uint64_t number = range.first; number < range.end; number++) {
        if (number >= corners.first + corners.ends.count)
            CW_TRY(cw_lists_measure(&all->store->corners, number, range.end, SIZE_MAX - 1, &corners));
        cw_feature feature;
        CW_TRY(cw_feature_decode(cw_list_bytes(records, number - range.first),
                                 cw_list_size(&corners, number - corners.first), &arena, &feature));
        found |= contents_of(&feature);
        cw_arena_clear(&arena);
    }
    all->found |= found;
    return true;
}

static unsigned properties_of(const cw_store *store) {
    return (cw_item_count(&store->vertex_properties) ? CW_HOLDS_VERTEX_PROPERTIES : 0U) |
           (cw_item_count(&store->face_properties) ? CW_HOLDS_FACE_PROPERTIES : 0U);
}

/* Plain GeoJSON spells out none. It is in longitude and latitude if its coordinates fit, and else in none. */
static bool find_system(const cw_store *store, bool *has_system) {
    CW_SCOPED(cw_arena_free) cw_arena arena = {0};
    cw_span spelling;
    CW_TRY(cw_store_crs(store, &arena, &spelling));
    *has_system = spelling.size > 0 || store->manifest.geographic;
    return true;
}

bool cw_survey_contents(const cw_store *store, unsigned *found) {
    survey all = {store};
    CW_TRY(cw_lists_in_chunks(&store->space, &store->features, 0, survey_features, &all));
    bool has_system;
    CW_TRY(find_system(store, &has_system));
    uint64_t own = all.found | (has_system ? CW_HOLDS_CRS : 0U) | properties_of(store) |
                   (cw_result_count(store, 3) ? CW_HOLDS_SOLIDS : 0U);
    CW_TRY(cw_team_reduce(store->space.team, CW_UNION, &own, 1));
    *found = (unsigned)own;
    return true;
}

bool cw_warn_of_lost(cw_store *store, unsigned lost, const char *message) {
    CW_AUTO cw_text list = {0};
    for (size_t i = 0; i < CW_LENGTH(names); i++)
        if (lost >> i & 1)
            cw_put_format(&list, "%s%s", list.count ? ", " : "", names[i]);
    if (list.count)
        cw_warn_about(&store->warnings, message, cw_text_span(&list));
    return !list.failed;
}

bool cw_warn_of_losses(cw_store *store, unsigned held, const char *message) {
    unsigned found;
    return cw_survey_contents(store, &found) && cw_warn_of_lost(store, found & ~held, message);
}

bool cw_warn_of_free_cells(cw_store *store, unsigned dimension, const char *message) {
    CW_AUTO_COLUMN cells = {0};
    CW_TRY(cw_free_cells(store, dimension, &cells));
    cw_warn_count(&store->warnings, message, cw_rows(&cells));
    return true;
}

bool cw_warn_of_lost_properties(cw_store *store, const char *message) {
    uint64_t found = properties_of(store);
    return cw_team_reduce(store->space.team, CW_UNION, &found, 1) &&
           cw_warn_of_lost(store, (unsigned)found, message);
}
