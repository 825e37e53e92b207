/* Leads each input to its reader, unless the ledger shows that the store has it. An archive is unpacked and
 * then treated as a folder, so readers and the ledger see only files. An input is read once, and hashed
 * beforehand only if an earlier source has its size. */
#include "stages/import.h"
#include "base/hash.h"
#include "base/progress.h"
#include "catalogue/sources.h"
#include "formats/gdal/gdal.h"
#include "input/layers.h"
#include "io/archive.h"
#include "io/code_page.h"
#include "io/path.h"
#include "stages/folders.h"
#include "stages/format_table.h"
#include "stages/listing.h"
#include "stages/omissions.h"
#include "stages/parts.h"
#include "stages/path_set.h"
#include "stages/recheck.h"
#include "stages/together.h"
#include "store/membership.h"
#include "store/scratch.h"

enum { MOST_NESTED_ARCHIVES = 4 };

typedef struct {
    cw_importer *importer;
    const cw_import_options *options;
    const cw_format *format;    /* NULL until it is known */
    const cw_unpacked *archive; /* that it is a member of, or NULL */
    cw_allowance *allowance;    /* of the outermost archive */
    cw_table_search *search;    /* NULL in a team, where every file has to have the tables that are named */
    bool is_only_input;
    unsigned nesting;
    const char *file; /* where it lies */
    const char *name; /* which for a member starts with that of its archive, as does its path */
    char *path;       /* resolved; NULL for a pipe */
    uint64_t size, stamp;
} arrival;

void cw_importer_free(cw_importer *importer) {
    cw_ledger_close(importer->ledger);
    *importer = (cw_importer){0};
}

/* Stores keep this. Skipping invalid features is left out, so that a run that failed on one can go on. */
static uint64_t hash_options(const cw_import_options *options) {
    uint64_t hash = options->inspect != NULL;
    if (options->lod)
        hash = cw_hash(options->lod, strlen(options->lod), hash + 2);
    if (options->transform)
        hash = cw_hash(options->transform, 12 * sizeof(double), hash + 4);
    if (options->box)
        hash = cw_hash(options->box, sizeof *options->box, hash + 6);
    for (size_t i = 0; i < options->table_count; i++)
        hash = cw_hash(options->tables[i], strlen(options->tables[i]), hash + 8);
    if (options->crs)
        hash = cw_hash(options->crs, strlen(options->crs), hash + 10);
    if (options->encoding)
        hash = cw_hash(options->encoding, strlen(options->encoding), hash + 12);
    if (options->as_layer)
        hash = cw_hash(options->as_layer, strlen(options->as_layer), hash + 14);
    if (options->layer_per_file)
        hash = cw_hash("", 0, hash + 16);
    if (options->fixed)
        hash = cw_hash("", 0, hash + 18);
    return hash;
}

/* A pipe shows its content only once, and what callbacks make of a file shows only when they run. So these
 * are read before the store is asked whether it has them. */
static bool is_read_first(const arrival *file) { return !file->path || file->options->inspect; }

static bool claim(const arrival *file, cw_content content, bool *known) {
    cw_importer *importer = file->importer;
    CW_TRY(cw_ledger_claim(importer->ledger, cw_span_of(file->path), content, hash_options(file->options),
                           known));
    if (*known)
        cw_warn(cw_store_notes(importer->store), "skipped # source{|s} that the store has already", 1,
                importer->skipped++, cw_span_of(file->name));
    /* So that a run which resumes is as strict as one that was never broken. */
    if (*known && !is_read_first(file) &&
        cw_ledger_has_warned(importer->ledger, content, hash_options(file->options)))
        cw_warn(
            cw_store_warnings(importer->store),
            "# source{|s} gave warnings when an earlier run read {it|them}; `cellweld info FILE` shows them",
            1, importer->skipped, cw_span_of(file->name));
    return true;
}

