/* Keeps the set of files that a run writes, so that they appear together or not at all. Each is a draft
 * until the commit. That places new files first, since those can be taken back, and replacements and
 * removals only then. A sealed file costs its names and a descriptor, so there can be thousands of tiles. */
#include "io/output.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/hash.h"
#include "base/table.h"
#include "catalogue/sources.h"
#include "io/draft.h"
#include "io/file.h"
#include "io/path.h"
#include "io/relay.h"
#include "io/sink.h"

enum { BUCKETS = 1024 };

typedef enum { NEW, REPLACEMENT, REMOVAL, STREAM } output_kind; /* in the order of committing */

struct cw_output {
    char *name, *path; /* as given, and resolved */
    output_kind kind;
    cw_draft draft;
    cw_sink *sink; /* NULL once sealed */
    bool durable;
    const cw_workspace *shared; /* if a team writes it */
    cw_lists waiting;
    cw_output *next_in_bucket;
};

struct cw_outputs {
    bool replace;
    const cw_workspace *shared;
    CW_ARRAY(cw_output *) all;
    cw_output *new_folder; /* the latest */
    cw_output *buckets[BUCKETS];

    /* The hashes of the paths of a store's first sources, and of all the folders on the way to them. */
    cw_table source_paths;
    const cw_store *hashed_store;
    uint64_t hashed_sources;
};

cw_outputs *cw_outputs_open(bool replace) {
    cw_outputs *outputs = cw_allocate_zeroed(sizeof *outputs);
    if (outputs)
        outputs->replace = replace;
    return outputs;
}

void cw_outputs_share(cw_outputs *outputs, const cw_workspace *space) {
    outputs->shared = space && space->team ? space : NULL;
}

const cw_team *cw_output_team(const cw_output *output) {
    return output->shared ? output->shared->team : NULL;
}

static bool leaves_files_to_first_rank(const cw_outputs *outputs) {
    return outputs->shared && outputs->shared->team->rank > 0;
}

size_t cw_outputs_count(const cw_outputs *outputs) { return outputs->all.count; }

static cw_output **bucket_of(cw_outputs *outputs, const char *path) {
    return &outputs->buckets[cw_hash(path, strlen(path), 0) % BUCKETS];
}

void cw_outputs_discard(cw_outputs *outputs, size_t first) {
    while (outputs->all.count > first) {
        cw_output *output = outputs->all.items[--outputs->all.count];
        if (output->draft.path) {
            cw_output **bucket = bucket_of(outputs, output->path);
            assert(*bucket == output); /* the latest of all is the latest in its bucket */
            *bucket = output->next_in_bucket;
        }
        if (output == outputs->new_folder)
            outputs->new_folder = NULL;
        cw_lists_close(&output->waiting);
        cw_sink_close(&output->sink);
        cw_draft_close(&output->draft);
        cw_free(output->name);
        cw_free(output->path);
        cw_free(output);
    }
}

void cw_outputs_close(cw_outputs **outputs) {
    if (!*outputs)
        return;
    cw_outputs_discard(*outputs, 0);
    cw_free((*outputs)->all.items);
    cw_free((*outputs)->source_paths.slots);
    cw_free(*outputs);
    *outputs = NULL;
}

/* The caller frees the path. A file in a folder that is still a draft is tied to that draft. */
static char *resolve(const cw_outputs *outputs, cw_output *output) {
    if (leaves_files_to_first_rank(outputs))
        return cw_duplicate(output->name);
    if (outputs->new_folder) {
        CW_AUTO char *folder = cw_path_folder(output->name);
        CW_TRY(folder);
        CW_AUTO char *resolved = cw_path_resolve(folder);
        CW_TRY(resolved);
        if (strcmp(resolved, outputs->new_folder->path) == 0) {
            output->draft.folder = &outputs->new_folder->draft;
            return cw_path_join(resolved, cw_path_name(output->name));
        }
    }
    return cw_path_is_standard(output->name) ? cw_duplicate("-") : cw_path_resolve(output->name);
}

