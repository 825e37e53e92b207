/* Copies and scans in one pass, with expat, which loads nothing that a document names. The copy goes through
 * the decoder of all text, so GDAL needs to know neither gzip nor code pages. It holds one block. */
#include "formats/gdal/xml.h"

#include <errno.h>
#include <expat.h>
#include <stdio.h>

#include "base/hash.h"
#include "io/lines.h"
#include "io/path.h"
#include "io/xml_text.h"

#define NUMBERS "0123456789+-.eE \t\n"
#define BLOCK (64 * CW_KIB)

enum { KEPT_TEXT = 400, SHOWN_TEXT = 20, MOST_DEPTH = 256 };

typedef struct {
    cw_xml_scan scan;
    XML_Parser parser;
    FILE *copy;
    unsigned depth;
    bool is_leaf, has_failed;
    const char *allowed; /* the characters of the element at hand, if it holds coordinates */
    size_t text_size;
    char text[KEPT_TEXT];
} copier;

static void close_copier(copier *copying) {
    if (copying->parser)
        XML_ParserFree(copying->parser);
    if (copying->copy)
        (void)fclose(copying->copy);
}

const char *cw_xml_local_name(const char *name) {
    const char *colon = strchr(name, ':');
    return colon ? colon + 1 : name;
}

const char *cw_xml_attribute(const char *const *attributes, const char *name) {
    for (; *attributes; attributes += 2)
        if (strcmp(cw_xml_local_name(*attributes), name) == 0)
            return attributes[1];
    return NULL;
}

bool cw_xml_is(const char *name, const char *names) {
    size_t size = strlen(name);
    for (const char *at = size ? strstr(names, name) : NULL; at; at = strstr(at + 1, name))
        if ((at == names || at[-1] == ' ') && (at[size] == ' ' || at[size] == '\0'))
            return true;
    return false;
}

static void go_on_if(copier *copying, bool is_sound) {
    if (is_sound)
        return;
    copying->has_failed = true;
    XML_StopParser(copying->parser, XML_FALSE);
}

/* GDAL reads a word that is no number as 0, and a decimal comma as the end of a number. */
static const char *characters_of(const char *name, const char *const *attributes) {
    if (cw_xml_is(name, "pos posList coord"))
        return NUMBERS;
    bool has_own_marks = cw_xml_attribute(attributes, "cs") || cw_xml_attribute(attributes, "ts");
    if (strcmp(name, "coordinates") == 0)
        return has_own_marks ? NUMBERS ",;:|/" : NUMBERS ",";
    return NULL;
}

static void start_element(void *context, const char *name, const char **attributes) {
    copier *copying = context;
    if (copying->has_failed)
        return;
    copying->is_leaf = true;
    bool is_in_geometry = copying->scan.is_in_geometry && *copying->scan.is_in_geometry;
    copying->allowed = is_in_geometry ? characters_of(cw_xml_local_name(name), attributes) : NULL;
    copying->text_size = 0;
    go_on_if(copying, copying->depth < MOST_DEPTH
                          ? copying->scan.start(copying->scan.context, cw_xml_local_name(name), attributes,
                                                copying->depth)
                          : cw_fail("its elements lie over %d deep in each other", MOST_DEPTH));
    copying->depth++;
}

static void end_element(void *context, const char *name) {
    copier *copying = context;
    if (copying->has_failed)
        return;
    cw_span text = cw_trim((cw_span){copying->text, copying->is_leaf ? copying->text_size : 0});
    copying->is_leaf = false;
    copying->allowed = NULL;
    copying->depth--;
    if (copying->scan.end)
        go_on_if(copying,
                 copying->scan.end(copying->scan.context, cw_xml_local_name(name), text, copying->depth));
}

static void keep_text(void *context, const char *text, int size) {
    copier *copying = context;
    for (int at = 0; copying->allowed && !copying->has_failed && at < size; at++)
        go_on_if(
            copying,
            strchr(copying->allowed, text[at]) ||
                cw_fail("coordinates must be numbers with decimal points, not \"%.*s\"; correct the line",
                        CW_MIN(size - at, SHOWN_TEXT), text + at));
    size_t kept = CW_MIN((size_t)size, sizeof copying->text - copying->text_size);
    memcpy(copying->text + copying->text_size, text, kept);
    copying->text_size += kept;
}

static void refuse_entity(void *context, const char *name, int is_parameter, const char *value, int size,
                          const char *base, const char *system_id, const char *public_id,
                          const char *notation) {
    (void)is_parameter, (void)value, (void)size, (void)base, (void)system_id, (void)public_id, (void)notation;
    go_on_if(context, cw_fail("it declares the entity %s, and those are never expanded; if you trust it, "
                              "xmllint --noent --dropdtd does that",
                              name));
}

