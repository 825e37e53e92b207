/* One thread at a time cuts a run of members off the text, and then parses it while the others go on. The
 * first runs are read by one thread alone, since they tell the reference system, which has to be known before
 * a feature is stored. A very long member is parsed as it is cut, so its text is never held, and no two such
 * trees exist at once. */
#include "formats/citygml/pass.h"

#include <inttypes.h>

#include "formats/citygml/cut.h"
#include "formats/citygml/links.h"
#include "formats/citygml/objects.h"
#include "formats/citygml/paints.h"
#include "formats/citygml/parse.h"
#include "input/chunk.h"
#include "input/crs.h"
#include "io/lines.h"
#include "json/write.h"

/* A run has this many bytes for each row of a chunk. The longest that is held takes that part of the budget,
 * on all threads together; its tree, features and cells take several times as much. */
enum { BYTES_PER_ROW_OF_CHUNK = 16, PARTS_FOR_TEXT = 32 };

enum { ORDER_GATE = 1 }; /* for what is numbered and counted */

typedef struct document document;

typedef struct {
    document *whole;
    cw_gml_member member;
    cw_gml_parser *parser;
    cw_gml_household household;

    /* The run at hand. */
    cw_text text; /* that has not been parsed */
    uint64_t line;
    bool is_long, is_cut_short;
    CW_ARRAY(cw_family) families;
    cw_gml_instances instances;
    cw_chunk chunk;
} worker;

struct document {
    cw_import *import;
    cw_shelf *shelf;
    cw_gml_pass pass;
    cw_gml_cutter cutter;
    size_t run_bytes, most_run_bytes;
    worker *workers;

    /* What comes before the first object or appearance is the head of the model. */
    bool has_body;
    cw_gml_scope scope;
    cw_text metadata;
    bool has_title, has_description;

    bool has_features;
    cw_gml_library library;
    cw_gml_tally passed_over, systems;
};

bool cw_gml_is_first_pass_enough(const cw_import *import, const cw_shelf *shelf) {
    return !import->options->inspect && !cw_shelf_is_used(shelf);
}

static bool is_importing(const document *whole) {
    return whole->pass == CW_GML_LAST_PASS ||
           (whole->pass == CW_GML_FIRST_PASS && cw_gml_is_first_pass_enough(whole->import, whole->shelf));
}

/* Members. */

static bool skip_object(cw_import *import, cw_span type, cw_span id, uint64_t line, uint64_t fault_line) {
    cw_error_prefix("line %" PRIu64 ", %.*s%s%.*s", fault_line, CW_SHOW(type), id.size ? " " : "",
                    CW_SHOW(id));
    return cw_import_skip(import, line);
}

static bool read_object(worker *self, cw_gml_node *object) {
    cw_gml_member *member = &self->member;
    size_t instances = self->instances.count;
    cw_family family;
    member->fault = object;
    if (cw_gml_read_family(member, &self->household, object, &self->instances, &family))
        return cw_push(&self->families, family);
    self->instances.count = instances;
    return skip_object(member->import, object->name->local, cw_gml_attribute(object, "id"),
                       member->tree.line + object->line, member->tree.line + member->fault->line);
}

static bool read_relief(worker *self, const cw_gml_node *relief) {
    CW_GML_EACH (property, relief)
        if (cw_gml_is(property, "reliefComponent"))
            CW_TRY(property->first ? read_object(self, property->first)
                                   : cw_gml_pass_over(&self->member, property));
    return true;
}

/* A service may wrap the objects in elements of its own. */
static bool read_objects(worker *self, cw_gml_node *node) {
    cw_gml_word word = cw_gml_word_of(node);
    if (word == CW_WORD_BOUNDS || word == CW_WORD_APPEARANCE)
        return true;
    if (node->name->kind && node->name->kind->role == CW_GML_RELIEF)
        return read_relief(self, node);
    if (cw_gml_is_city_object(node))
        return read_object(self, node);
    bool is_wrapper = cw_word_is(node->name->local, "cityObjectMember featureMember featureMembers member "
                                                    "CityModel FeatureCollection SimpleFeatureCollection");
    if (!is_wrapper || !node->first)
        return cw_gml_pass_over(&self->member, node);
    CW_GML_EACH (child, node)
        CW_TRY(read_objects(self, child));
    return true;
}

