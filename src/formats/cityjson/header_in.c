#include "formats/cityjson/header_in.h"

#include "input/crs.h"
#include "model/crs.h"
#include "json/write.h"

/* Members of the metadata, and then what version 1.0 calls them. */
enum { CONTACT, RENAMED = 4 };
static const cw_span metadata_names[] = {CW_NAME("pointOfContact"),
                                         CW_NAME("identifier"),
                                         CW_NAME("title"),
                                         CW_NAME("referenceDate"),
                                         CW_NAME("datasetPointOfContact"),
                                         CW_NAME("citymodelIdentifier"),
                                         CW_NAME("datasetTitle"),
                                         CW_NAME("datasetReferenceDate"),
                                         {0}};

/* A patch level changes nothing. */
static bool has_version(const cw_json *version, const char *wanted) {
    CW_TRY(cw_json_is_string(version) || cw_json_is_number(version));
    cw_span given = cw_json_is_string(version) ? cw_json_inside(version) : version->text;
    if (given.size > 3 && given.data[3] == '.')
        given.size = 3;
    return cw_span_is(given, wanted);
}

bool cw_city_accept_header(cw_import *import, const cw_json *top, cw_grid *grid) {
    static const cw_span names[] = {
        CW_NAME("type"), CW_NAME("version"), CW_NAME("transform"), CW_NAME("metadata"), {0}};
    enum { TYPE, VERSION, TRANSFORM, METADATA, MEMBERS };
    const cw_json *found[MEMBERS];
    CW_TRY(cw_json_pick(top, names, found, NULL));
    if (cw_json_is(found[TYPE], "CityJSONFeature"))
        return cw_fail("a sequence has to start with a line of the type \"CityJSON\", which has its "
                       "\"transform\"; add that line");
    if (!cw_json_is(found[TYPE], "CityJSON"))
        return cw_json_fail(found[TYPE], "the \"type\" \"CityJSON\"");
    bool is_first_version = has_version(found[VERSION], "1.0");
    if (!is_first_version && !has_version(found[VERSION], "1.1") && !has_version(found[VERSION], "2.0"))
        return cw_json_fail(found[VERSION], "the CityJSON \"version\" 1.0, 1.1 or 2.0");
    if (!is_first_version && !found[TRANSFORM])
        cw_warn_about(
            cw_store_warnings(import->store),
            "the \"transform\" that CityJSON requires is missing, so vertices count as they are written",
            import->source.name);
    *grid = (cw_grid){{1, 1, 1}};
    CW_TRY(!found[TRANSFORM] || cw_grid_parse(found[TRANSFORM], grid));
    const cw_json *system = cw_json_get(found[METADATA], "referenceSystem");
    cw_span declared;
    return !cw_json_is_given(system) ||
           ((cw_json_string(system, &import->arena, &declared) || cw_fail_at("\"referenceSystem\"")) &&
            cw_import_crs(import, declared));
}

/* Before version 2.0 an address was one string. */
static void put_contact(cw_text *text, const cw_json *contact) {
    cw_put_char(text, '{');
    CW_JSON_EACH (member, contact) {
        bool is_plain_address = cw_json_is(cw_json_key(member), "address") && cw_json_is_string(member);
        if (is_plain_address) {
            cw_json_put_key_of(text, member);
            cw_put_char(text, '{');
        }
        cw_json_put_member(text, member);
        if (is_plain_address)
            cw_put_char(text, '}');
    }
    cw_put_char(text, '}');
}

/* The name in version 2.0 of a member of the metadata; NULL if it keeps the one it has. */
static const char *new_name(const cw_json *member, const cw_json **found) {
    bool is_whole_contact = cw_json_get(member, "contactName") && cw_json_get(member, "emailAddress");
    for (size_t i = 0; i < RENAMED; i++)
        if (member == found[RENAMED + i] && !found[i] && (i != CONTACT || is_whole_contact))
            return metadata_names[i].data;
    return NULL;
}

static bool put_metadata(cw_text *text, const cw_json *metadata) {
    const cw_json *found[2 * RENAMED];
    CW_TRY(cw_json_pick(metadata, metadata_names, found, NULL) || cw_fail_at("\"metadata\""));
    CW_JSON_EACH (member, metadata) {
        const cw_json *key = cw_json_key(member);
        const char *name = new_name(member, found);
        if (cw_json_is(key, "referenceSystem") || cw_json_is(key, "geographicalExtent"))
            continue;
        if (name)
            cw_json_put_key(text, name);
        else
            cw_json_put_key_of(text, member);
        if (cw_json_is_object(member) && (name || member == found[CONTACT]))
            put_contact(text, member);
        else
            cw_json_put_compact(text, member->text);
    }
    return true;
}

