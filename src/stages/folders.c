/* A folder often holds the same map twice, in two formats, and things that are no map at all. So files are
 * ranked, and a lower rank gives way to a higher one: in a folder altogether, which keeps what release 1.0.0
 * read from it, and in an archive only to a file of the same sheet. Names decide, except where they leave a
 * doubt; then the start of the file does. A folder is listed up to three times. */
#include "stages/folders.h"

#include <ctype.h>
#include <stdio.h>
#include <unistd.h>

#include "base/hash.h"
#include "io/archive.h"
#include "io/lines.h"
#include "io/path.h"
#include "io/pattern.h"
#include "stages/foreign.h"
#include "stages/format_table.h"
#include "stages/parts.h"

/* The first three are the precedences of formats. */
typedef enum { FIRST = CW_FIRST_CHOICE, SECOND, TABLE, FOREIGN, SUBFOLDER, OTHER, SIDE } rank;

typedef struct {
    rank rank;
    const cw_format *format; /* may be NULL */
} entry;

static bool is_readable(const cw_format *format) {
    return format && (format->read || format->read_path || format->is_archive);
}

static bool is_xml(const char *path) { return cw_path_has_extension(path, ".xml"); }

static bool name_leaves_doubt(const char *path) {
    const cw_format *format = cw_format_by_extension(path);
    return format ? format->precedence == CW_MERE_TABLE : is_xml(path) || cw_format_is_vague(path);
}

/* `start` counts only where the name leaves a doubt. */
static entry rank_file(const char *path, cw_span start) {
    const cw_format *format = cw_format_by_extension(path);
    if (cw_is_side_file(path))
        return (entry){SIDE};
    if (name_leaves_doubt(path)) {
        const cw_format *seen = cw_format_by_content(start, format);
        if (!seen || (is_xml(path) && seen->precedence != CW_SECOND_CHOICE))
            return (entry){OTHER, format};
        format = seen;
    }
    if (is_readable(format))
        return (entry){(rank)format->precedence, format};
    bool is_foreign = cw_is_foreign(path, start) || (format && cw_format_is_vague(path));
    return (entry){is_foreign ? FOREIGN : OTHER};
}

static bool is_geometry_member(const char *member, cw_span start) {
    bool is_packed = cw_path_without_gz(member).size < strlen(member);
    return cw_path_has_extension(member, ".gdbtable .mtx") || (is_packed && name_leaves_doubt(member)) ||
           rank_file(member, start).rank <= FOREIGN;
}

/* What cannot be opened counts for what its name promises; if it is taken, its reader will say what is wrong.
 */
static entry rank_by_content(const char *path) {
    const cw_format *format = cw_format_by_extension(path);
    if (format && format->is_archive) {
        bool found;
        bool is_idle = cw_archive_find(path, is_geometry_member, &found) && !found;
        return (entry){is_idle ? OTHER : SECOND, is_idle ? NULL : format};
    }
    CW_AUTO_INPUT *input =
        name_leaves_doubt(path) || cw_foreign_needs_start(path) ? cw_input_open(path) : NULL;
    cw_span start = {0};
    if (input && !cw_input_peek(input, CW_SAMPLE_BYTES, &start))
        start = (cw_span){0};
    return rank_file(path, start);
}

/* The index of a Shapefile without its shapes is all that shows of a lost sheet. */
static bool is_orphan(const char *path) {
    if (!cw_path_ends_with(cw_span_of(path), CW_SPAN(".shx")))
        return false;
    CW_AUTO char *lower = cw_path_with_extension(path, ".shp");
    CW_AUTO char *upper = cw_path_with_extension(path, ".SHP");
    return lower && upper && access(lower, F_OK) != 0 && access(upper, F_OK) != 0;
}