static bool keep_metadata(document *whole, const cw_gml_node *node, const char *key, bool *has_it) {
    cw_json_put_key(&whole->metadata, key);
    cw_json_put_string(&whole->metadata, cw_trim(cw_gml_text(node)));
    *has_it = true;
    return !whole->metadata.failed;
}

static bool read_bounds(worker *self, const cw_gml_node *envelope) {
    document *whole = self->whole;
    if (!whole->has_body)
        return !envelope || cw_gml_apply_envelope(envelope, &whole->scope.arena, &whole->scope.setting);
    cw_span system = cw_gml_attribute(envelope, "srsName");
    return system.size == 0 || cw_gml_tally_add(&self->member.systems, system, 1);
}

static bool shelve_wished(cw_gml_member *member) {
    bool has_any;
    CW_TRY(cw_gml_shelve_nodes(member, &has_any));
    return !has_any || (cw_gml_read_paints(member) && cw_gml_shelve_paints(member, CW_PAINTS_FOR_ITSELF));
}

static bool read_member(void *context) {
    worker *self = context;
    document *whole = self->whole;
    cw_gml_member *member = &self->member;
    cw_gml_node *root = member->tree.root;
    if (cw_gml_word_of(root) == CW_WORD_BOUNDS)
        return read_bounds(self, root->first);
    if (!whole->has_body && !whole->has_title && cw_gml_is(root, "name"))
        return keep_metadata(whole, root, "title", &whole->has_title);
    if (!whole->has_body && !whole->has_description && cw_gml_is(root, "description"))
        return keep_metadata(whole, root, "description", &whole->has_description);
    if (!whole->has_body)
        whole->has_body = root->first && !cw_gml_is(root, "metaDataProperty");

    member->stamp = 0;
    member->steps = 0;
    member->last_system = NULL;
    if (whole->pass == CW_GML_SHELVING_PASS)
        return shelve_wished(member);
    CW_TRY(cw_gml_read_paints(member));
    if (whole->pass == CW_GML_FIRST_PASS)
        CW_TRY(cw_gml_shelve_paints(member, CW_PAINTS_FOR_OTHERS) && cw_gml_survey_links(member));
    return !is_importing(whole) || read_objects(self, root);
}

static bool read_piece(void *context, cw_gml_node *piece) {
    worker *self = context;
    cw_gml_pass pass = self->whole->pass;
    CW_TRY(pass == CW_GML_SHELVING_PASS || cw_gml_read_piece(&self->member, piece));
    return pass != CW_GML_FIRST_PASS || cw_gml_shelve_paints(&self->member, CW_PAINTS_FOR_OTHERS);
}

/* Runs. */

static bool parse_text(worker *self, bool is_last) {
    if (is_last && !self->is_cut_short)
        cw_put(&self->text, CW_GML_END_OF_RUN);
    CW_TRY(!self->text.failed);
    CW_TRY(cw_gml_parse(self->parser, cw_text_span(&self->text), self->line, is_last && !self->is_cut_short));
    self->text.count = 0;
    return true;
}

static bool fail_cut_short(const cw_gml_cutter *cutter) {
    return cw_fail("line %" PRIu64 ": the file is cut short; copy or write it again", cutter->line);
}

static bool cut_run(document *whole, worker *self) {
    cw_gml_cutter *cutter = &whole->cutter;
    CW_TRY(cw_gml_parse_begin(self->parser, &whole->scope, cutter->members));
    self->is_long = false;
    for (size_t enough = whole->run_bytes;; enough = 0) {
        self->line = cutter->line;
        CW_TRY(cw_gml_cut_members(cutter, enough, whole->most_run_bytes, &self->text));
        self->is_cut_short = cutter->is_cut_short;
        bool is_last = cutter->has_ended || cutter->depth == 1;
        self->is_long |= !is_last;
        CW_TRY(!self->is_long || parse_text(self, is_last));
        if (is_last)
            return true;
    }
}

