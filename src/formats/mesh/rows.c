#include "formats/mesh/rows.h"

#include "external/gather.h"

typedef struct {
    cw_extract *extract;
    const cw_column *table;
    cw_output *output;
    cw_rows_formatter put;
    void *context;
    struct {
        cw_words rows;
        cw_text text;
    } lanes[CW_MAX_WORKERS];
} row_export;

static bool write_chunk(void *context, cw_range range) {
    row_export *export = context;
    cw_words rows = export->lanes[range.lane].rows; /* copies, since neighbouring lanes share cache lines */
    cw_text text = export->lanes[range.lane].text;
    bool done = cw_view_load(&export->table->view, range.first, cw_range_size(range), &rows) &&
                export->put(export->context, range.first, cw_range_size(range), rows.items, &text) &&
                cw_output_write(export->output, range.job, &text);
    export->lanes[range.lane].rows = rows;
    export->lanes[range.lane].text = text;
    return done;
}

bool cw_write_rows(cw_extract *extract, const cw_column *table, cw_output *output, cw_rows_formatter put,
                   void *context) {
    row_export export = {extract, table, output, put, context};
    bool done = cw_in_chunks(cw_extract_space(extract), 0, cw_rows(table), write_chunk, &export);
    for (unsigned lane = 0; lane < cw_extract_space(extract)->threads; lane++) {
        cw_free(export.lanes[lane].rows.items);
        cw_free(export.lanes[lane].text.items);
    }
    return done && cw_output_collect(output, 0);
}

typedef struct {
    cw_extract *extract;
    cw_rows_formatter put;
    void *context;
} edge_export;

static bool put_edges(void *context, uint64_t first, size_t count, const uint64_t *numbers, cw_text *text) {
    const edge_export *export = context;
    CW_AUTO cw_words ends = {0};
    CW_TRY(cw_resize(&ends, 2 * count));
    CW_TRY(cw_gather(cw_extract_space(export->extract),
                     &cw_extract_cells(export->extract)->cells[1].chains.items.view, numbers, count, 0,
                     ends.items));
    return export->put(export->context, first, count, ends.items, text);
}

bool cw_write_edges(cw_extract *extract, const cw_column *numbers, cw_output *output, cw_rows_formatter put,
                    void *context) {
    return cw_write_rows(extract, numbers, output, put_edges, &(edge_export){extract, put, context});
}