static bool stays_on_grid(const cw_import *import) {
    CW_AUTO cw_text target = {0};
    cw_crs_spell(cw_span_of(import->options->crs), &target);
    return !import->options->transform &&
           (!import->options->crs || cw_span_equal(cw_text_span(&target), import->source.crs));
}

static bool look_up_in_spool(void *spool, cw_geometry *geometry, cw_arena *arena) {
    return cw_spool_resolve_traits(spool, geometry, arena);
}

void cw_city_headers_free(cw_city_headers *all) {
    cw_json_union_free(&all->members);
    cw_json_union_free(&all->metadata);
    cw_json_union_free(&all->extensions);
    cw_json_union_free(&all->themes);
    cw_city_lists_free(&all->lists);
    cw_city_templates_free(&all->templates);
}

/* `members` are JSON text without braces. */
static bool unite(cw_json_union *all, cw_span members, cw_warnings *warnings) {
    CW_AUTO_JSON_TREE tree = {0};
    const cw_json *object = cw_json_parse_members(&tree, members);
    CW_TRY(object);
    CW_JSON_EACH (member, object)
        CW_TRY(cw_json_union_add(all, member, warnings));
    return true;
}

static bool add_grid(cw_city_headers *all, const cw_json *transform) {
    cw_grid grid;
    if (!transform) {
        all->lacks_grid = true;
        return true;
    }
    CW_TRY(cw_grid_parse(transform, &grid));
    if (all->count == 0)
        all->finest = grid;
    else
        cw_grid_refine(&all->finest, &grid);
    return true;
}

static bool add_metadata(cw_city_headers *all, const cw_json *metadata, cw_warnings *warnings) {
    CW_AUTO cw_text members = {0};
    CW_TRY(put_metadata(&members, metadata));
    CW_TRY(!members.failed);
    return unite(&all->metadata, cw_text_span(&members), warnings);
}

bool cw_city_headers_add(cw_city_headers *all, cw_import *import, const cw_json *top, cw_span themes,
                         cw_spool *spool) {
    static const cw_span names[] = {CW_NAME("type"),
                                    CW_NAME("version"),
                                    CW_NAME("transform"),
                                    CW_NAME("metadata"),
                                    CW_NAME("extensions"),
                                    CW_NAME("geometry-templates"),
                                    {0}};
    enum { TYPE, VERSION, TRANSFORM, METADATA, EXTENSIONS, TEMPLATES, MEMBERS };
    cw_warnings *warnings = cw_store_warnings(import->store);
    const cw_json *found[MEMBERS];
    CW_AUTO cw_text others = {0};
    CW_TRY(cw_json_pick(top, names, found, &others));
    CW_TRY(!others.failed);
    CW_TRY(unite(&all->members, cw_text_span(&others), warnings));
    CW_TRY(unite(&all->themes, themes, warnings));
    CW_TRY(add_grid(all, found[TRANSFORM]));
    if (cw_json_is_given(found[METADATA]))
        CW_TRY(add_metadata(all, found[METADATA], warnings));
    if (cw_json_is_object(found[EXTENSIONS]))
        CW_TRY(unite(&all->extensions, cw_json_inside(found[EXTENSIONS]), warnings));
    all->templates.writer.warnings = warnings;
    all->templates.writer.lists = &all->lists;
    if (!cw_city_add_templates(&all->templates, found[TEMPLATES], look_up_in_spool, spool))
        return cw_fail_at("\"geometry-templates\"");
    all->count++;
    return true;
}

static void put_object(cw_text *text, const char *name, const cw_json_union *members) {
    if (members->members.count == 0)
        return;
    cw_json_put_key(text, name);
    cw_put_char(text, '{');
    cw_json_union_put(members, text);
    cw_put_char(text, '}');
}

bool cw_city_headers_keep(const cw_city_headers *all, cw_import *import) {
    CW_AUTO cw_text text = {0};
    CW_AUTO cw_text themes = {0};
    cw_put_char(&text, '{');
    cw_json_union_put(&all->members, &text);
    if (!all->lacks_grid && stays_on_grid(import))
        cw_grid_put(&text, &all->finest);
    put_object(&text, "metadata", &all->metadata);
    put_object(&text, "extensions", &all->extensions);
    cw_city_put_templates(&text, &all->templates);
    cw_json_union_put(&all->themes, &themes);
    CW_TRY(!themes.failed);
    cw_city_put_appearance(&text, &all->lists, cw_text_span(&themes));
    cw_put_char(&text, '}');
    return cw_arena_take(&import->arena, &text, &import->source.header);
}