static bool take_run(void *context, cw_job *job) {
    document *whole = context;
    CW_TRY(cut_run(whole, &whole->workers[job->worker]));
    job->last = whole->cutter.has_ended;
    return true;
}

static bool has_part(cw_span text, const char *part) {
    return text.size > 0 && memmem(text.data, text.size, part, strlen(part)) != NULL;
}

/* OGC's URNs and URLs prescribe the order of the register, unlike EPSG:4326 and the German names. */
static bool declare_system(cw_import *import, cw_span name) {
    bool is_of_ogc = has_part(name, "ogc:def:crs") || has_part(name, "opengis.net/def/crs");
    import->claims_register_order |= is_of_ogc && !has_part(name, "CRS84");
    return cw_import_crs(import, name);
}

static bool declare_systems(document *whole) {
    for (size_t i = 0; i < whole->systems.count; i++)
        CW_TRY(declare_system(whole->import, whole->systems.rows[i].name));
    return whole->systems.count > 0 || declare_system(whole->import, cw_span_of(whole->scope.setting.system));
}

static bool do_in_order(document *whole, worker *self) {
    const cw_gml_instance *instance = self->instances.items;
    for (size_t i = 0; self->instances.count > 0 && i < self->families.count; i++)
        CW_TRY(cw_gml_number_instances(&whole->library, &self->member, self->families.items[i], &instance));
    whole->has_features |= self->families.count > 0;
    return cw_gml_tally_take(&whole->passed_over, &self->member.passed_over) &&
           cw_gml_tally_take(&whole->systems, &self->member.systems);
}

/* `job` is NULL while one thread reads alone. */
static bool finish_run(document *whole, worker *self, cw_job *job) {
    CW_TRY(self->is_long || parse_text(self, true));
    CW_TRY(!self->is_cut_short || fail_cut_short(&whole->cutter));
    if (self->is_long)
        cw_gml_household_free(&self->household);
    CW_TRY(!job || cw_gate_enter(job, ORDER_GATE));
    CW_TRY(do_in_order(whole, self));
    if (job)
        cw_gate_leave(job, ORDER_GATE);
    else if (whole->has_features)
        CW_TRY(declare_systems(whole));

    for (size_t i = 0; i < self->families.count; i++) {
        cw_feature top = self->families.items[i].features[0];
        CW_TRY(cw_chunk_add_family(&self->chunk, self->families.items[i]) ||
               skip_object(whole->import, top.type, top.id, top.place, top.place));
    }
    self->families.count = 0;
    self->instances.count = 0;
    CW_TRY(cw_chunk_store(&self->chunk, job));
    if (self->is_long)
        cw_chunk_free(&self->chunk);
    return true;
}

static bool run_job(void *context, cw_job *job) {
    document *whole = context;
    return finish_run(whole, &whole->workers[job->worker], job);
}

static bool read_members(document *whole) {
    while (!whole->cutter.has_ended && (!whole->has_body || (is_importing(whole) && !whole->has_features)))
        CW_TRY(cut_run(whole, whole->workers) && finish_run(whole, whole->workers, NULL));
    return whole->cutter.has_ended ||
           cw_parallel((cw_work){
               .workers = whole->import->workers, .take = take_run, .run = run_job, .context = whole});
}

/* The document. */

static bool open_workers(document *whole) {
    cw_import *import = whole->import;
    whole->workers = cw_allocate_zeroed(import->workers * sizeof(worker));
    CW_TRY(whole->workers);
    for (worker *self = whole->workers; self < whole->workers + import->workers; self++) {
        self->whole = whole;
        self->chunk.import = import;
        self->member.import = import;
        self->member.location = cw_input_location(whole->cutter.input);
        self->member.shelf = whole->shelf;
        self->member.results = &self->chunk.arena;
        self->parser = cw_gml_parser_open(
            &self->member.tree,
            (cw_gml_handlers){.member = read_member, .piece = read_piece, .context = self});
        CW_TRY(self->parser);
    }
    return true;
}

