/* Expands all inputs before any is read, so that a wrong name fails at once and progress knows its total.
 * Costs a `stat` for each file. An archive stays one entry, and gets a listing of its own once it is
 * unpacked. */
#include "stages/listing.h"

#include <unistd.h>

#include "base/progress.h"
#include "io/lines.h"
#include "io/path.h"
#include "stages/folders.h"
#include "stages/format_table.h"
#include "stages/parts.h"

static bool exists(const char *path) { return access(path, F_OK) == 0; }

static uint64_t listed(const cw_listing *listing) {
    return cw_list_count(&listing->paths.stored) + listing->paths.pending.ends.count;
}

static bool store_pending(cw_path_list *list) {
    CW_TRY(cw_lists_append(&list->stored, &list->pending));
    cw_list_batch_clear(&list->pending);
    return true;
}

static bool add_to(const cw_listing *listing, cw_path_list *list, const char *path) {
    CW_TRY(cw_list_add_bytes(&list->pending, (cw_span){path, strlen(path) + 1}));
    return list->pending.items.count < cw_chunk_rows(listing->space) || store_pending(list);
}

static bool add_source(cw_listing *listing, const char *path) {
    uint64_t size = 0, stamp;
    CW_TRY(cw_progress_advance(0));
    CW_TRY(cw_path_is_standard(path) || cw_parts_measure(path, &size, &stamp));
    listing->bytes += size;
    return add_to(listing, &listing->paths, path);
}

typedef struct {
    cw_listing *listing;
    bool has_table, has_folder;
} folder_visit;

static bool add_entry(void *context, const char *path, bool is_source) {
    folder_visit *visit = context;
    cw_listing *listing = visit->listing;
    if (is_source)
        return add_source(listing, path);
    const cw_format *format = cw_format_by_extension(path);
    visit->has_table |= format && format->precedence == CW_MERE_TABLE;
    visit->has_folder |= cw_path_is_folder(path);
    return add_to(listing, &listing->omitted, path);
}

static bool refuse_folder(const folder_visit *visit, const char *path) {
    const cw_listing *listing = visit->listing;
    if (listing->format && (listing->archive || listing->format->precedence != CW_FIRST_CHOICE))
        return cw_fail_advising(CW_ADVICE_FROM, "%s: it holds no file of the format %s; leave out --from",
                                path, listing->format->name);
    if (listing->archive)
        return cw_fail_advising(
            CW_ADVICE_FROM,
            "%s: the archive holds no geometry in a file of a known format; name the format "
            "with --from",
            path);
    if (visit->has_table)
        return cw_fail_advising(CW_ADVICE_FROM,
                                "%s: the tables in a folder are read only on request; give --from csv", path);
    if (visit->has_folder)
        return cw_fail(
            "%s: the folder holds no file of a known format, and the folders in it are not entered; "
            "name them, as in %s%s*/",
            path, path, *cw_path_name(path) ? "/" : "");
    return cw_fail_advising(
        CW_ADVICE_FROM,
        "%s: the folder holds neither vertices.mtx nor a file of a known format; check the "
        "path, or name the format with --from",
        path);
}

static bool add_path(cw_listing *listing, const char *path) {
    bool is_source = true;
    CW_TRY(!cw_path_is_folder(path) || cw_folder_is_source(path, &is_source));
    if (is_source)
        return add_source(listing, path);
    uint64_t before = listed(listing);
    folder_visit visit = {.listing = listing};
    cw_folder_walk walk = {.space = listing->space,
                           .format = listing->format,
                           .is_archive = listing->archive != NULL,
                           .visit = add_entry,
                           .context = &visit};
    CW_TRY(cw_folder_sources(&walk, path));
    return listed(listing) > before || refuse_folder(&visit, path);
}

static bool add_match(void *context, const char *path) {
    return cw_is_side_file(path) || add_path(context, path);
}