static bool read_stream(const arrival *file, cw_import *import, cw_input *input) {
    cw_content content;
    CW_TRY(cw_input_name_encoding(input, file->options->encoding));
    if (!file->format->read(import, input) || !cw_input_finish(input, &content)) {
        cw_input_check(input); /* a file that changes explains whatever else went wrong */
        return false;
    }
    bool has_side_files = file->path && content.size != file->size;
    CW_TRY(!has_side_files || cw_parts_content(file->file, &content));
    import->source.size = content.size;
    import->source.hash = content.hash;
    const char *doubt = cw_input_encoding_doubt(input);
    if (doubt)
        cw_warn(cw_store_warnings(import->store), doubt, 1, file->importer->imported, import->source.name);
    return true;
}

static bool require_unchanged(const arrival *file) {
    uint64_t size, stamp;
    CW_TRY(cw_parts_measure(file->file, &size, &stamp));
    return stamp == file->stamp ||
           cw_fail_system("it changed while it was read; run again when it is complete");
}

static bool read_path(const arrival *file, cw_import *import) {
    if (!file->path)
        return cw_fail("the format %s cannot be read from a pipe; save it to a file first",
                       file->format->name);
    CW_TRY(file->format->read_path(import, file->file));
    if (import->source.size == 0) {
        cw_content content = {file->size};
        CW_TRY(!cw_store_folder(import->store) || cw_parts_content(file->file, &content));
        import->source.size = content.size;
        import->source.hash = content.hash;
    }
    return require_unchanged(file);
}

static bool warn_of_edited_callbacks(const arrival *file, cw_import *import) {
    const cw_source *source = &import->source;
    cw_content content = {.size = source->size, .hash = source->hash};
    uint64_t earlier = cw_ledger_claimed_source(file->importer->ledger, content, source->options_hash);
    bool matches;
    CW_TRY(cw_import_matches_source(import, earlier, &matches));
    if (!matches)
        cw_warn(cw_store_warnings(import->store),
                "the filter or attributes function now gives other features for # source{|s}, but the store "
                "keeps those of the earlier run; import into a new store to apply it",
                1, earlier, source->name);
    return true;
}

static bool pass_over(const arrival *file) {
    cw_warn(cw_store_notes(file->importer->store), "passed over # file{|s} without a layer that was named", 1,
            file->importer->imported, cw_span_of(file->name));
    return true;
}

/* In an archive, a format without tables is one table. Release 1.0.0 reads other such files whole. */
static bool choose_by_stem(const arrival *file, const cw_source *source, bool *is_wanted) {
    *is_wanted = true;
    if (file->options->table_count == 0 || file->format->reads_tables)
        return true;
    if (file->archive && file->search)
        return cw_table_search_meet(file->search, cw_source_stem(source), is_wanted);
    cw_warn(cw_store_notes(file->importer->store),
            "# file{|s} {has|have} no tables to choose a layer from, and {is|are} read whole", 1,
            file->importer->imported, source->name);
    return true;
}

static bool import_new(arrival *file, cw_input *input) {
    const cw_format *format = file->format;
    if (!format->read && !format->read_path)
        return cw_fail("the format %s is only written; give the files that it was made from", format->name);
    CW_AUTO_IMPORT import = {0};
    CW_TRY(cw_import_begin(&import, file->importer->store, file->options, file->name, format->name));
    cw_source *source = &import.source;
    import.file_bytes = file->size;
    import.archive = file->archive;
    source->path = cw_span_of(file->path);
    source->options_hash = hash_options(file->options);
    import.table_search = file->is_only_input ? NULL : file->search;
    bool is_wanted;
    CW_TRY(choose_by_stem(file, source, &is_wanted));
    if (is_wanted)
        CW_TRY(format->read && input ? read_stream(file, &import, input) : read_path(file, &import));
    if (!is_wanted || import.lacks_all_tables)
        return pass_over(file);
    CW_TRY(!file->options->crs || cw_reproject(&import));
    bool known = false;
    if (is_read_first(file))
        CW_TRY(claim(file, (cw_content){source->size, source->hash}, &known));
    if (known && file->options->inspect)
        CW_TRY(warn_of_edited_callbacks(file, &import));
    file->importer->imported += !known;
    return known || cw_import_end(&import);
}

