/* A sequence is written family by family. A document streams its objects first; what they refer to waits
 * in scratch lists, except for the merged vertices, whose numbers are their indices. */
#include "json/write.h"
#include "external/ranges.h"
#include "formats/cityjson/cityjson.h"
#include "formats/cityjson/put_object.h"
#include "formats/mesh/losses.h"
#include "formats/mesh/unused.h"
#include "model/family.h"
#include "result/heights.h"
#include "json/items.h"

enum { NUMBERING_GATE = 1 };

typedef struct {
    const cw_export *export;
    cw_json_list_writer list;
    cw_city_header header;
    uint64_t free_number;
    cw_lists waiting[CW_CITY_LISTS];
} city_output;

static void close_output(city_output *to) {
    cw_city_header_close(&to->header);
    for (size_t kind = 0; kind < CW_CITY_LISTS; kind++)
        cw_lists_close(&to->waiting[kind]);
}

static bool open_output(city_output *to, cw_text *text) {
    to->list.output = cw_outputs_add(to->export->outputs, to->export->path);
    CW_TRY(to->list.output);
    CW_TRY(cw_warn_of_lost_properties(to->export->extract, "left out what CityJSON cannot hold"));
    CW_TRY(cw_note_unused_vertices(to->export->extract));
    return cw_city_header_open(&to->header, to->export) && cw_city_header_put(&to->header, text);
}

static bool count_nameless(void *count, cw_job *job, cw_feature_batch *batch) {
    (void)job;
    *(_Atomic uint64_t *)count += cw_city_count_nameless(batch);
    return true;
}

/* In a team, a rank's numbers follow those of the ranks before it, section by section. */
static bool find_free_numbers(city_output *to, uint64_t firsts[CW_FEATURE_SECTIONS]) {
    cw_extract *extract = to->export->extract;
    const cw_team *team = cw_extract_team(extract);
    CW_AUTO_FEATURES *features = cw_extract_features(extract, team ? CW_WITH_FEATURELESS_CELLS : 0);
    CW_TRY(features);
    CW_TRY(cw_city_find_free_number(features, cw_extract_space(extract)->threads, &to->free_number));
    CW_TRY(cw_team_reduce(team, CW_GREATEST, &to->free_number, 1));
    for (unsigned section = 0; team && section < CW_FEATURE_SECTIONS; section++) {
        _Atomic uint64_t nameless = 0;
        cw_share numbers;
        CW_TRY(cw_features_each_in(features, section, cw_extract_space(extract)->threads, count_nameless,
                                   &nameless));
        CW_TRY(cw_team_share(team, nameless, &numbers));
        firsts[section] = to->free_number + numbers.first;
        to->free_number += numbers.total;
    }
    return true;
}

static bool write_features(city_output *to, cw_feature_step step) {
    cw_extract *extract = to->export->extract;
    uint64_t firsts[CW_FEATURE_SECTIONS] = {0};
    CW_TRY(!to->header.has_other_formats || find_free_numbers(to, firsts));
    CW_AUTO_FEATURES *features = cw_extract_features(extract, CW_WITH_FEATURELESS_CELLS | CW_WITH_WARNINGS);
    CW_TRY(features);
    for (unsigned section = 0; section < CW_FEATURE_SECTIONS; section++) {
        if (cw_extract_team(extract))
            to->free_number = firsts[section];
        CW_TRY(cw_features_each_in(features, section, cw_extract_space(extract)->threads, step, to));
        CW_TRY(cw_output_collect(to->list.output, 0));
    }
    return true;
}

/* With `stay`, the caller has to leave the gate. */
static bool enter_and_name(city_output *to, cw_job *job, cw_feature_batch *batch, bool stay) {
    size_t nameless = cw_city_count_nameless(batch);
    CW_TRY(cw_gate_enter(job, NUMBERING_GATE));
    uint64_t first = to->free_number;
    to->free_number += nameless;
    if (!stay)
        cw_gate_leave(job, NUMBERING_GATE);
    return !nameless || cw_city_name_features(batch, first);
}