/* Unless it is `wary`, whatever is called .json counts as a source. */
static bool rank_path(const char *path, bool wary, entry *found) {
    if (cw_path_is_folder(path)) {
        CW_TRY(cw_format_of_folder(path, &found->format));
        found->rank = found->format ? (rank)found->format->precedence : SUBFOLDER;
    } else if (is_orphan(path)) {
        *found = (entry){FOREIGN};
    } else if (!wary && cw_format_is_vague(path) && !cw_format_by_extension(path)) {
        *found = (entry){FIRST};
    } else if (name_leaves_doubt(path) && cw_path_is_stream(path)) {
        *found = (entry){OTHER};
    } else {
        *found = cw_path_is_stream(path) ? rank_file(path, (cw_span){0}) : rank_by_content(path);
    }
    return true;
}

bool cw_folder_is_source(const char *folder, bool *is_source) {
    const cw_format *format;
    CW_TRY(cw_format_of_folder(folder, &format));
    *is_source = format != NULL;
    return true;
}

bool cw_holds_geometry(const char *path, bool *holds) {
    entry found;
    CW_TRY(rank_path(path, true, &found));
    *holds = found.rank <= FOREIGN;
    return true;
}

bool cw_may_be_read(const char *member) {
    return is_readable(cw_format_by_extension(member)) || name_leaves_doubt(member) ||
           cw_foreign_needs_start(member) || cw_is_side_file(member) ||
           cw_path_has_extension(member, ".mtx .gdbtable .gdbtablx .gdbindexes");
}

uint64_t cw_stem_hash(const char *path) {
    size_t end = strlen(path);
    while (end > 1 && path[end - 1] == '/')
        end--;
    const char *slash = memrchr(path, '/', end);
    char name[FILENAME_MAX];
    const char *start = slash ? slash + 1 : path;
    snprintf(name, sizeof name, "%.*s", (int)(path + end - start), start);
    for (bool is_last = true; is_last || cw_format_by_extension(name); is_last = false) {
        size_t known = cw_format_extension_size(name);
        size_t size = known ? cw_path_without_gz(name).size - known : cw_path_stem(name).size;
        name[size] = '\0';
    }
    return cw_hash(name, strlen(name), 0);
}

static bool is_part_of_word(char byte) { return !isascii(byte) || isalnum(byte); }

static bool names_a_format(cw_span word) {
    char file[FILENAME_MAX];
    snprintf(file, sizeof file, "a.%.*s", (int)word.size, word.data);
    return cw_format_by_extension(file) ||
           cw_word_is(word, "json xml esri shape shapes shapefile shapefiles geopackage filegdb fgdb");
}

uint64_t cw_sheet_hash(const char *path) {
    uint64_t hash = cw_stem_hash(path);
    const char *end = cw_path_name(path);
    for (const char *at = path; at < end; at++) {
        cw_span word = {.data = at};
        while (is_part_of_word(*at))
            at++;
        word.size = (size_t)(at - word.data);
        if (word.size > 0 && !names_a_format(word))
            hash = cw_hash(word.data, word.size, hash);
    }
    return hash;
}

/* The walk. */

typedef struct choice choice;
typedef bool (*entry_visitor)(choice *chosen, const char *path, entry found);

struct choice {
    const cw_folder_walk *walk;
    entry_visitor visit;
    bool is_surveyed, is_wary;
    const char *folder;
    bool has_first_choice, has_second_choice, has_json, has_named_format, has_archive;
    cw_words sheets[TABLE]; /* of an archive's files of each rank; sorted */
};

static void free_choice(choice *chosen) {
    for (size_t i = 0; i < CW_LENGTH(chosen->sheets); i++)
        cw_free(chosen->sheets[i].items);
}

static bool visit_entry(void *context, const char *path) {
    choice *chosen = context;
    entry found;
    CW_TRY(rank_path(path, chosen->is_wary, &found));
    if (found.rank == SUBFOLDER && chosen->walk->is_archive)
        return cw_folder_each(chosen->walk->space, path, visit_entry, chosen);
    return found.rank == SIDE || chosen->visit(chosen, path, found);
}

static bool each_entry(choice *chosen, entry_visitor visit) {
    entry_visitor outer = chosen->visit;
    chosen->visit = visit;
    bool done = cw_folder_each(chosen->walk->space, chosen->folder, visit_entry, chosen);
    chosen->visit = outer;
    return done;
}