static bool refuse_member(const char *name) {
    CW_AUTO char *start = cw_duplicate(name);
    CW_TRY(start);
    for (char *slash = strrchr(start, '/'); slash; slash = strrchr(start, '/')) {
        *slash = '\0';
        const cw_format *format = cw_format_by_extension(start);
        if (format && format->is_archive && exists(start) && !cw_path_is_folder(start))
            return cw_fail("%s: a member of an archive cannot be named; give %s, and choose by stem with "
                           "--layer, or unpack it",
                           name, start);
    }
    return true;
}

/* Side files are passed over here too, since a shell expands patterns without knowing of them. */
static bool add_name(cw_listing *listing, const char *name) {
    if (exists(name))
        return add_match(listing, name);
    CW_TRY(refuse_member(name));
    if (!strpbrk(name, "*?["))
        return add_source(listing, name);
    uint64_t before = listed(listing);
    CW_TRY(cw_pattern_each(listing->space, name, add_match, listing));
    return listed(listing) > before || cw_fail("%s: no input matches the pattern; check the path", name);
}

static bool add_list_line(cw_listing *listing, const cw_input *list, cw_span line) {
    if (line.size > 2 && line.data[0] == '"' && line.data[line.size - 1] == '"')
        line = (cw_span){line.data + 1, line.size - 2};
    CW_AUTO cw_text name = {0};
    CW_AUTO cw_text beside = {0};
    cw_put_span(&name, line);
    cw_put_path_absolute(&beside, cw_input_location(list), line);
    CW_TRY(cw_text_string(&name));
    CW_TRY(cw_text_string(&beside));
    return add_name(listing, !exists(name.items) && exists(beside.items) ? beside.items : name.items);
}

static bool add_list(cw_listing *listing, const char *path) {
    CW_AUTO_INPUT *list = cw_input_open(path);
    CW_TRY(list);
    CW_SCOPED(cw_lines_free) cw_lines lines = {.input = list};
    uint64_t before = listed(listing);
    for (cw_span line;;) {
        if (!cw_input_decode_text(list) || !cw_lines_next(&lines, &line))
            return cw_fail_at("%s", path);
        if (line.size == 0)
            return listed(listing) > before ||
                   cw_fail("%s: the list names no input; put one on each line", path);
        if (line.data[0] != '#' && !add_list_line(listing, list, line))
            return cw_fail_at("%s: line %llu", path, (unsigned long long)lines.number);
    }
}

bool cw_listing_make(cw_listing *listing, const char *const *inputs, size_t count) {
    CW_TRY(cw_lists_open_scratch(&listing->paths.stored, listing->space));
    CW_TRY(cw_lists_open_scratch(&listing->omitted.stored, listing->space));
    for (size_t i = 0; i < count; i++) {
        const char *input = inputs[i];
        CW_TRY(cw_path_is_standard(input)          ? add_source(listing, input)
               : input[0] == '@' && !exists(input) ? add_list(listing, input + 1)
                                                   : add_name(listing, input));
    }
    if (count && listed(listing) == 0)
        return cw_fail("%s: it is a side file; name the .shp, .obj, .csv or .gml file that it belongs to",
                       inputs[0]);
    CW_TRY(store_pending(&listing->paths));
    CW_TRY(cw_lists_flush(&listing->paths.stored));
    return store_pending(&listing->omitted) && cw_lists_flush(&listing->omitted.stored);
}

bool cw_listing_each(const cw_listing *listing, const cw_lists *paths, uint64_t first, uint64_t end,
                     cw_path_visitor visit, void *context) {
    CW_AUTO_BATCH batch = {0};
    for (; first < end; first += batch.ends.count) {
        CW_TRY(cw_lists_measure(paths, first, end, cw_chunk_rows(listing->space), &batch));
        CW_TRY(cw_lists_fill(paths, &batch));
        for (size_t i = 0; i < batch.ends.count; i++)
            CW_TRY(visit(context, cw_list_bytes(&batch, i).data));
    }
    return true;
}

void cw_listing_free(cw_listing *listing) {
    cw_lists_close(&listing->paths.stored);
    cw_lists_close(&listing->omitted.stored);
    cw_list_batch_free(&listing->paths.pending);
    cw_list_batch_free(&listing->omitted.pending);
}
