/* Makes names for files and tables from those of sources and layers. These come from the data, so they are
 * made harmless, and unique also where a file system or SQLite ignores case. All names lie in memory, like
 * the outputs that will bear them, and each costs a few searches in a hash table. */
#include "stages/output_names.h"

#include <ctype.h>

#include "base/hash.h"
#include "base/table.h"
#include "io/path.h"
#include "stages/format_table.h"

/* File systems allow 255 bytes, and the pattern needs some. */
enum { LONGEST_NAME = 200 };

void cw_names_free(cw_names *names) {
    cw_free(names->names.items);
    cw_arena_free(&names->arena);
    *names = (cw_names){0};
}

static uint64_t hash_any_case(cw_span name) {
    uint64_t hash = 0;
    for (size_t i = 0; i < name.size; i++)
        hash = cw_mix(hash, isascii(name.data[i]) ? (uint64_t)tolower(name.data[i]) : (uint8_t)name.data[i]);
    return hash;
}

/* The first of the names that equals this one but for its case, which is entered if there is none. */
static bool find_first(cw_table *firsts, const cw_names *names, size_t index, uint64_t *first) {
    CW_TRY(cw_table_reserve(firsts, firsts->count + 1));
    cw_span name = names->names.items[index];
    uint64_t hash = hash_any_case(name);
    cw_pair *slot = cw_table_probe(firsts, hash, NULL);
    while (slot->value != CW_VACANT && !cw_span_equal_any_case(names->names.items[slot->value], name))
        slot = cw_table_probe(firsts, hash, slot);
    if (slot->value == CW_VACANT)
        cw_table_fill(firsts, slot, hash, index);
    *first = slot->value;
    return true;
}

static bool find_all_firsts(cw_table *table, const cw_names *names, cw_words *firsts) {
    CW_TRY(cw_resize(firsts, names->names.count));
    for (size_t i = 0; i < firsts->count; i++)
        CW_TRY(find_first(table, names, i, &firsts->items[i]));
    return true;
}

/* A name that an earlier one has gets the next number with which no other has it. */
static bool make_unique(cw_names *names) {
    CW_AUTO cw_table table = {0};
    CW_AUTO cw_words firsts = {0};
    CW_AUTO cw_words last_numbers = {0};
    CW_AUTO cw_text text = {0};
    CW_TRY(find_all_firsts(&table, names, &firsts));
    for (size_t i = 0; i < firsts.count; i++)
        CW_TRY(cw_push(&last_numbers, 1));
    for (size_t i = 0; i < firsts.count; i++) {
        cw_span stem = names->names.items[i];
        for (uint64_t holder = firsts.items[i]; holder != i;) {
            cw_put_span(&text, stem);
            cw_put_char(&text, '-');
            cw_put_integer(&text, (int64_t)++last_numbers.items[firsts.items[i]]);
            CW_TRY(cw_arena_take(&names->arena, &text, &names->names.items[i]));
            CW_TRY(find_first(&table, names, i, &holder));
        }
    }
    return true;
}

/* Some of these mean something only to other systems, to which the files may be copied. */
static bool is_unfit_for_a_file(char byte) {
    return isascii(byte) && (iscntrl(byte) || strchr("/\\:*?\"<>|", byte));
}

static bool keep_as_file_name(cw_names *names, cw_span name, cw_span *kept) {
    size_t size = CW_MIN(name.size, LONGEST_NAME);
    while (size < name.size && size > 1 && cw_continues_character(name.data[size]))
        size--;
    CW_AUTO cw_text text = {0};
    for (size_t i = 0; i < size; i++) {
        bool is_hiding = i == 0 && name.data[i] == '.';
        bool is_standard_output = size == 1 && name.data[i] == '-';
        bool is_replaced = is_unfit_for_a_file(name.data[i]) || is_hiding || is_standard_output;
        cw_put_char(&text, (char)(is_replaced ? '_' : name.data[i]));
    }
    return cw_arena_take(&names->arena, &text, kept);
}

static bool note_change(cw_warnings *notes, const char *message, uint64_t rank, cw_span from, cw_span to) {
    CW_AUTO cw_text example = {0};
    cw_put_span(&example, from);
    cw_put(&example, " as ");
    cw_put_span(&example, to);
    cw_warn(notes, message, 1, rank, cw_text_span(&example));
    return !example.failed;
}

static cw_span name_of_layer(const cw_layers *layers, size_t layer) {
    cw_span name = cw_layer_name(layers, layer);
    return name.size > 0 ? name : CW_SPAN("features");
}

static bool name_layers(const cw_layers *layers, bool are_files, cw_warnings *notes, cw_names *names) {
    for (size_t layer = 0; layer < cw_layer_count(layers); layer++) {
        cw_span name = name_of_layer(layers, layer);
        CW_TRY(!are_files || keep_as_file_name(names, name, &name));
        CW_TRY(cw_push(&names->names, name));
    }
    CW_TRY(make_unique(names));
    for (size_t layer = 0; layer < cw_layer_count(layers); layer++)
        if (!cw_span_equal(name_of_layer(layers, layer), names->names.items[layer]))
            CW_TRY(note_change(notes, "# {layer is|layers are} written under another name", layer,
                               name_of_layer(layers, layer), names->names.items[layer]));
    return true;
}

bool cw_name_files_of_layers(const cw_layers *layers, cw_warnings *notes, cw_names *names) {
    return name_layers(layers, true, notes, names);
}

