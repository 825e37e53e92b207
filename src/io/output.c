#include "io/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/hash.h"
#include "io/draft.h"
#include "io/file.h"
#include "io/path.h"
#include "io/relay.h"
#include "io/sink.h"
#include "model/record.h"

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
        if (output->draft.path)
            *bucket_of(outputs, output->path) = output->next_in_bucket;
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
    cw_free(*outputs);
    *outputs = NULL;
}

static bool resolve(const cw_outputs *outputs, cw_output *output) {
    if (leaves_files_to_first_rank(outputs))
        return (output->path = cw_duplicate(output->name)) != NULL;
    if (outputs->new_folder) {
        CW_AUTO char *folder = cw_path_folder(output->name);
        CW_TRY(folder);
        CW_AUTO char *resolved = cw_path_resolve(folder);
        CW_TRY(resolved);
        if (strcmp(resolved, outputs->new_folder->path) == 0) {
            output->draft.folder = &outputs->new_folder->draft;
            return (output->path = cw_path_join(resolved, cw_path_name(output->name))) != NULL;
        }
    }
    output->path = cw_path_is_standard(output->name) ? cw_duplicate("-") : cw_path_resolve(output->name);
    return output->path != NULL;
}

/* Adds an entry that has not touched the disk yet. */
static cw_output *enter(cw_outputs *outputs, const char *path) {
    CW_TRY(cw_reserve(&outputs->all, outputs->all.count + 1));
    cw_output *output = cw_allocate_zeroed(sizeof *output);
    CW_TRY(output);
    outputs->all.items[outputs->all.count++] = output;
    output->draft.descriptor = -1;
    output->shared = outputs->shared;
    CW_TRY((output->name = cw_duplicate(path)) && resolve(outputs, output));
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
    return *bucket = output;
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
    bool standard = cw_path_is_standard(output->name), exists = !standard && stat(output->name, &old) == 0;
    if (!standard && !exists && errno != ENOENT)
        return cw_fail_errno(output->name, "create it", errno);
    output->kind = standard || (exists && !S_ISREG(old.st_mode)) ? STREAM : exists ? REPLACEMENT : NEW;
    if (output->kind == STREAM) {
        output->draft.descriptor =
            standard ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0) : open(output->name, O_WRONLY | O_CLOEXEC);
        return output->draft.descriptor >= 0 || cw_fail_errno(output->name, "write", errno);
    }
    CW_TRY(!exists || may_replace(outputs, output->name));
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
        output->sink =
            cw_sink_open(output->draft.descriptor, name, cw_path_without_gz(path).size < strlen(path));
        if (output->sink)
            return output;
    }
    cw_outputs_discard(outputs, first);
    return NULL;
}

bool cw_outputs_add_copy(cw_outputs *outputs, const char *path, const char *original) {
    cw_output *output = cw_outputs_add(outputs, path);
    cw_file *file = output ? cw_file_open(original) : NULL;
    char buffer[64 * CW_KIB];
    bool done = file;
    for (size_t got = 1; done && got;)
        done = cw_file_read(file, buffer, sizeof buffer, &got) &&
               cw_sink_write(output->sink, (cw_span){buffer, got});
    cw_file_close(file);
    return done;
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
    CW_TRY(!text->failed && (job ? cw_gate_enter(job, 0) : cw_output_collect(output, 0)));
    CW_TRY(output->sink ? cw_sink_write(output->sink, cw_text_span(text))
                        : !job || cw_relay_put_aside(output->shared, &output->waiting, cw_text_span(text)));
    if (job)
        cw_gate_leave(job, 0);
    text->count = 0;
    return true;
}

static bool differs_from_source(void *context, uint64_t number, const cw_source *source) {
    (void)number;
    cw_span path = cw_span_of(context);
    if (cw_path_ends_with(path, CW_SPAN(".mtx")) && cw_span_is(source->format, "complex"))
        path.size = (size_t)(cw_path_name(path.data) - path.data) - 1;
    return !cw_span_equal(path, source->path) ||
           cw_fail_system("it would overwrite the input %.*s; choose another name", CW_SHOW(source->name));
}

bool cw_require_no_source(cw_store *store, const char *path) {
    if (cw_path_is_standard(path) || access(path, F_OK) != 0)
        return true;
    CW_AUTO char *resolved = cw_path_resolve(path);
    CW_TRY(resolved && (!cw_store_is_writable(store) || cw_store_flush(store)));
    return cw_sources_scan(store, 0, cw_source_count(store), differs_from_source, resolved) ||
           cw_fail_in_file(path);
}

/* Drafts without a name need their descriptors, and get half of those that the process may have. */
static bool is_short_of_descriptors(int newest) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || (rlim_t)newest < limit.rlim_cur / 2)
        return false;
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
    if ((output->durable && fsync(output->draft.descriptor) != 0) ||
        (is_short_of_descriptors(output->draft.descriptor) && !cw_draft_park(&output->draft)))
        return cw_fail_errno(output->name, "write", errno);
    return true;
}

bool cw_outputs_seal(cw_outputs *outputs, size_t first, cw_store *store) {
    for (size_t i = first; i < outputs->all.count; i++) {
        cw_output *output = outputs->all.items[i];
        output->durable = cw_store_folder(store) != NULL;
        CW_TRY(output->draft.is_folder || output->kind == REMOVAL || cw_output_collect(output, 0));
        CW_TRY((output->kind == NEW || cw_require_no_source(store, output->name)) && seal(output));
    }
    return true;
}

/* Some file systems cannot sync a folder, and the file's own bytes are safe by now. */
static void sync_name(const cw_output *output) {
    char *name = output->path + (cw_path_name(output->path) - output->path), first = *name;
    *name = '\0';
    int folder = open(output->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    *name = first;
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
}

static bool place(cw_output *output) {
    if (output->kind == REMOVAL ? unlink(output->name) != 0 && errno != ENOENT
                                : !cw_draft_place(&output->draft, output->kind == REPLACEMENT))
        return cw_fail_errno(output->name, output->kind == REMOVAL ? "remove it" : "create it", errno);
    return true;
}

static bool place_all(cw_outputs *outputs) {
    for (output_kind kind = NEW; kind < STREAM; kind++)
        for (size_t i = outputs->all.count; i--;) /* backwards, a folder's files come before it */
            CW_TRY(outputs->all.items[i]->kind != kind || place(outputs->all.items[i]));
    return true;
}

bool cw_outputs_commit(cw_outputs *outputs) {
    for (size_t i = 0; i < outputs->all.count; i++)
        CW_TRY(seal(outputs->all.items[i]));
    bool placed = place_all(outputs);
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