static bool import_path(void *context, const char *path);

static bool list_inputs(const arrival *common, const char *const *inputs, size_t count, cw_listing *listing) {
    cw_store *store = common->importer->store;
    *listing = (cw_listing){.space = cw_store_space(store),
                            .warnings = cw_store_warnings(store),
                            .notes = cw_store_notes(store),
                            .format = common->format,
                            .archive = common->archive};
    return cw_listing_make(listing, inputs, count) && cw_tell_of_omissions(listing);
}

typedef struct {
    bool wants_all; /* a named format may hide under any extension */
    bool has_images, has_models;
} member_choice;

static bool is_wanted(void *context, const char *member) {
    member_choice *choice = context;
    choice->has_images |= cw_path_has_extension(member, ".png .jpg .jpeg .tif .tiff .bmp .tga");
    choice->has_models |= cw_path_has_extension(member, ".obj .ply .city.json .cityjson .city.jsonl");
    return choice->wants_all || cw_may_be_read(member);
}

static bool unpack(const arrival *file, const arrival *members) {
    cw_store *store = file->importer->store;
    member_choice choice = {.wants_all = members->format != NULL};
    cw_unpacking unpacking = {.name = file->name,
                              .folder = members->archive->folder,
                              .allowance = members->allowance,
                              .encoding = file->options->encoding,
                              .warnings = cw_store_warnings(store),
                              .is_wanted = is_wanted,
                              .context = &choice};
    bool is_unpacked = cw_archive_unpack(file->file, &unpacking);
    CW_TRY(require_unchanged(file));
    CW_TRY(is_unpacked);
    if (choice.has_images && choice.has_models)
        cw_warn_about(
            cw_store_notes(store),
            "images are not copied out of an archive; the paths of textures lead to where they will be "
            "once it is unpacked in its own folder",
            cw_span_of(file->name));
    return cw_progress_advance(file->size);
}

/* Its members are imported as the files of a folder are, and are gone afterwards. */
static bool import_archive(const arrival *file, const cw_input *input) {
    if (file->nesting == MOST_NESTED_ARCHIVES)
        return cw_fail("%s: archives lie over %d deep in each other; unpack the outer ones", file->name,
                       MOST_NESTED_ARCHIVES);
    CW_SCOPED(cw_scratch_folder_close) cw_scratch_folder scratch = {0};
    CW_AUTO char *home = cw_path_folder(cw_input_location(input));
    CW_TRY(home);
    CW_TRY(cw_scratch_folder_open(&scratch, cw_store_space(file->importer->store)->scratch_folder));
    cw_unpacked archive = {.folder = scratch.path, .name = file->name, .path = file->path, .home = home};
    cw_allowance allowance = cw_allowance_for(file->size);
    arrival members = {.importer = file->importer,
                       .options = file->options,
                       .format = file->format && !file->format->is_archive ? file->format : NULL,
                       .archive = &archive,
                       .search = file->search,
                       .allowance = file->allowance ? file->allowance : &allowance,
                       .nesting = file->nesting + 1};
    CW_TRY(unpack(file, &members) || cw_fail_at("%s", file->name));
    CW_AUTO_LISTING listing = {0};
    if (list_inputs(&members, &archive.folder, 1, &listing)) {
        const cw_lists *paths = &listing.paths.stored;
        cw_progress_expect(listing.bytes);
        if (cw_listing_each(&listing, paths, 0, cw_list_count(paths), import_path, &members))
            return true;
    }
    cw_error_replace(archive.folder, archive.name);
    return false;
}

