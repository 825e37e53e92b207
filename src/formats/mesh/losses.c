#include "formats/mesh/losses.h"

#include <stdatomic.h>

#include "catalogue/measures.h"
#include "external/ranges.h"
#include "model/record.h"
#include "result/complex.h"

static const char *const names[] = {
    "ids",     "attributes",       "object types",      "relations",       "other JSON members",
    "LoDs",    "templates",        "semantics",         "materials",       "textures",
    "normals", "reference system", "vertex properties", "face properties", "solids",
};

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

static bool survey_batch(void *all_found, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    unsigned found = 0;
    CW_EACH_FEATURE (feature, batch)
        found |= contents_of(feature);
    *(atomic_uint *)all_found |= found;
    return true;
}

static unsigned properties_of(const cw_extract *extract) {
    if (!cw_extract_is_whole(extract))
        return 0;
    return (cw_item_count(cw_extract_properties(extract, 0)) ? CW_HOLDS_VERTEX_PROPERTIES : 0U) |
           (cw_item_count(cw_extract_properties(extract, 2)) ? CW_HOLDS_FACE_PROPERTIES : 0U);
}

/* The solids of a part are those of its features, and the featureless ones. */
static bool note_solids(void *has_solids, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    CW_EACH_FEATURE (feature, batch)
        for (size_t i = 0; i < feature->geometry_count; i++)
            if (feature->geometries[i].solids.count > 0)
                *(atomic_bool *)has_solids = true;
    return true;
}

static bool find_solids(cw_extract *extract, atomic_bool *has_solids) {
    *has_solids = cw_cell_count(cw_result(cw_extract_store(extract)), CW_SOLIDS) > 0;
    if (!*has_solids || cw_extract_is_whole(extract))
        return true;
    *has_solids = false;
    CW_AUTO_FEATURES *features = cw_extract_features(extract, CW_WITH_FEATURELESS_CELLS | CW_WITHOUT_POINTS);
    CW_TRY(features);
    return cw_features_each(features, cw_extract_space(extract)->threads, note_solids, has_solids);
}

/* Plain GeoJSON spells out none. It is in longitude and latitude if its coordinates fit, and else in none. */
static bool find_system(cw_extract *extract, bool *has_system) {
    CW_SCOPED(cw_arena_free) cw_arena arena = {0};
    cw_span spelling;
    CW_TRY(cw_extract_crs(extract, &arena, &spelling));
    *has_system = spelling.size > 0 || cw_extract_frame(extract)->geographic;
    return true;
}

bool cw_survey_contents(cw_extract *extract, unsigned *found) {
    atomic_uint of_features = 0;
    atomic_bool has_solids;
    CW_AUTO_FEATURES *features = cw_extract_features(extract, CW_WITHOUT_POINTS);
    CW_TRY(features);
    CW_TRY(cw_features_each(features, cw_extract_space(extract)->threads, survey_batch, &of_features));
    CW_TRY(find_solids(extract, &has_solids));

    bool has_crs;
    CW_TRY(find_system(extract, &has_crs));
    uint64_t own = of_features | properties_of(extract) | (has_crs ? CW_HOLDS_CRS : 0U) |
                   (has_solids ? CW_HOLDS_SOLIDS : 0U);
    CW_TRY(cw_team_reduce(cw_extract_team(extract), CW_UNION, &own, 1));
    *found = (unsigned)own;
    return true;
}

bool cw_warn_of_lost(cw_extract *extract, unsigned lost, const char *message) {
    CW_AUTO cw_text list = {0};
    for (size_t i = 0; i < CW_LENGTH(names); i++)
        if (lost >> i & 1)
            cw_put_format(&list, "%s%s", list.count ? ", " : "", names[i]);
    if (list.count)
        cw_warn_about(cw_extract_warnings(extract), message, cw_text_span(&list));
    return !list.failed;
}

bool cw_warn_of_losses(cw_extract *extract, unsigned held, const char *message) {
    unsigned found;
    return cw_survey_contents(extract, &found) && cw_warn_of_lost(extract, found & ~held, message);
}

bool cw_warn_of_maximal_cells(cw_extract *extract, unsigned dimension, const char *message) {
    CW_AUTO_COLUMN cells = {0};
    CW_TRY(cw_list_maximal_cells(cw_extract_cells(extract), dimension, &cells));
    cw_warn_count(cw_extract_warnings(extract), message, cw_rows(&cells));
    return true;
}

bool cw_warn_of_lost_properties(cw_extract *extract, const char *message) {
    uint64_t found = properties_of(extract);
    CW_TRY(cw_team_reduce(cw_extract_team(extract), CW_UNION, &found, 1));
    return cw_warn_of_lost(extract, (unsigned)found, message);
}