/* Adds an entry that has not touched the disk yet. */
static cw_output *enter(cw_outputs *outputs, const char *path) {
    CW_TRY(cw_reserve(&outputs->all, outputs->all.count + 1));
    cw_output *output = cw_allocate_zeroed(sizeof *output);
    CW_TRY(output);
    outputs->all.items[outputs->all.count++] = output;
    output->draft.descriptor = -1;
    output->shared = outputs->shared;
    output->name = cw_duplicate(path);
    CW_TRY(output->name);
    output->path = resolve(outputs, output);
    CW_TRY(output->path);
    cw_output **bucket = bucket_of(outputs, output->path);
    for (const cw_output *other = *bucket; other; other = other->next_in_bucket) {
        if (strcmp(other->path, output->path) == 0) {
            cw_error_set(CW_ERROR_INPUT, "two outputs would go there; give each its own name");
            cw_error_name_file(path);
            return NULL;
        }
    }
    output->draft.path = output->path;
    output->next_in_bucket = *bucket;
    *bucket = output;
    return output;
}

static bool may_replace(const cw_outputs *outputs, const char *path) {
    if (outputs->replace)
        return true;
    cw_error_set(CW_ERROR_SYSTEM, "it exists; use --force to replace it");
    cw_error_advise(CW_ADVICE_FORCE);
    return cw_fail_in_file(path);
}

static bool open_file(const cw_outputs *outputs, cw_output *output) {
    struct stat old;
    bool standard = cw_path_is_standard(output->name);
    bool exists = !standard && stat(output->name, &old) == 0;
    if (!standard && !exists && errno != ENOENT)
        return cw_fail_errno(output->name, "create it", errno);
    if (standard || (exists && !S_ISREG(old.st_mode))) {
        output->kind = STREAM;
        output->draft.descriptor =
            standard ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0) : open(output->name, O_WRONLY | O_CLOEXEC);
        return output->draft.descriptor >= 0 || cw_fail_errno(output->name, "write", errno);
    }
    output->kind = exists ? REPLACEMENT : NEW;
    if (exists)
        CW_TRY(may_replace(outputs, output->name));
    if (!cw_draft_create(&output->draft))
        return cw_fail_errno(output->name, "create it", errno);
    if (exists)
        fchmod(output->draft.descriptor, old.st_mode & 0777);
    return true;
}

cw_output *cw_outputs_add(cw_outputs *outputs, const char *path) {
    size_t first = outputs->all.count;
    cw_output *output = enter(outputs, path);
    if (output && leaves_files_to_first_rank(outputs)) {
        output->kind = STREAM;
        return output;
    }
    if (output && open_file(outputs, output)) {
        const char *name = cw_path_is_standard(path) ? "standard output" : output->name;
        bool is_packed = cw_path_without_gz(path).size < strlen(path);
        output->sink = cw_sink_open(output->draft.descriptor, name, is_packed);
        if (output->sink)
            return output;
    }
    cw_outputs_discard(outputs, first);
    return NULL;
}

static bool copy_bytes(cw_file *file, cw_sink *sink) {
    char buffer[64 * CW_KIB];
    size_t got;
    do {
        CW_TRY(cw_file_read(file, buffer, sizeof buffer, &got));
        CW_TRY(cw_sink_write(sink, (cw_span){buffer, got}));
    } while (got > 0);
    return true;
}

bool cw_outputs_add_copy(cw_outputs *outputs, const char *path, const char *original) {
    cw_output *output = cw_outputs_add(outputs, path);
    CW_TRY(output);
    cw_file *file = cw_file_open(original);
    CW_TRY(file);
    bool copied = copy_bytes(file, output->sink);
    cw_file_close(file);
    return copied;
}

bool cw_outputs_add_folder(cw_outputs *outputs, const char *path) {
    if (leaves_files_to_first_rank(outputs))
        return true;
    struct stat old;
    if (stat(path, &old) == 0)
        return S_ISDIR(old.st_mode) || cw_fail_errno(path, "make a folder of it", ENOTDIR);
    if (errno != ENOENT)
        return cw_fail_errno(path, "make a folder of it", errno);
    size_t first = outputs->all.count;
    outputs->new_folder = NULL;
    outputs->new_folder = enter(outputs, path);
    if (outputs->new_folder)
        outputs->new_folder->draft.is_folder = true;
    else
        cw_outputs_discard(outputs, first);
    return outputs->new_folder != NULL;
}

