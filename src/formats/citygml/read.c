/* Reads a file in as few passes as it needs. Most members stand alone, so the first pass imports as it goes,
 * and nearly always is the only one. If it meets an appearance, a link or a group that reaches into another
 * member, what it has imported is taken back, and the file is read once more, or twice if there are such
 * links. A pipe is copied to a scratch file for that. */
#include <errno.h>
#include <stdio.h>

#include "base/progress.h"
#include "formats/citygml/citygml.h"
#include "formats/citygml/pass.h"
#include "io/path.h"
#include "io/xml_text.h"
#include "store/scratch.h"

static bool copy_text(cw_input *input, FILE *copy, const char *path) {
    cw_span block;
    do {
        CW_TRY(cw_input_peek(input, 1, &block));
        if (fwrite(block.data, 1, block.size, copy) != block.size)
            return cw_fail_errno(path, "write", errno);
        cw_input_skip(input, block.size);
    } while (block.size > 0);
    return true;
}

static bool save_pipe(cw_input *input, const char *path) {
    FILE *copy = fopen(path, "wbe");
    if (!copy)
        return cw_fail_errno(path, "write", errno);
    bool is_copied = copy_text(input, copy, path);
    bool is_closed = fclose(copy) == 0;
    return is_copied && (is_closed || cw_fail_errno(path, "write", errno));
}

static bool run_again(cw_import *import, const cw_input *input, const char *encoding, cw_shelf *shelf,
                      cw_gml_pass pass) {
    CW_AUTO_INPUT *again = cw_input_open_again(input);
    CW_TRY(again);
    cw_progress_expect(import->file_bytes);
    CW_TRY(cw_input_name_encoding(again, encoding) && cw_input_decode_xml(again, encoding));
    return cw_gml_run_pass(import, again, shelf, pass);
}

static bool run_passes(cw_import *import, cw_input *input, const char *encoding) {
    CW_SCOPED(cw_shelf_close) cw_shelf *shelf = cw_shelf_open(cw_store_space(import->store));
    CW_SCOPED(cw_import_mark_free) cw_import_mark start;
    cw_import_set_mark(import, &start);
    CW_TRY(shelf && cw_gml_run_pass(import, input, shelf, CW_GML_FIRST_PASS));
    if (cw_gml_is_first_pass_enough(import, shelf))
        return true;
    CW_TRY(!cw_shelf_has_wishes(shelf) || run_again(import, input, encoding, shelf, CW_GML_SHELVING_PASS));
    CW_TRY(cw_shelf_seal(shelf) && cw_import_start_over(import, &start));
    return run_again(import, input, encoding, shelf, CW_GML_LAST_PASS);
}

bool cw_citygml_read(cw_import *import, cw_input *input) {
    CW_TRY(cw_input_decode_xml(input, import->options->encoding));
    if (import->source.path.size > 0)
        return run_passes(import, input, import->options->encoding);

    CW_SCOPED(cw_scratch_folder_close) cw_scratch_folder folder = {0};
    CW_TRY(cw_scratch_folder_open(&folder, cw_store_space(import->store)->scratch_folder));
    CW_AUTO char *path = cw_path_join(folder.path, "input.gml");
    CW_TRY(path && save_pipe(input, path));
    CW_AUTO_INPUT *copy = cw_input_open(path);
    CW_TRY(copy && cw_input_relocate(copy, cw_input_location(input)) && cw_input_decode_text(copy));
    return run_passes(import, copy, NULL);
}
