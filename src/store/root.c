/* Reads and writes the three records of table 0. They are written in one transaction, so a store is always
 * wholly of one format: that is all that the migration from format 1 takes. */
#include "store/root.h"

#include "store/format1.h"

static const cw_key format_key = {.table = CW_ROOT_TABLE, .index = 0};
static const cw_key checkpoint_key = {.table = CW_ROOT_TABLE, .index = 1};
static const cw_key published_key = {.table = CW_ROOT_TABLE, .index = 2};

/* This record never changes its key or its layout, so that every release can refuse a newer store. */
typedef struct {
    char magic[8];
    uint64_t format;
} format_record;

static const format_record todays_format = {.magic = {'c', 'e', 'l', 'l', 'w', 'e', 'l', 'd'},
                                            .format = CW_STORE_FORMAT};

static bool read_format(cw_database *database, const char *folder, uint64_t *format) {
    CW_AUTO cw_bytes value = {0};
    format_record found = {0};
    CW_TRY(cw_database_get(database, format_key, &value));
    if (value.count == sizeof found)
        memcpy(&found, value.items, sizeof found);
    if (memcmp(found.magic, todays_format.magic, sizeof found.magic) != 0)
        return cw_fail("%s: this LMDB database is not a cellweld store; name another folder", folder);
    if (found.format < 1 || found.format > CW_STORE_FORMAT)
        return cw_fail("%s: the store has format %lu, and this cellweld reads formats up to %d; use a newer "
                       "cellweld",
                       folder, found.format, CW_STORE_FORMAT);
    *format = found.format;
    return true;
}

/* Leaves the text empty if there is no such directory. */
static bool read_directory_text(cw_database *database, cw_key key, uint64_t format, cw_text *text) {
    CW_AUTO cw_bytes value = {0};
    CW_TRY(cw_database_get(database, key, &value));
    cw_span bytes = {.data = (const char *)value.items, .size = value.count};
    if (format == CW_STORE_FORMAT || bytes.size == 0)
        cw_put_span(text, bytes);
    else if (!cw_format1_put_directory(bytes, text))
        return cw_fail_damaged(database, "its directory is malformed");
    return !text->failed;
}

bool cw_root_read(cw_database *database, const cw_layout *layout, const char *folder, cw_root *root) {
    CW_AUTO cw_text checkpoint = {0};
    CW_AUTO cw_text published = {0};
    CW_TRY(read_format(database, folder, &root->format));
    CW_TRY(read_directory_text(database, checkpoint_key, root->format, &checkpoint));
    CW_TRY(read_directory_text(database, published_key, root->format, &published));
    if (checkpoint.count == 0)
        return cw_fail_damaged(database, "its directory is missing");

    root->has_published = published.count > 0;
    CW_TRY(cw_directory_parse(layout, cw_text_span(&checkpoint), folder, &root->checkpoint));
    return cw_directory_parse(layout, cw_text_span(&published), folder, &root->published);
}

bool cw_root_write(cw_database *database, const cw_layout *layout, const cw_directory *checkpoint,
                   const cw_directory *published) {
    CW_AUTO cw_text checkpoint_text = {0};
    CW_AUTO cw_text published_text = {0};
    cw_directory_put(layout, checkpoint, &checkpoint_text);
    if (published)
        cw_directory_put(layout, published, &published_text);
    CW_TRY(!checkpoint_text.failed && !published_text.failed);

    const cw_keyed_value records[] = {
        {.key = format_key, .data = &todays_format, .size = sizeof todays_format},
        {.key = checkpoint_key, .data = checkpoint_text.items, .size = checkpoint_text.count},
        {.key = published_key, .data = published_text.items, .size = published_text.count},
    };
    return cw_database_commit(database, records, published ? CW_LENGTH(records) : CW_LENGTH(records) - 1);
}