static bool choose_format(arrival *file, cw_input *input) {
    if (input)
        return file->format || (file->format = cw_format_of_input(file->name, input));
    const cw_format *own;
    CW_TRY(cw_format_of_folder(file->file, &own));
    if (!own)
        return cw_fail_system("it changed while it was read; run again when it is complete");
    if (file->format && file->format != own)
        return cw_fail_advising(CW_ADVICE_FROM, "it is a %s, and not %s; leave out --from",
                                own->write ? "complex directory" : "file geodatabase", file->format->name);
    file->format = own;
    return true;
}

static bool import_file(arrival *file, cw_input *input) {
    if (!is_read_first(file)) {
        cw_content content = {file->size};
        bool is_suspect = cw_ledger_has_size(file->importer->ledger, file->size);
        bool known;
        CW_TRY(!is_suspect || cw_parts_content(file->file, &content));
        CW_TRY(claim(file, content, &known));
        if (known)
            return true;
        cw_progress_expect(is_suspect ? file->size : 0);
    }
    return choose_format(file, input) && import_new(file, input);
}

/* Its content goes before any name. */
static bool is_archive(const arrival *file, cw_input *input, bool *is) {
    const cw_format *format;
    CW_TRY(cw_format_of_archive(input, &format));
    if (!format)
        format = file->format ? file->format : cw_format_by_extension(file->name);
    *is = format && format->is_archive;
    return true;
}

static bool import_path(void *context, const char *path) {
    arrival file = *(const arrival *)context;
    const cw_unpacked *archive = file.archive;
    CW_AUTO char *name = archive ? cw_member_path(archive, path, archive->name) : cw_duplicate(path);
    CW_AUTO char *resolved = NULL;
    CW_TRY(name);
    file.file = path;
    file.name = name;
    if (!cw_path_is_stream(path)) {
        resolved = archive ? cw_member_path(archive, path, archive->path) : cw_path_resolve(path);
        file.path = resolved;
        CW_TRY(resolved);
        CW_TRY(cw_parts_measure(path, &file.size, &file.stamp));
    }
    CW_AUTO_INPUT *input = NULL;
    CW_TRY((resolved && cw_path_is_folder(path)) || (input = cw_member_open(archive, path)));
    const char *shown = cw_path_is_standard(path) ? "standard input" : name;
    bool holds_members = false;
    CW_TRY(!input || is_archive(&file, input, &holds_members) || cw_fail_at("%s", shown));
    if (holds_members && !resolved)
        return cw_fail("%s: an archive cannot be read from a pipe; save it to a file first", shown);
    if (holds_members)
        return import_archive(&file, input);
    return import_file(&file, input) || cw_fail_at("%s", shown);
}

/* Where only some inputs are fixed. */
typedef struct {
    arrival loose, fixed;
    cw_path_set named, named_as_fixed;
} mixed_inputs;

static void free_mixed_inputs(mixed_inputs *inputs) {
    cw_free(inputs->named.items);
    cw_free(inputs->named_as_fixed.items);
}

static bool import_unless_named(void *context, const char *path) {
    mixed_inputs *inputs = context;
    bool is_named;
    CW_TRY(cw_path_set_holds(&inputs->named, path, &is_named));
    return is_named || import_path(&inputs->fixed, path);
}

static bool import_named(void *context, const char *path) {
    mixed_inputs *inputs = context;
    bool is_fixed;
    CW_TRY(cw_path_set_holds(&inputs->named_as_fixed, path, &is_fixed));
    return import_path(is_fixed ? &inputs->fixed : &inputs->loose, path);
}

static bool import_with_fixed(const arrival *common, const cw_listing *named) {
    cw_import_options options = *common->options;
    options.fixed = true;
    CW_SCOPED(free_mixed_inputs) mixed_inputs inputs = {.loose = *common, .fixed = *common};
    inputs.fixed.options = &options;
    CW_AUTO_LISTING fixed = {0};
    CW_TRY(list_inputs(common, options.fixed_inputs, options.fixed_input_count, &fixed));
    CW_TRY(cw_path_set_fill(&inputs.named, named));
    CW_TRY(cw_path_set_fill(&inputs.named_as_fixed, &fixed));

    const cw_lists *paths = &fixed.paths.stored;
    CW_TRY(cw_listing_each(&fixed, paths, 0, cw_list_count(paths), import_unless_named, &inputs));
    paths = &named->paths.stored;
    return cw_listing_each(named, paths, 0, cw_list_count(paths), import_named, &inputs);
}