static bool has_named_format(const choice *chosen, const char *path, entry found) {
    const cw_format *named = chosen->walk->format;
    if (!named || found.rank == SUBFOLDER)
        return false;
    if (named->is_archive)
        return found.format && found.format->is_archive;
    return found.format == named || cw_path_has_extension(path, named->extensions);
}

static bool survey_entry(choice *chosen, const char *path, entry found) {
    chosen->has_first_choice |= found.rank == FIRST && found.format;
    chosen->has_json |= found.rank == FIRST && !found.format;
    chosen->has_second_choice |= found.rank == SECOND;
    chosen->has_named_format |= has_named_format(chosen, path, found);
    chosen->has_archive |= found.format && found.format->is_archive;
    return !chosen->walk->is_archive || found.rank >= TABLE ||
           cw_push(&chosen->sheets[found.rank], cw_sheet_hash(path));
}

/* A folder of plain tiles never needs it. */
static bool survey(choice *chosen) {
    if (chosen->is_surveyed)
        return true;
    chosen->is_surveyed = true;
    CW_TRY(each_entry(chosen, survey_entry));
    /* A file of metadata in JSON must not displace the maps. */
    if (chosen->has_json && chosen->has_second_choice && !chosen->has_first_choice) {
        chosen->is_wary = true;
        CW_TRY(each_entry(chosen, survey_entry));
    }
    for (cw_words *sheets = chosen->sheets; sheets < chosen->sheets + CW_LENGTH(chosen->sheets); sheets++)
        sheets->count = cw_sort_distinct(sheets->items, sheets->count);
    return true;
}

static bool is_copy(const choice *chosen, const char *path, rank own) {
    uint64_t sheet = cw_sheet_hash(path);
    for (const cw_words *sheets = chosen->sheets; sheets < chosen->sheets + own; sheets++) {
        size_t at = cw_lower_bound(sheets->items, sheets->count, sheet);
        if (at < sheets->count && sheets->items[at] == sheet)
            return true;
    }
    return false;
}

static bool choose_freely(choice *chosen, const char *path, entry found, bool *is_source) {
    if (found.rank == FIRST && !found.format) {
        CW_TRY(survey(chosen));
        CW_TRY(rank_path(path, chosen->is_wary, &found));
    }
    *is_source = found.rank == FIRST;
    if (found.rank == FIRST || found.rank > TABLE)
        return true;
    CW_TRY(survey(chosen));
    *is_source = chosen->walk->is_archive ? !is_copy(chosen, path, found.rank)
                                          : found.rank == SECOND && !chosen->has_first_choice;
    return true;
}

static bool choose_by_format(choice *chosen, const char *path, entry found, bool *is_source) {
    const cw_folder_walk *walk = chosen->walk;
    if (!walk->is_archive && walk->format->precedence == CW_FIRST_CHOICE) {
        *is_source = found.rank == FIRST || !(cw_path_is_folder(path) || cw_is_side_file(path));
        return true;
    }
    CW_TRY(survey(chosen));
    if (has_named_format(chosen, path, found))
        *is_source = true;
    else if (found.format && found.format->is_archive)
        *is_source = walk->is_archive || !chosen->has_named_format;
    else
        *is_source = (found.rank == OTHER || cw_foreign_needs_start(path)) && found.rank != SUBFOLDER &&
                     !chosen->has_named_format && !chosen->has_archive;
    return true;
}

static bool choose_entry(choice *chosen, const char *path, entry found) {
    const cw_folder_walk *walk = chosen->walk;
    bool is_source;
    CW_TRY((walk->format ? choose_by_format : choose_freely)(chosen, path, found, &is_source));
    return walk->visit(walk->context, path, is_source);
}

bool cw_folder_sources(const cw_folder_walk *walk, const char *folder) {
    CW_SCOPED(free_choice) choice chosen = {.walk = walk, .folder = folder, .is_wary = walk->is_archive};
    return each_entry(&chosen, choose_entry);
}