bool cw_outputs_remove(cw_outputs *outputs, const char *path) {
    if (leaves_files_to_first_rank(outputs) || access(path, F_OK) != 0)
        return true;
    size_t first = outputs->all.count;
    cw_output *output = may_replace(outputs, path) ? enter(outputs, path) : NULL;
    if (output)
        output->kind = REMOVAL;
    else
        cw_outputs_discard(outputs, first);
    return output != NULL;
}

bool cw_output_collect(cw_output *output, size_t skipped) {
    return !output->shared || cw_relay_hand_over(output->shared, &output->waiting, output->sink, skipped);
}

bool cw_output_write(cw_output *output, cw_job *job, cw_text *text) {
    CW_TRY(!text->failed);
    if (job)
        CW_TRY(cw_gate_enter(job, 0));
    else
        CW_TRY(cw_output_collect(output, 0));
    if (output->sink)
        CW_TRY(cw_sink_write(output->sink, cw_text_span(text)));
    else if (job)
        CW_TRY(cw_relay_put_aside(output->shared, &output->waiting, cw_text_span(text)));
    if (job)
        cw_gate_leave(job, 0);
    text->count = 0;
    return true;
}

/* Of a table, which shares these extensions with outputs of other names. */
static bool is_side_file(const char *path) { return cw_path_has_extension(path, ".prj .csvt"); }

static cw_span without_extension(cw_span path) {
    if (cw_path_ends_with(path, CW_SPAN(".gz")))
        path.size -= strlen(".gz");
    const char *dot = path.size > 0 ? memrchr(path.data, '.', path.size) : NULL;
    return (cw_span){.data = path.data, .size = dot ? (size_t)(dot - path.data) : path.size};
}

static bool differs_from_source(void *context, uint64_t number, const cw_source *source) {
    (void)number;
    cw_span path = cw_span_of(context);
    if (cw_span_is(source->format, "csv") && is_side_file(context) &&
        cw_span_equal(without_extension(path), without_extension(source->path)))
        return cw_fail_system("it belongs to the input %.*s, and would be overwritten; choose another name",
                              CW_SHOW(source->name));
    if (cw_path_ends_with(path, CW_SPAN(".mtx")) && cw_span_is(source->format, "complex"))
        path.size = (size_t)(cw_path_name(path.data) - path.data) - 1;
    /* The path of a member starts with that of its archive. */
    cw_span taken = source->path;
    if (taken.size > path.size && taken.data[path.size] == '/' && path.size == strlen(context) &&
        !cw_path_is_folder(context))
        taken.size = path.size;
    return !cw_span_equal(path, taken) ||
           cw_fail_system("it would overwrite the input %.*s; choose another name", CW_SHOW(source->name));
}

static bool hash_source_path(void *source_paths, uint64_t number, const cw_source *source) {
    cw_table *table = source_paths;
    for (size_t size = 1; size <= source->path.size; size++) {
        if (size < source->path.size && source->path.data[size] != '/' && source->path.data[size] != '.')
            continue;
        uint64_t hash = cw_hash(source->path.data, size, 0);
        CW_TRY(cw_table_reserve(table, table->count + 1));
        cw_pair *slot = cw_table_probe(table, hash, NULL);
        if (slot->value == CW_VACANT)
            cw_table_fill(table, slot, hash, number);
    }
    return true;
}

static bool is_source_path(const cw_outputs *outputs, const char *path, size_t size) {
    const cw_table *table = &outputs->source_paths;
    return table->count > 0 && cw_table_probe(table, cw_hash(path, size, 0), NULL)->value != CW_VACANT;
}

/* A pass over the sources for each of as many sheets would take quadratic time. The table costs memory, so
 * only a set of many outputs has it. */
static bool may_be_source(cw_outputs *outputs, const cw_store *store, const char *path, bool *may_be) {
    enum { FEW_OUTPUTS = 32 };
    *may_be = true;
    if (outputs->all.count <= FEW_OUTPUTS)
        return true;
    if (outputs->hashed_store != store)
        outputs->hashed_sources = 0;
    outputs->hashed_store = store;
    uint64_t end = cw_source_count(store);
    CW_TRY(cw_sources_scan(store, outputs->hashed_sources, end, hash_source_path, &outputs->source_paths));
    outputs->hashed_sources = end;
    size_t folder_size = (size_t)(cw_path_name(path) - path) - 1;
    bool is_matrix = cw_path_ends_with(cw_span_of(path), CW_SPAN(".mtx"));
    *may_be =
        is_source_path(outputs, path, strlen(path)) ||
        (is_side_file(path) && is_source_path(outputs, path, without_extension(cw_span_of(path)).size)) ||
        (is_matrix && is_source_path(outputs, path, folder_size));
    return true;
}

