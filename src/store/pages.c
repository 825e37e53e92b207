/* Walks LMDB's two trees, that of the free pages and that of the values, and checks that every page is what
 * its parent takes it for and has just one use. Values have their own checksums, and are not read.
 *
 * It reads the index, about a thousandth of the file, and holds a bit for each page. The structures are those
 * of LMDB 0.9 on a 64-bit machine; mdb.c calls them MDB_page, MDB_node, MDB_db and MDB_meta. */
#include "store/pages.h"

#include <errno.h>
#include <limits.h>
#include <lmdb.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/array.h"
#include "base/progress.h"

/* From this number on, 0.9.x is no release, but a branch on the way to another layout. */
enum { FIRST_UNRELEASED_PATCH = 70 };

#define MAGIC_AND_VERSION 0x1BEEFC0DEULL

enum { BRANCH = 1, LEAF = 2, OVERFLOW = 4, META = 8 }; /* kinds of pages */
enum { VALUE_HAS_PAGES = 1 };                          /* a flag of a node */
enum { INTEGER_KEYS = 8 };                             /* a flag of a tree */
enum { FREE_LIST, MAIN_TREE, TREES };
enum { META_PAGES = 2, OWN_KEY_SIZE = 16, DEEPEST = 32, SMALLEST_PAGE = 512, LARGEST_PAGE = 65536 };

#define NO_PAGE UINT64_MAX

/* The last pages were never written if the transaction that made them has freed them too. */
#define MOST_UNWRITTEN_BYTES (64 * CW_MIB)

typedef struct {
    uint64_t number;
    uint16_t unused, kind;
    union {
        struct {
            uint16_t offsets_end, nodes_start;
        };
        uint32_t run; /* of overflow pages */
    };
} page_header;

typedef struct {
    uint32_t size;  /* of the value; in a branch, the low half of the child's number */
    uint16_t flags; /* or the rest of that number */
    uint16_t key_size;
} node_header;

typedef struct {
    uint32_t page_size; /* only the free list has it */
    uint16_t flags, depth;
    uint64_t branches, leaves, overflow_pages, entries, root;
} tree_record;

typedef struct {
    page_header header;
    uint64_t magic_and_version, address, map_size;
    tree_record trees[TREES];
    uint64_t last_page, transaction;
} meta_page;

typedef struct {
    int descriptor;
    const char *folder;
    size_t page_size;
    uint64_t pages_in_file;
    uint64_t pages;   /* that LMDB counts */
    uint8_t *claimed; /* a bit for each of those */
    int tree;         /* that is being walked */
} walk;

static void free_walk(walk *state) { cw_free(state->claimed); }

bool cw_pages_are_known(void) {
    int major;
    int minor;
    int patch;
    mdb_version(&major, &minor, &patch);
    return major == 0 && minor == 9 && patch < FIRST_UNRELEASED_PATCH && sizeof(size_t) == sizeof(uint64_t);
}

static bool require(const walk *state, bool holds) {
    return holds || cw_fail_damaged_store(state->folder, "its index is malformed");
}

static bool require_in_file(const walk *state, bool holds) {
    return holds || cw_fail_damaged_store(state->folder, "data.mdb is cut short");
}

static bool read_at(const walk *state, uint64_t offset, void *buffer, size_t size) {
    ssize_t got = pread(state->descriptor, buffer, size, (off_t)offset);
    if (got < 0)
        return cw_fail_errno(state->folder, "read the store", errno);
    return require_in_file(state, (size_t)got == size);
}

static bool read_page_size(walk *state) {
    meta_page first;
    CW_TRY(read_at(state, 0, &first, sizeof first));
    if (first.magic_and_version != MAGIC_AND_VERSION)
        return cw_fail_damaged_store(state->folder, "data.mdb is not an LMDB file");
    state->page_size = first.trees[FREE_LIST].page_size;
    return require(state, state->page_size >= SMALLEST_PAGE && state->page_size <= LARGEST_PAGE);
}