static bool start_copying(copier *copying, const char *path) {
    copying->copy = fopen(path, "wbe");
    copying->parser = copying->copy ? XML_ParserCreate("UTF-8") : NULL;
    if (!copying->parser || fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>", copying->copy) < 0)
        return cw_fail_errno(path, "write", errno);
    XML_SetUserData(copying->parser, copying);
    XML_SetElementHandler(copying->parser, start_element, end_element);
    XML_SetCharacterDataHandler(copying->parser, keep_text);
    XML_SetEntityDeclHandler(copying->parser, refuse_entity);
    return true;
}

static bool scan_block(copier *copying, cw_span block) {
    if (XML_Parse(copying->parser, block.data, (int)block.size, block.size == 0) == XML_STATUS_OK)
        return true;
    if (!copying->has_failed)
        cw_error_set(CW_ERROR_INPUT, "the XML is not well-formed (%s); check that the file is whole",
                     XML_ErrorString(XML_GetErrorCode(copying->parser)));
    return cw_fail_at("line %lu", (unsigned long)XML_GetCurrentLineNumber(copying->parser));
}

bool cw_xml_copy(cw_input *input, const char *encoding, const char *path, cw_xml_scan scan) {
    CW_SCOPED(close_copier) copier copying = {.scan = scan};
    cw_span block;
    CW_TRY(start_copying(&copying, path));
    CW_TRY(cw_input_decode_xml(input, encoding));
    do {
        CW_TRY(cw_input_peek(input, 1, &block));
        block.size = CW_MIN(block.size, BLOCK);
        CW_TRY(scan_block(&copying, block));
        if (fwrite(block.data, 1, block.size, copying.copy) != block.size)
            return cw_fail_errno(path, "write", errno);
        cw_input_skip(input, block.size);
    } while (block.size > 0);
    return fflush(copying.copy) == 0 || cw_fail_errno(path, "write", errno);
}

static cw_pair *find_name(const cw_name_set *names, cw_span name, uint64_t hash) {
    cw_pair *slot = cw_table_probe(&names->by_hash, hash, NULL);
    while (slot->value != CW_VACANT && !cw_span_equal(names->items.items[slot->value], name))
        slot = cw_table_probe(&names->by_hash, hash, slot);
    return slot;
}

bool cw_name_set_add(cw_name_set *names, const char *name) {
    cw_span kept = cw_span_of(name);
    uint64_t hash = cw_hash(kept.data, kept.size, 0);
    CW_TRY(cw_table_reserve(&names->by_hash, names->items.count + 1));
    cw_pair *slot = find_name(names, kept, hash);
    if (slot->value != CW_VACANT)
        return true;
    CW_TRY(cw_arena_keep(&names->arena, &kept));
    CW_TRY(cw_push(&names->items, kept));
    cw_table_fill(&names->by_hash, slot, hash, names->items.count - 1);
    return true;
}

bool cw_name_set_has(const cw_name_set *names, const char *name) {
    return names->items.count > 0 &&
           find_name(names, cw_span_of(name), cw_hash(name, strlen(name), 0))->value != CW_VACANT;
}

void cw_name_set_free(cw_name_set *names) {
    cw_free(names->items.items);
    cw_free(names->by_hash.slots);
    cw_arena_free(&names->arena);
}

static bool has_field(GDALDatasetH dataset, cw_span ending) {
    for (int layer = 0; layer < cw_gdal.GDALDatasetGetLayerCount(dataset); layer++) {
        OGRFeatureDefnH fields = cw_gdal.OGR_L_GetLayerDefn(cw_gdal.GDALDatasetGetLayer(dataset, layer));
        for (int field = 0; field < cw_gdal.OGR_FD_GetFieldCount(fields); field++) {
            const char *name = cw_gdal.OGR_Fld_GetNameRef(cw_gdal.OGR_FD_GetFieldDefn(fields, field));
            if (cw_path_ends_with(cw_span_of(name), ending))
                return true;
        }
    }
    return false;
}

void cw_warn_of_lost_values(const cw_name_set *names, GDALDatasetH dataset, cw_warnings *warnings) {
    for (size_t i = 0; i < names->items.count; i++)
        if (!has_field(dataset, names->items.items[i]))
            cw_warn(warnings, "GDAL makes no field of # kind{|s} of value, which {is|are} left out", 1, i,
                    names->items.items[i]);
}
