#include "stages/listing.h"

#include <unistd.h>

#include "base/progress.h"
#include "formats/complex/complex.h"
#include "io/lines.h"
#include "io/path.h"
#include "io/pattern.h"
#include "stages/format_table.h"
#include "stages/parts.h"

static bool exists(const char *path) { return access(path, F_OK) == 0; }

static uint64_t listed(const cw_listing *listing) {
    return cw_list_count(&listing->paths) + listing->pending.ends.count;
}

static bool store_pending(cw_listing *listing) {
    CW_TRY(cw_lists_append(&listing->paths, &listing->pending));
    cw_list_batch_clear(&listing->pending);
    return true;
}

static bool add_source(cw_listing *listing, const char *path) {
    uint64_t size = 0, stamp;
    CW_TRY(cw_progress_advance(0) && (cw_path_is_standard(path) || cw_parts_measure(path, &size, &stamp)));
    listing->bytes += size;
    CW_TRY(cw_list_add_bytes(&listing->pending, (cw_span){path, strlen(path) + 1}));
    return listing->pending.items.count < cw_chunk_rows(listing->space) || store_pending(listing);
}

static bool add_tile(void *context, const char *path) {
    cw_listing *listing = context;
    if (cw_is_side_file(path))
        return true;
    bool is_tile = listing->any_name || cw_format_is_known(path);
    CW_TRY(!cw_path_is_folder(path) || cw_matrix_folder_find(path, &is_tile));
    if (is_tile)
        return add_source(listing, path);
    cw_warn(listing->notes, "passed over what is no tile in a folder of tiles", 1, listed(listing),
            cw_span_of(path));
    return true;
}

static bool add_path(cw_listing *listing, const char *path) {
    bool is_source = true;
    CW_TRY(!cw_path_is_folder(path) || cw_matrix_folder_find(path, &is_source));
    if (is_source)
        return add_source(listing, path);
    uint64_t before = listed(listing);
    CW_TRY(cw_folder_each(listing->space, path, add_tile, listing));
    return listed(listing) > before ||
           cw_fail_advising(
               CW_ADVICE_FROM,
               "%s: the folder holds neither vertices.mtx nor a file of a known format; check the path, or "
               "name the format with --from",
               path);
}

static bool add_match(void *context, const char *path) {
    return cw_is_side_file(path) || add_path(context, path);
}

/* Side files are passed over here too, since a shell expands patterns without knowing of them. */
static bool add_name(cw_listing *listing, const char *name) {
    if (exists(name))
        return add_match(listing, name);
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
    CW_TRY(cw_text_string(&name) && cw_text_string(&beside));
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
    CW_TRY(cw_lists_open_scratch(&listing->paths, listing->space));
    for (size_t i = 0; i < count; i++) {
        const char *input = inputs[i];
        CW_TRY(cw_path_is_standard(input)          ? add_source(listing, input)
               : input[0] == '@' && !exists(input) ? add_list(listing, input + 1)
                                                   : add_name(listing, input));
    }
    if (count && listed(listing) == 0)
        return cw_fail("%s: it is a side file; name the .shp or .obj file that it belongs to", inputs[0]);
    return store_pending(listing) && cw_lists_flush(&listing->paths);
}

void cw_listing_free(cw_listing *listing) {
    cw_lists_close(&listing->paths);
    cw_list_batch_free(&listing->pending);
}