/* Ranks take runs of the inputs that have about the same number of bytes. */
typedef struct {
    const cw_team *team;
    uint64_t bytes_per_rank, bytes_before, list_hash;
    uint64_t first, end;
} input_share;

static bool allot(void *context, const char *path) {
    input_share *share = context;
    uint64_t size, stamp;
    if (cw_path_is_stream(path))
        return cw_fail("%s: reading a pipe is not distributed over ranks; save it to a file first", path);
    CW_TRY(cw_parts_measure(path, &size, &stamp));
    uint64_t rank = CW_MIN((share->bytes_before + size / 2) / share->bytes_per_rank, share->team->size - 1);
    share->first += rank < share->team->rank;
    share->end += rank <= share->team->rank;
    share->bytes_before += size;
    share->list_hash = cw_hash(path, strlen(path), share->list_hash);
    return true;
}

static bool import_alone(const arrival *common, const cw_listing *listing) {
    const cw_lists *paths = &listing->paths.stored;
    if (common->options->fixed_input_count > 0)
        return import_with_fixed(common, listing);
    arrival file = *common;
    file.is_only_input = cw_list_count(paths) == 1;
    return cw_listing_each(listing, paths, 0, cw_list_count(paths), import_path, &file);
}

/* A name that no source has is an error, unless the store has taken something in. What the sources hold that
 * it had before is not known. */
static bool import_searching(arrival common, const cw_listing *listing) {
    cw_importer *importer = common.importer;
    const cw_importer before = *importer;
    CW_SCOPED(cw_table_search_free)
    cw_table_search search = {.names = common.options->tables, .count = common.options->table_count};
    common.search = &search;
    CW_TRY(import_alone(&common, listing));
    bool has_met_tables = search.found.count > 0 || search.others.count > 0;
    if (!has_met_tables || importer->skipped > before.skipped)
        return true;
    CW_TRY(cw_text_string(&search.others));
    for (size_t i = 0; i < search.count; i++) {
        if (cw_table_search_has_met(&search, i))
            continue;
        if (importer->imported == before.imported)
            return cw_fail("the inputs have no layer \"%s\"; choose one such as%s", search.names[i],
                           search.others.items);
        cw_warn(cw_store_warnings(importer->store), "the inputs lack # layer{|s} that {was|were} named", 1, i,
                cw_span_of(search.names[i]));
    }
    return true;
}

bool cw_import_files(cw_importer *importer, const char *const *inputs, size_t count, const char *format,
                     const cw_import_options *options) {
    cw_store *store = importer->store;
    const cw_team *team = cw_store_team(store);
    arrival file = {importer, options};
    CW_TRY(cw_require_writable(store));
    CW_TRY(!format || (file.format = cw_format_named(format)));
    if (options->encoding) {
        CW_AUTO_CODE_PAGE *trial = cw_code_page_open(options->encoding);
        CW_TRY(trial);
    }
    CW_TRY(importer->ledger || (importer->ledger = cw_ledger_open(store)));
    CW_AUTO_LISTING listing = {0};
    CW_TRY(list_inputs(&file, inputs, count, &listing));
    const cw_lists *paths = &listing.paths.stored;
    input_share share = {team, listing.bytes / cw_team_size(team) + 1};
    cw_progress_expect(share.bytes_per_rank - 1);
    if (!team || options->fixed_input_count > 0)
        return import_searching(file, &listing);
    CW_TRY(cw_listing_each(&listing, paths, 0, cw_list_count(paths), allot, &share));
    CW_TRY(cw_store_take_inputs(store, share.list_hash, &share.first, &share.end));
    CW_TRY(cw_listing_each(&listing, paths, share.first, share.end, import_path, &file));
    return cw_import_together(store);
}