bool cw_name_tables_of_layers(const cw_layers *layers, cw_warnings *notes, cw_names *names) {
    return name_layers(layers, false, notes, names);
}

typedef struct {
    cw_names *names;
    cw_names folders; /* of each source, up to and with the last slash */
    cw_warnings *notes;
} source_naming;

static void free_source_naming(source_naming *naming) { cw_names_free(&naming->folders); }

static cw_span name_of_source(const cw_source *source) {
    cw_span stem = cw_source_stem(source);
    if (stem.size > 0)
        return stem;
    return cw_span_is(source->name, "-") ? CW_SPAN("stdin") : CW_SPAN("pieces");
}

static bool list_source(void *context, uint64_t number, const cw_source *source) {
    (void)number;
    source_naming *naming = context;
    cw_span name;
    CW_TRY(keep_as_file_name(naming->names, name_of_source(source), &name));
    CW_TRY(cw_push(&naming->names->names, name));

    cw_span stem = cw_source_stem(source);
    cw_span folder = {.data = source->name.data,
                      .size = stem.size ? (size_t)(stem.data - source->name.data) : 0};
    CW_TRY(cw_arena_keep(&naming->folders.arena, &folder));
    return cw_push(&naming->folders.names, folder);
}

/* The bytes of the folders that both start with. */
static size_t common_folders(cw_span a, cw_span b) {
    size_t common = 0;
    for (size_t i = 0; i < CW_MIN(a.size, b.size) && a.data[i] == b.data[i]; i++)
        if (a.data[i] == '/')
            common = i + 1;
    return common;
}

/* An archive among them goes by its stem. */
static bool put_folders(cw_text *text, cw_span folders) {
    for (size_t i = 0; i < folders.size; i++) {
        if (folders.data[i] == '/') {
            CW_TRY(cw_text_string(text));
            const cw_format *format = cw_format_by_extension(text->items);
            if (format && format->is_archive)
                text->count = cw_path_without_gz(text->items).size - cw_format_extension_size(text->items);
        }
        cw_put_char(text, folders.data[i]);
    }
    return true;
}

static bool prefix_name(cw_names *names, size_t index, cw_span folders) {
    while (folders.size > 0 && (*folders.data == '/' || *folders.data == '.'))
        folders = (cw_span){.data = folders.data + 1, .size = folders.size - 1};
    if (folders.size == 0)
        return true;
    CW_AUTO cw_text text = {0};
    CW_TRY(put_folders(&text, folders));
    cw_put_span(&text, names->names.items[index]);
    CW_TRY(cw_text_string(&text));
    return keep_as_file_name(names, cw_text_span(&text), &names->names.items[index]);
}

/* Sources that share a stem get the folders in which they differ in front of it. */
static bool prefix_namesakes(source_naming *naming) {
    CW_AUTO cw_table table = {0};
    CW_AUTO cw_words firsts = {0};
    CW_AUTO cw_words common = {0};
    CW_TRY(find_all_firsts(&table, naming->names, &firsts));
    CW_TRY(cw_resize(&common, firsts.count));
    const cw_span *folders = naming->folders.names.items;
    for (size_t i = 0; i < firsts.count; i++) {
        uint64_t first = firsts.items[i];
        uint64_t shared = common_folders(folders[first], folders[i]);
        common.items[first] = first == i ? shared : CW_MIN(common.items[first], shared);
    }
    for (size_t i = 0; i < firsts.count; i++) {
        size_t skipped = common.items[firsts.items[i]];
        cw_span own = {.data = folders[i].data + skipped, .size = folders[i].size - skipped};
        CW_TRY(prefix_name(naming->names, i, own));
    }
    return true;
}

static bool note_if_renamed(void *context, uint64_t number, const cw_source *source) {
    const source_naming *naming = context;
    cw_span name = naming->names->names.items[number];
    if (cw_span_equal(name, name_of_source(source)))
        return true;
    return note_change(naming->notes,
                       "# {source is|sources are} written under another name than {its|their} stem", number,
                       source->name, name);
}

bool cw_name_files_of_sources(const cw_store *store, cw_warnings *notes, cw_names *names) {
    CW_SCOPED(free_source_naming) source_naming naming = {.names = names, .notes = notes};
    CW_TRY(cw_sources_scan(store, 0, cw_source_count(store), list_source, &naming));
    CW_TRY(prefix_namesakes(&naming));
    CW_TRY(make_unique(names));
    return cw_sources_scan(store, 0, cw_source_count(store), note_if_renamed, &naming);
}

static bool take_mark(const char **at, const char *mark) {
    bool is_there = strncmp(*at, mark, strlen(mark)) == 0;
    if (is_there)
        *at += strlen(mark);
    return is_there;
}

bool cw_put_path_of_part(cw_text *path, const char *pattern, cw_marks marks, cw_part part) {
    path->count = 0;
    for (const char *at = pattern; *at;) {
        if (marks.has_tiles && take_mark(&at, "{x}"))
            cw_put_integer(path, part.x);
        else if (marks.has_tiles && take_mark(&at, "{y}"))
            cw_put_integer(path, part.y);
        else if (take_mark(&at, CW_SOURCE_MARK))
            cw_put_span(path, marks.sources->names.items[part.source]);
        else if (take_mark(&at, CW_LAYER_MARK))
            cw_put_span(path, marks.layers->names.items[part.layer]);
        else
            cw_put_char(path, *at++);
    }
    return cw_text_string(path) != NULL;
}
