#include "formats/cityjson/header_in.h"

#include "formats/cityjson/templates.h"
#include "import/crs.h"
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
            &import->store->warnings,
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
    cw_json_put_key(text, "metadata");
    cw_put_char(text, '{');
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
    cw_put_char(text, '}');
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

bool cw_city_keep_header(cw_import *import, const cw_json *top, cw_span themes, cw_spool *spool,
                         uint64_t *template_count) {
    static const cw_span names[] = {CW_NAME("type"),
                                    CW_NAME("version"),
                                    CW_NAME("transform"),
                                    CW_NAME("metadata"),
                                    CW_NAME("geometry-templates"),
                                    {0}};
    enum { TYPE, VERSION, TRANSFORM, METADATA, TEMPLATES, MEMBERS };
    const cw_json *found[MEMBERS];
    CW_AUTO cw_text text = {0};
    CW_SCOPED(cw_city_lists_free) cw_city_lists lists = {0};
    CW_SCOPED(cw_city_templates_free)
    cw_city_templates templates = {{&import->store->warnings, NULL, &lists}};
    cw_put_char(&text, '{');
    CW_TRY(cw_json_pick(top, names, found, &text));
    if (found[TRANSFORM] && stays_on_grid(import))
        cw_json_put_member(&text, found[TRANSFORM]);
    CW_TRY(!cw_json_is_given(found[METADATA]) || put_metadata(&text, found[METADATA]));
    CW_TRY(cw_city_add_templates(&templates, found[TEMPLATES], look_up_in_spool, spool) ||
           cw_fail_at("\"geometry-templates\""));
    cw_city_put_templates(&text, &templates);
    cw_city_put_appearance(&text, &lists, themes);
    cw_put_char(&text, '}');
    *template_count = templates.count;
    return cw_arena_take(&import->arena, &text, &import->source.header);
}
