/* A snapshot is a feature's record and what a store keeps beside it. A revision is a byte that names members,
 * a layer, and the snapshot of a feature that has only those members. So both use the one encoding of
 * features, and cost a pass over what they hold. */
#include "model/revision.h"

#include "model/coding.h"
#include "model/family.h"
#include "model/record.h"

void cw_snapshot_take(const cw_feature *feature, cw_text *snapshot) {
    size_t corner_count = 0;
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (feature->geometries[i].role != CW_LOOSE)
            corner_count += feature->geometries[i].corner_count;
    cw_encode_number(snapshot, corner_count);
    cw_encode_number(snapshot, feature->place);

    /* The record's size is known only once it is written. */
    size_t size_at = snapshot->count;
    uint64_t size = 0;
    cw_put_bytes(snapshot, &size, sizeof size);
    cw_feature_encode(feature, snapshot);
    if (snapshot->failed)
        return;
    size = snapshot->count - size_at - sizeof size;
    memcpy(snapshot->items + size_at, &size, sizeof size);

    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        if (geometry->role == CW_LOOSE)
            continue;
        size_t corners = geometry->corners ? geometry->corner_count : 0;
        cw_encode_text(snapshot, (cw_span){.data = (const char *)geometry->points,
                                           .size = geometry->corner_count * sizeof(double[3])});
        cw_encode_text(
            snapshot, (cw_span){.data = (const char *)geometry->corners, .size = corners * sizeof(uint64_t)});
    }
}

bool cw_snapshot_restore(cw_span snapshot, cw_arena *arena, cw_feature *feature) {
    cw_decoding from = cw_start_decoding(snapshot, arena);
    size_t corner_count = cw_decode_number(&from);
    uint64_t place = cw_decode_number(&from);
    uint64_t size;
    memcpy(&size, from.at, sizeof size);
    cw_span record = {.data = from.at + sizeof size, .size = size};
    from.at = record.data + record.size;
    CW_TRY(cw_feature_decode(record, corner_count, arena, feature));
    feature->place = place;

    for (size_t i = 0; i < feature->geometry_count; i++) {
        cw_geometry *geometry = &feature->geometries[i];
        if (geometry->role == CW_LOOSE)
            continue;
        cw_span points = cw_decode_text(&from);
        cw_span corners = cw_decode_text(&from);
        geometry->points = cw_arena_copy(arena, points.data, points.size);
        CW_TRY(geometry->points);
        if (corners.size == 0)
            continue;
        geometry->corners = cw_arena_copy(arena, corners.data, corners.size);
        CW_TRY(geometry->corners);
    }
    return cw_finish_decoding(&from);
}

void cw_revision_encode(unsigned members, const cw_feature *revised, cw_text *revision) {
    cw_encode_number(revision, members);
    cw_encode_text(revision, revised->layer);
    cw_snapshot_take(revised, revision);
}

/* Leaves `from` at the snapshot. */
static cw_span decode_layer(cw_decoding *from) {
    cw_decode_number(from);
    return cw_decode_text(from);
}

cw_span cw_revised_layer(cw_span revision) {
    cw_decoding from = cw_start_decoding(revision, NULL);
    return cw_revises(revision, CW_REVISES_LAYER) ? decode_layer(&from) : CW_SPAN("");
}

static bool decode_revision(cw_span revision, cw_arena *arena, cw_feature *revised) {
    cw_decoding from = cw_start_decoding(revision, NULL);
    cw_span layer = decode_layer(&from);
    CW_TRY(cw_snapshot_restore((cw_span){.data = from.at, .size = (size_t)(from.end - from.at)}, arena,
                               revised));
    revised->layer = layer;
    return true;
}

static bool replace_geometries(cw_feature *feature, const cw_feature *revised, cw_arena *arena) {
    cw_geometry *geometries =
        cw_arena_array(arena, cw_geometry, revised->geometry_count + feature->geometry_count);
    CW_TRY(geometries);
    size_t count = 0;
    for (size_t i = 0; i < revised->geometry_count; i++) {
        geometries[count] = revised->geometries[i];
        geometries[count].corners = NULL;
        count += revised->geometries[i].role != CW_LOOSE;
    }
    feature->is_collection &= count > 1;
    for (size_t i = 0; i < feature->geometry_count; i++)
        if (feature->geometries[i].role == CW_LOOSE)
            geometries[count++] = feature->geometries[i];
    feature->geometries = geometries;
    feature->geometry_count = count;
    feature->has_collapsed = false;
    return true;
}

bool cw_feature_revise(cw_feature *feature, cw_arena *arena) {
    cw_span revision = feature->revision;
    if (revision.size == 0)
        return true;
    cw_feature revised;
    CW_TRY(decode_revision(revision, arena, &revised));
    if (cw_revises(revision, CW_REVISES_TYPE))
        feature->type = revised.type;
    if (cw_revises(revision, CW_REVISES_ATTRIBUTES))
        feature->attributes = revised.attributes;
    if (cw_revises(revision, CW_REVISES_LAYER))
        feature->layer = revised.layer;
    return !cw_revises(revision, CW_REVISES_GEOMETRY) || replace_geometries(feature, &revised, arena);
}

bool cw_family_revise_ids(cw_family family, cw_arena *arena) {
    bool has_new_ids = false;
    for (size_t i = 0; i < family.count; i++)
        has_new_ids |= cw_revises(family.features[i].revision, CW_REVISES_ID);
    if (!has_new_ids)
        return true;

    cw_span *ids = cw_arena_array(arena, cw_span, family.count);
    CW_TRY(ids);
    for (size_t i = 0; i < family.count; i++) {
        cw_feature *feature = &family.features[i];
        ids[i] = feature->id;
        if (!cw_revises(feature->revision, CW_REVISES_ID))
            continue;
        cw_feature revised;
        CW_TRY(decode_revision(feature->revision, arena, &revised));
        ids[i] = revised.id;
        feature->id_is_number = revised.id_is_number;
        feature->is_renamed = false;
    }
    return cw_family_set_ids(family, ids, arena);
}