static bool put_line(cw_city_object_writer *writer, cw_family family, cw_arena *arena) {
    cw_text *text = &writer->geometries.text;
    cw_city_lists *lists = writer->geometries.lists;
    CW_TRY(cw_family_link_groups(family, arena));
    size_t root = 0;
    while (root < family.count && family.features[root].parents.count)
        root++;
    cw_put(text, "{\"type\":\"CityJSONFeature\",\"id\":");
    cw_json_put_string(text, family.features[root < family.count ? root : 0].id);
    cw_put(text, ",\"CityObjects\":{");
    cw_city_lists_clear(lists);
    for (size_t i = 0; i < family.count; i++) {
        cw_json_put_comma(text);
        CW_TRY(cw_city_put_object(writer, &family.features[i], arena));
    }
    cw_put_char(text, '}');
    cw_city_put_list(text, "vertices", &lists->of[CW_CITY_VERTICES].items);
    cw_city_put_appearance(text, lists, (cw_span){0});
    cw_put(text, "}\n");
    return true;
}

static bool write_lines(void *context, cw_job *job, cw_feature_batch *batch) {
    city_output *to = context;
    CW_SCOPED(cw_city_lists_free) cw_city_lists lists = {0};
    CW_SCOPED(cw_city_object_writer_free)
    cw_city_object_writer writer = {
        {cw_extract_warnings(to->export->extract), to->export->location, &lists}, &to->header, true};
    CW_TRY(!to->header.has_other_formats || enter_and_name(to, job, batch, false));
    for (size_t i = 0; i < batch->families.count; i++)
        CW_TRY(!batch->families.items[i].count || put_line(&writer, batch->families.items[i], &batch->arena));
    return cw_output_write(to->list.output, job, &writer.geometries.text);
}

bool cw_cityjsonseq_write(const cw_export *export) {
    CW_SCOPED(close_output) city_output to = {export};
    CW_AUTO cw_text text = {0}, themes = {0};
    CW_TRY(open_output(&to, &text));
    cw_json_union_put(&to.header.themes, &themes);
    cw_city_put_appearance(&text, &to.header.lists, cw_text_span(&themes));
    cw_put(&text, ",\"CityObjects\":{},\"vertices\":[]}\n");
    CW_TRY(!themes.failed);
    CW_TRY(cw_output_write(to.list.output, NULL, &text));
    return write_features(&to, write_lines);
}

static bool adds_to_lists(const cw_feature *feature) {
    for (size_t i = 0; i < feature->geometry_count; i++) {
        const cw_geometry *geometry = &feature->geometries[i];
        for (size_t t = 0; t < geometry->trait_count; t++)
            if (geometry->traits[t].kind == CW_MATERIAL || geometry->traits[t].kind == CW_TEXTURE)
                return true;
        if (geometry->role == CW_LOOSE)
            return true;
    }
    return false;
}

static bool put_lists_aside(city_output *to) {
    CW_AUTO_BATCH text_row = {0};
    for (size_t kind = 0; kind < CW_CITY_LISTS; kind++) {
        cw_text *items = &to->header.lists.of[kind].items;
        cw_list_batch_clear(&text_row);
        CW_TRY(!items->failed);
        CW_TRY(!items->count || (cw_list_add_bytes(&text_row, cw_text_span(items)) &&
                                 cw_lists_append(&to->waiting[kind], &text_row)));
        items->count = 0;
    }
    return true;
}

/* Returns the first position that it has not used. */
static const cw_position *mark_corners(cw_geometry *geometry, const cw_position *next, bool *has_marked) {
    for (size_t corner = 0; geometry->role != CW_LOOSE && corner < geometry->corner_count; corner++) {
        if (geometry->points[3 * corner + 2] != next++->point[2]) {
            geometry->corners[corner] |= CW_CITY_OWN_HEIGHT;
            *has_marked = true;
        }
    }
    return next;
}

static bool mark_own_heights(const cw_extract *extract, cw_feature_batch *batch, bool *has_marked) {
    if (!cw_has_own_heights(cw_extract_store(extract)))
        return true;
    CW_AUTO cw_words positions = {0};
    CW_TRY(cw_locate_corners(cw_extract_cells(extract), batch, &positions));
    const cw_position *next = (const cw_position *)positions.items;
    CW_EACH_FEATURE (feature, batch)
        for (size_t i = 0; i < feature->geometry_count; i++)
            next = mark_corners(&feature->geometries[i], next, has_marked);
    return true;
}