static bool read_meta(const walk *state, uint64_t number, meta_page *meta) {
    CW_TRY(read_at(state, number * state->page_size, meta, sizeof *meta));
    CW_TRY(require(state, meta->header.number == number && meta->header.kind == META));
    return require(state, meta->trees[FREE_LIST].page_size == state->page_size);
}

/* Reads until it gets the same twice, since a writer may be changing one. */
static bool read_newest_meta(const walk *state, meta_page *newest) {
    meta_page both[META_PAGES] = {0};
    meta_page before[META_PAGES];
    do {
        memcpy(before, both, sizeof both);
        for (size_t i = 0; i < META_PAGES; i++)
            CW_TRY(read_meta(state, i, &both[i]));
    } while (memcmp(before, both, sizeof both) != 0);

    size_t newer = both[1].transaction > both[0].transaction ? 1 : 0;
    *newest = both[newer];
    return require(state, newest->transaction - both[1 - newer].transaction <= 1);
}

static bool read_head(walk *state, meta_page *meta) {
    CW_TRY(read_page_size(state));
    CW_TRY(read_newest_meta(state, meta));
    struct stat file;
    if (fstat(state->descriptor, &file) != 0)
        return cw_fail_errno(state->folder, "read the store", errno);
    state->pages_in_file = (uint64_t)file.st_size / state->page_size;
    uint64_t most_pages = state->pages_in_file + MOST_UNWRITTEN_BYTES / state->page_size;
    CW_TRY(require_in_file(state, meta->last_page < most_pages));
    state->pages = meta->last_page + 1;

    CW_TRY(require(state, meta->trees[FREE_LIST].flags == INTEGER_KEYS));
    if (meta->trees[MAIN_TREE].flags)
        return cw_fail("%s: this LMDB database is not a cellweld store; name another folder", state->folder);
    return true;
}

bool cw_pages_check_head(int descriptor, const char *folder) {
    walk state = {.descriptor = descriptor, .folder = folder};
    meta_page meta;
    return read_head(&state, &meta);
}

/* No page has two uses, or a use and a place in the free list. */
static bool claim(const walk *state, uint64_t page) {
    CW_TRY(require(state, page >= META_PAGES && page < state->pages));
    uint8_t *byte = &state->claimed[page / CHAR_BIT];
    uint8_t bit = (uint8_t)(1U << page % CHAR_BIT);
    CW_TRY(require(state, !(*byte & bit)));
    *byte |= bit;
    return true;
}

static uint64_t pages_for(size_t page_size, size_t value_size) {
    return CW_DIVIDE_UP(sizeof(page_header) + value_size, page_size);
}

bool cw_pages_hold_value(const char *map, size_t page_size, size_t offset, size_t size) {
    size_t surely_in_leaf = page_size / 2 - sizeof(page_header) - sizeof(node_header) - OWN_KEY_SIZE;
    if (size <= surely_in_leaf)
        return true;
    size_t number = offset / page_size;
    page_header header;
    memcpy(&header, map + number * page_size, sizeof header);
    if (header.number != number)
        return false;
    if (header.kind == LEAF)
        return true;
    /* A value that shrank in the transaction that wrote it has kept its pages. No block is above a MiB. */
    uint64_t longest_run = pages_for(page_size, CW_MAX(size, CW_MIB));
    return header.kind == OVERFLOW && header.run >= pages_for(page_size, size) && header.run <= longest_run;
}

/* A value of the free list is a count, and that many numbers of pages. */
static bool claim_free_pages(const walk *state, uint64_t offset, size_t size) {
    CW_AUTO cw_words list = {0};
    size_t words = size / sizeof(uint64_t);
    CW_TRY(require(state, words > 0 && words <= state->pages));
    CW_TRY(cw_resize(&list, words));
    CW_TRY(read_at(state, offset, list.items, words * sizeof(uint64_t)));
    uint64_t count = list.items[0];
    CW_TRY(require(state, count < words));
    for (size_t i = 1; i <= count; i++)
        CW_TRY(claim(state, list.items[i]));
    return true;
}

