/* Holds the two squares of docs/architecture.md to the rows of a real store. */
#include <inttypes.h>
#include <stdio.h>

#include "soup.h"
#include "stages/import.h"
#include "stages/merge.h"
#include "support.h"

/* With each run of spaces as one. */
static char page[64 * CW_KIB];

static void read_page(void) {
    FILE *file = fopen(SAMPLES "/../../docs/architecture.md", "r");
    ck_assert_ptr_nonnull(file);
    size_t size = 0;
    for (int next; size + 1 < sizeof page && (next = fgetc(file)) != EOF;)
        if (next != ' ' || size == 0 || page[size - 1] != ' ')
            page[size++] = (char)next;
    fclose(file);
}

static const char *next_feature(const char *from) {
    const char *line = strstr(from, "{\"type\":\"Feature\"");
    ck_assert_ptr_nonnull(line);
    return line;
}

/* Of the page's first feature and of its second or third. */
static cw_store *merge_squares(bool is_east_small) {
    read_page();
    const char *west = next_feature(page);
    const char *east = next_feature(west + 1);
    if (is_east_small)
        east = next_feature(east + 1);
    FILE *file = fopen("squares.geojsonl", "w");
    ck_assert_ptr_nonnull(file);
    fprintf(file, "%.*s\n%.*s\n", (int)strcspn(west, "\n"), west, (int)strcspn(east, "\n"), east);
    fclose(file);

    cw_store *store = cw_store_open(&(cw_store_options){.epsilon = &(double){0.1}});
    assert_ok(store);
    CW_SCOPED(cw_importer_free) cw_importer importer = {.store = store};
    const char *path = "squares.geojsonl";
    assert_ok(cw_import_files(&importer, &path, 1, NULL, &(cw_import_options){0}));
    assert_ok(merge_all(store, &cw_stream_engine));
    assert_ok(cw_split_edges(store));
    return store;
}

typedef enum { NUMBERS, TERMS, REALS } notation;

static void put_field(cw_text *line, uint64_t word, notation as) {
    if (as == REALS)
        cw_put_format(line, "%g", cw_real(word));
    else if (as == TERMS)
        cw_put_format(line, "%c%" PRIu64, cw_term_is_negative(word) ? '-' : '+', cw_term_cell(word));
    else
        cw_put_format(line, "%" PRIu64, word);
}

static void check_table(const char *name, const cw_column *table, notation as) {
    CW_AUTO cw_words rows = {0};
    assert_ok(cw_view_load(&table->view, 0, cw_rows(table), &rows));
    CW_AUTO cw_text line = {0};
    cw_put_format(&line, "\n%s", name);
    unsigned fields = table->view.fields;
    for (size_t i = 0; i < rows.count; i++) {
        cw_put(&line, fields > 1 && i % fields == 0 ? " (" : " ");
        put_field(&line, rows.items[i], as);
        cw_put(&line, fields > 1 && (i + 1) % fields == 0 ? ")" : "");
    }
    cw_put_char(&line, '\n');
    assert_ok(cw_text_string(&line));
    ck_assert_msg(strstr(page, line.items), "the page lacks this line:%s", line.items);
}

START_TEST(equal_squares_are_welded_as_the_page_shows) {
    CW_AUTO_STORE *store = merge_squares(false);
    const cw_input_tables *input = cw_store_input(store);
    check_table("input/points", &input->points, REALS);
    check_table("input/1/chains", &input->cells[1].items, NUMBERS);
    check_table("input/2/chain-ends", &input->cells[2].ends, NUMBERS);
    check_table("input/2/chains", &input->cells[2].items, TERMS);
    check_table("input/corner-ends", &input->corners.ends, NUMBERS);
    check_table("input/corners", &input->corners.items, NUMBERS);

    const cw_complex *weld = cw_store_weld(store);
    check_table("weld/0/map", &weld->cells[0].map, TERMS);
    check_table("weld/0/first", &weld->cells[0].first, NUMBERS);
    check_table("weld/positions", cw_positions(weld), REALS);
    check_table("weld/1/map", &weld->cells[1].map, TERMS);
    check_table("weld/1/first", &weld->cells[1].first, NUMBERS);
    check_table("weld/1/chains", &weld->cells[1].chains.items, NUMBERS);
    check_table("weld/2/map", &weld->cells[2].map, TERMS);
    check_table("weld/2/first", &weld->cells[2].first, NUMBERS);
    check_table("weld/2/chain-ends", &weld->cells[2].chains.ends, NUMBERS);
    check_table("weld/2/chains", &weld->cells[2].chains.items, TERMS);
    check_table("repeats/statuses", &cw_store_repeats(store)->statuses, NUMBERS);
    ck_assert_ptr_eq(cw_result(store), weld);
}
END_TEST

START_TEST(unequal_squares_are_split_as_the_page_shows) {
    CW_AUTO_STORE *store = merge_squares(true);
    const cw_complex *split = cw_result(store);
    check_table("split-edges/1/fragment-ends", &split->cells[1].fragment_ends, NUMBERS);
    check_table("split-edges/1/map", &split->cells[1].map, TERMS);
    check_table("split-edges/1/chains", &split->cells[1].chains.items, NUMBERS);
    check_table("split-edges/2/chain-ends", &split->cells[2].chains.ends, NUMBERS);
    check_table("split-edges/2/chains", &split->cells[2].chains.items, TERMS);
    ck_assert_ptr_eq(cw_positions(split), cw_positions(cw_store_weld(store)));
}
END_TEST

void test_suite(TCase *tests) {
    tcase_add_test(tests, equal_squares_are_welded_as_the_page_shows);
    tcase_add_test(tests, unequal_squares_are_split_as_the_page_shows);
}