/* A batch that adds to the document's lists keeps the gate while it does. */
static bool write_objects(void *context, cw_job *job, cw_feature_batch *batch) {
    city_output *to = context;
    CW_SCOPED(cw_city_object_writer_free)
    cw_city_object_writer writer = {
        {cw_extract_warnings(to->export->extract), to->export->location, &to->header.lists}, &to->header};
    const cw_family *families = batch->families.items;
    CW_TRY(mark_own_heights(to->export->extract, batch, &writer.has_own_heights));
    bool in_order = writer.has_own_heights;
    for (size_t i = 0; i < batch->families.count; i++)
        for (size_t k = 0; k < families[i].count; k++)
            in_order = in_order || adds_to_lists(&families[i].features[k]);
    CW_TRY(enter_and_name(to, job, batch, in_order));
    for (size_t i = 0; i < batch->families.count; i++) {
        CW_TRY(cw_family_link_groups(families[i], &batch->arena));
        if (in_order) {
            cw_numbering_forget(&to->header.lists.of[CW_CITY_TEXTURE_POINTS].known);
            cw_numbering_forget(&to->header.lists.of[CW_CITY_VERTICES].known);
        }
        for (size_t k = 0; k < families[i].count; k++) {
            cw_put(&writer.geometries.text, ",\n");
            CW_TRY(cw_city_put_object(&writer, &families[i].features[k], &batch->arena));
        }
    }
    if (in_order) {
        CW_TRY(put_lists_aside(to));
        cw_gate_leave(job, NUMBERING_GATE);
    }
    return cw_json_write_items(&to->list, job, &writer.geometries.text);
}

static bool write_vertices(void *context, cw_range range) {
    city_output *to = context;
    CW_AUTO cw_words rows = {0};
    CW_AUTO cw_text text = {0};
    CW_TRY(cw_view_load(&cw_positions(cw_extract_cells(to->export->extract))->view, range.first,
                        cw_range_size(range), &rows));
    for (size_t i = 0; i < cw_range_size(range); i++)
        cw_grid_put_vertex(&text, &to->header.grid, ((cw_position *)rows.items)[i].point);
    return cw_json_write_items(&to->list, range.job, &text);
}

static bool write_waiting(void *context, cw_range range, cw_list_batch *text_rows) {
    CW_AUTO cw_text text = {0};
    for (size_t i = 0; i < text_rows->ends.count; i++)
        cw_put_span(&text, cw_list_bytes(text_rows, i));
    return cw_json_write_items(&((city_output *)context)->list, range.job, &text);
}

/* `text` leads up to the list, and then starts with what closes it. */
static bool write_list(city_output *to, cw_city_list_kind kind, cw_text *text) {
    cw_extract *extract = to->export->extract;
    cw_json_put_key(text, cw_city_list_names[kind]);
    cw_put_char(text, '[');
    to->list.has_items = false;
    CW_TRY(cw_output_write(to->list.output, NULL, text));
    CW_TRY(cw_lists_flush(&to->waiting[kind]));
    CW_TRY(kind != CW_CITY_VERTICES ||
           cw_in_chunks(cw_extract_space(extract), 0, cw_cell_count(cw_extract_cells(extract), 0),
                        write_vertices, to));
    cw_put_char(text, ']');
    return cw_lists_in_chunks(cw_extract_space(extract), &to->waiting[kind], 0, write_waiting, to);
}

static bool write_appearance(city_output *to, cw_text *text) {
    const cw_city_list *lists = to->header.lists.of;
    if (!to->header.themes.members.count && !lists[CW_CITY_MATERIALS].count && !lists[CW_CITY_TEXTURES].count)
        return true;
    cw_put(text, ",\"appearance\":{");
    cw_json_union_put(&to->header.themes, text);
    for (cw_city_list_kind kind = CW_CITY_MATERIALS; kind < CW_CITY_LISTS; kind++)
        CW_TRY(!lists[kind].count || write_list(to, kind, text));
    cw_put_char(text, '}');
    return true;
}

bool cw_cityjson_write(const cw_export *export) {
    CW_SCOPED(close_output) city_output to = {export};
    CW_AUTO cw_text text = {0};
    for (size_t kind = 0; kind < CW_CITY_LISTS; kind++)
        CW_TRY(cw_lists_open_scratch(&to.waiting[kind], cw_extract_space(export->extract)));
    CW_TRY(open_output(&to, &text));
    CW_TRY(put_lists_aside(&to));
    to.header.lists.of[CW_CITY_VERTICES].count = cw_cell_count(cw_extract_cells(export->extract), 0);
    cw_put(&text, ",\"CityObjects\":{");
    CW_TRY(cw_output_write(to.list.output, NULL, &text));
    CW_TRY(write_features(&to, write_objects));
    cw_put(&text, "\n}");
    CW_TRY(write_list(&to, CW_CITY_VERTICES, &text));
    CW_TRY(write_appearance(&to, &text));
    cw_put(&text, "}\n");
    return cw_output_write(to.list.output, NULL, &text);
}