static void close_document(document *whole) {
    for (unsigned i = 0; whole->workers && i < whole->import->workers; i++) {
        worker *self = &whole->workers[i];
        cw_gml_parser_close(&self->parser);
        cw_gml_member_free(&self->member);
        cw_gml_household_free(&self->household);
        cw_free(self->text.items);
        cw_free(self->families.items);
        cw_free(self->instances.items);
        cw_chunk_free(&self->chunk);
    }
    cw_free(whole->workers);
    cw_gml_scope_free(&whole->scope);
    cw_free(whole->metadata.items);
    cw_gml_library_free(&whole->library);
    cw_gml_tally_free(&whole->passed_over);
    cw_gml_tally_free(&whole->systems);
}

static bool parse_tail(cw_gml_parser *parser, cw_gml_cutter *cutter) {
    cw_span block;
    do {
        CW_TRY(cw_input_peek(cutter->input, 1, &block));
        CW_TRY(cw_gml_parse(parser, block, cutter->line, block.size == 0));
        cutter->line += cw_gml_count_lines(block);
        cw_input_skip(cutter->input, block.size);
    } while (block.size > 0);
    return true;
}

static bool read_document(document *whole) {
    CW_SCOPED(cw_gml_tree_free) cw_gml_tree no_tree = {0};
    CW_SCOPED(cw_gml_parser_close) cw_gml_parser *outer = cw_gml_parser_open(&no_tree, (cw_gml_handlers){0});
    CW_AUTO cw_text head = {0};
    CW_TRY(outer && cw_gml_cut_head(&whole->cutter, &head));
    CW_TRY(cw_gml_parse_head(outer, cw_text_span(&head), &whole->scope));
    CW_TRY(!whole->cutter.is_cut_short || fail_cut_short(&whole->cutter));
    return read_members(whole) && parse_tail(outer, &whole->cutter);
}

static bool keep_header(const document *whole) {
    CW_AUTO cw_text header = {0};
    cw_put_char(&header, '{');
    if (whole->metadata.count > 0) {
        cw_put(&header, "\"metadata\":{");
        cw_put_span(&header, cw_text_span(&whole->metadata));
        cw_put_char(&header, '}');
    }
    cw_city_put_templates(&header, &whole->library.templates);
    cw_city_put_appearance(&header, &whole->library.lists, (cw_span){0});
    cw_put_char(&header, '}');
    return cw_arena_take(&whole->import->arena, &header, &whole->import->source.header);
}

/* Each name is a kind of warning of its own, so that its counts add up over all files. */
static bool warn_of_passed_over(const document *whole) {
    cw_import *import = whole->import;
    CW_AUTO cw_text message = {0};
    for (size_t i = 0; i < whole->passed_over.count; i++) {
        cw_span name =
            whole->passed_over.rows[i].name.size ? whole->passed_over.rows[i].name : CW_SPAN("other");
        message.count = 0;
        cw_put_format(&message, "# %.*s {element|elements} of CityGML {is|are} passed over", CW_SHOW(name));
        CW_TRY(cw_text_string(&message));
        cw_warn(cw_store_warnings(import->store), message.items, whole->passed_over.rows[i].count,
                cw_source_count(import->store), import->source.name);
    }
    return true;
}

bool cw_gml_run_pass(cw_import *import, cw_input *input, cw_shelf *shelf, cw_gml_pass pass) {
    const cw_workspace *space = cw_store_space(import->store);
    CW_SCOPED(close_document)
    document whole = {.import = import,
                      .shelf = shelf,
                      .pass = pass,
                      .cutter = {.input = input, .line = 1},
                      .run_bytes = BYTES_PER_ROW_OF_CHUNK * cw_chunk_rows(space)};
    whole.most_run_bytes =
        CW_MAX(2 * whole.run_bytes, cw_items_that_fit(space, import->workers, PARTS_FOR_TEXT));
    CW_TRY(open_workers(&whole) && read_document(&whole));
    return !is_importing(&whole) ||
           (declare_systems(&whole) && keep_header(&whole) && warn_of_passed_over(&whole));
}