/* `value` lies at `offset` of the file. */
static bool check_value(const walk *state, node_header node, const uint8_t *value, uint64_t offset) {
    bool is_foreign = state->tree == MAIN_TREE && node.key_size != OWN_KEY_SIZE;
    CW_TRY(require(state, node.flags <= VALUE_HAS_PAGES || is_foreign));
    if (node.flags & VALUE_HAS_PAGES) {
        uint64_t first;
        memcpy(&first, value, sizeof first);
        uint64_t count = pages_for(state->page_size, node.size);
        for (uint64_t i = 0; i < count; i++)
            CW_TRY(claim(state, first + i));
        CW_TRY(require_in_file(state, first + count <= state->pages_in_file));
        offset = first * state->page_size + sizeof(page_header);
    }
    return state->tree == MAIN_TREE || claim_free_pages(state, offset, node.size);
}

static uint64_t child_of(node_header node) { return node.size | (uint64_t)node.flags << 32; }

/* The bytes that follow a node's key in its page. */
static size_t size_after_key(node_header node, bool is_leaf) {
    if (!is_leaf)
        return 0;
    return node.flags & VALUE_HAS_PAGES ? sizeof(uint64_t) : node.size;
}

/* A page is its header, an offset for each node, a gap, and the nodes, each at an even offset. */
static bool check_page(const walk *state, uint64_t number, unsigned depth) {
    size_t size = state->page_size;
    bool is_leaf = depth == 1;
    CW_AUTO uint8_t *page = cw_allocate(size);
    CW_TRY(page);
    CW_TRY(cw_progress_advance(0));
    CW_TRY(claim(state, number));
    CW_TRY(read_at(state, number * size, page, size));

    const page_header *header = (const page_header *)page;
    CW_TRY(require(state, header->number == number && header->kind == (is_leaf ? LEAF : BRANCH)));
    CW_TRY(require(state, header->offsets_end > sizeof *header && header->offsets_end % 2 == 0));
    CW_TRY(require(state, header->offsets_end <= header->nodes_start && header->nodes_start <= size));

    const uint16_t *offsets = (const uint16_t *)(header + 1);
    size_t nodes = (header->offsets_end - sizeof *header) / sizeof *offsets;
    size_t filled = 0;
    for (size_t i = 0; i < nodes; i++) {
        node_header node;
        size_t start = offsets[i];
        CW_TRY(require(state, start >= header->nodes_start && start + sizeof node <= size));
        memcpy(&node, page + start, sizeof node);
        size_t value = start + sizeof node + node.key_size;
        size_t end = value + size_after_key(node, is_leaf);
        CW_TRY(require(state, end <= size));
        filled += end + end % 2 - start;
        if (is_leaf)
            CW_TRY(check_value(state, node, page + value, number * size + value));
        else
            CW_TRY(check_page(state, child_of(node), depth - 1));
    }
    return require(state, filled == size - header->nodes_start);
}

bool cw_pages_check_index(int descriptor, const char *folder) {
    CW_SCOPED(free_walk) walk state = {.descriptor = descriptor, .folder = folder};
    meta_page meta;
    CW_TRY(read_head(&state, &meta));
    state.claimed = cw_allocate_zeroed(CW_DIVIDE_UP(state.pages, CHAR_BIT));
    CW_TRY(state.claimed);
    for (state.tree = 0; state.tree < TREES; state.tree++) {
        const tree_record *tree = &meta.trees[state.tree];
        bool is_empty = tree->root == NO_PAGE;
        CW_TRY(require(&state, is_empty == (tree->depth == 0) && tree->depth < DEEPEST));
        if (!is_empty)
            CW_TRY(check_page(&state, tree->root, tree->depth));
    }
    return true;
}
