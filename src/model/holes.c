/* Finds holes that lie outside their outline. One probe clears an ordinary hole; only those that fail it are
 * probed at every corner. Each of the two rounds walks the outline once. */
#include "model/holes.h"

#include "base/array.h"
#include "model/plane.h"

typedef struct {
    CW_ARRAY(cw_probe) probes;
    CW_ARRAY(bool) is_inside; /* for each ring of the face */
} search;

static void free_search(search *work) {
    cw_free(work->probes.items);
    cw_free(work->is_inside.items);
}

typedef struct {
    const double *points;
    const uint32_t *sizes;
    size_t rings;
    cw_plane plane;
} face;

/* Probes the holes that are not known to be inside, at their first corners. */
static bool probe_holes(search *work, const face *holed, size_t most_corners) {
    work->probes.count = 0;
    const double *ring = holed->points;
    for (size_t i = 1; i < holed->rings; i++) {
        ring += 3 * (size_t)holed->sizes[i - 1];
        size_t corners = work->is_inside.items[i] ? 0 : CW_MIN(holed->sizes[i], most_corners);
        for (size_t corner = 0; corner < corners; corner++)
            CW_TRY(cw_push(&work->probes, cw_probe_on(holed->plane, ring, holed->sizes[i], corner, i)));
    }
    if (work->probes.count == 0)
        return true;
    cw_probes_sort(work->probes.items, work->probes.count);
    cw_probe_range level =
        cw_probes_test(work->probes.items, work->probes.count, holed->plane, holed->points, holed->sizes[0]);
    for (const cw_probe *probe = level.first; probe < level.end; probe++)
        work->is_inside.items[probe->owner] |= probe->is_inside;
    return true;
}

static bool search_face(search *work, const face *holed, bool *found) {
    CW_TRY(cw_resize(&work->is_inside, holed->rings));
    /* A ring of fewer than three corners has no area to be counted wrongly. */
    for (size_t i = 0; i < holed->rings; i++)
        work->is_inside.items[i] = holed->sizes[i] < 3;
    CW_TRY(probe_holes(work, holed, 1));
    CW_TRY(probe_holes(work, holed, SIZE_MAX));
    for (size_t i = 1; i < holed->rings; i++)
        *found |= !work->is_inside.items[i];
    return true;
}

bool cw_find_stray_hole(const cw_geometry *geometry, bool *found) {
    *found = false;
    if (geometry->kind < CW_SURFACES || geometry->paths.count == geometry->faces.count)
        return true;
    CW_SCOPED(free_search) search work = {0};
    face next = {.points = geometry->points, .sizes = geometry->paths.sizes};
    for (size_t i = 0; i < geometry->faces.count && !*found; i++) {
        next.rings = geometry->faces.sizes[i];
        if (next.rings > 1) {
            next.plane = geometry->upward ? CW_PLAN : cw_plane_of(next.points, next.sizes[0]);
            CW_TRY(search_face(&work, &next, found));
        }
        for (size_t ring = 0; ring < next.rings; ring++)
            next.points += 3 * (size_t)*next.sizes++;
    }
    return true;
}