bool cw_require_no_source(cw_outputs *outputs, cw_store *store, const char *path) {
    if (cw_path_is_standard(path) || access(path, F_OK) != 0)
        return true;
    CW_AUTO char *resolved = cw_path_resolve(path);
    CW_TRY(resolved);
    if (cw_store_is_writable(store))
        CW_TRY(cw_store_flush(store));
    bool may_be;
    CW_TRY(may_be_source(outputs, store, resolved, &may_be));
    return !may_be || cw_sources_scan(store, 0, cw_source_count(store), differs_from_source, resolved) ||
           cw_fail_in_file(path);
}

static bool owns_file_limit;

void cw_outputs_own_file_limit(void) { owns_file_limit = true; }

/* Drafts without a name need their descriptors, and get half of those that the process may have. */
static bool is_short_of_descriptors(int newest) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || (rlim_t)newest < limit.rlim_cur / 2)
        return false;
    if (!owns_file_limit)
        return true;
    limit.rlim_cur = limit.rlim_max;
    return setrlimit(RLIMIT_NOFILE, &limit) != 0 || (rlim_t)newest >= limit.rlim_cur / 2;
}

static bool seal(cw_output *output) {
    if (!output->sink)
        return true;
    CW_TRY(cw_sink_finish(output->sink));
    cw_sink_close(&output->sink);
    if (output->kind == STREAM)
        return true;
    if (output->durable && fsync(output->draft.descriptor) != 0)
        return cw_fail_errno(output->name, "write", errno);
    if (is_short_of_descriptors(output->draft.descriptor) && !cw_draft_park(&output->draft))
        return cw_fail_errno(output->name, "write", errno);
    return true;
}

bool cw_outputs_seal(cw_outputs *outputs, size_t first, cw_store *store) {
    for (size_t i = first; i < outputs->all.count; i++) {
        cw_output *output = outputs->all.items[i];
        output->durable = cw_store_folder(store) != NULL;
        if (!output->draft.is_folder && output->kind != REMOVAL)
            CW_TRY(cw_output_collect(output, 0));
        if (output->kind != NEW)
            CW_TRY(cw_require_no_source(outputs, store, output->name));
        CW_TRY(seal(output));
    }
    return true;
}

/* Some file systems cannot sync a folder, and the file's own bytes are safe by now. */
static void sync_name(const cw_output *output) {
    char *name = output->path + (cw_path_name(output->path) - output->path);
    char first = *name;
    *name = '\0';
    int folder = open(output->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    *name = first;
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
}

static bool commit_one(cw_output *output) {
    if (output->kind == REMOVAL) {
        if (unlink(output->name) != 0 && errno != ENOENT)
            return cw_fail_errno(output->name, "remove it", errno);
    } else if (!cw_draft_place(&output->draft, output->kind == REPLACEMENT)) {
        return cw_fail_errno(output->name, "create it", errno);
    }
    return true;
}

static bool commit_in_order(cw_outputs *outputs) {
    for (output_kind kind = NEW; kind < STREAM; kind++)
        for (size_t i = outputs->all.count; i--;) /* backwards, a folder's files come before it */
            if (outputs->all.items[i]->kind == kind)
                CW_TRY(commit_one(outputs->all.items[i]));
    return true;
}

bool cw_outputs_commit(cw_outputs *outputs) {
    for (size_t i = 0; i < outputs->all.count; i++)
        CW_TRY(seal(outputs->all.items[i]));
    bool placed = commit_in_order(outputs);
    for (size_t i = outputs->all.count; i--;) {
        cw_output *output = outputs->all.items[i];
        const cw_draft *unit = output->draft.folder ? output->draft.folder : &output->draft;
        if (placed && output->durable && output->kind != STREAM)
            sync_name(output);
        if (!placed && output->kind == NEW && unit->is_placed)
            remove(output->path);
    }
    cw_outputs_discard(outputs, 0);
    return placed;
}
