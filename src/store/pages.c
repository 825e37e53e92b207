/* The structures are those of LMDB's data format 1 on a 64-bit machine. */
#include "store/pages.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/progress.h"
#include "store/environment.h"

enum { BRANCH = 1, LEAF = 2, OVERFLOW = 4, META = 8 };
enum { VALUE_HAS_PAGES = 1, INTEGER_KEYS = 8, OWN_KEY_SIZE = 16, DEEPEST = 32, SMALLEST_PAGE = 512 };
enum { FREE_LIST, MAIN_TREE, TREES };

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
    page_header header;
    uint64_t magic_and_version, address, map_size;
    struct {
        uint32_t page_size; /* only the free list has it */
        uint16_t flags, depth;
        uint64_t branches, leaves, overflow_pages, entries, root;
    } trees[TREES];
    uint64_t last_page, transaction;
} meta_page;

typedef struct {
    cw_bytes claimed; /* a bit for each page */
    int descriptor;
    const char *folder;
    size_t page_size;
    uint64_t pages_in_file, pages;
    int tree;
} walk;

static void free_walk(walk *state) { cw_free(state->claimed.items); }

static bool fail(const walk *state, const char *what) {
    cw_error_set_damage(state->folder, what);
    return false;
}

static bool require(const walk *state, bool held) { return held || fail(state, "its index is malformed"); }

static bool read_at(const walk *state, uint64_t offset, void *buffer, size_t size) {
    ssize_t got = pread(state->descriptor, buffer, size, (off_t)offset);
    return got >= 0 ? (size_t)got == size || fail(state, "data.mdb is cut short")
                    : cw_fail_errno(state->folder, "read the store", errno);
}

/* No page has two uses, or a use and a place in the free list. */
static bool claim(const walk *state, uint64_t page) {
    CW_TRY(require(state,
                   page >= 2 && page < state->pages && !(state->claimed.items[page / 8] >> page % 8 & 1)));
    state->claimed.items[page / 8] |= (uint8_t)(1U << page % 8);
    return true;
}

static uint64_t pages_for(size_t page_size, size_t value_size) {
    return CW_DIVIDE_UP(sizeof(page_header) + value_size, page_size);
}

bool cw_pages_hold_value(const char *map, size_t page_size, size_t offset, size_t size) {
    if (size <= page_size / 2 - sizeof(page_header) - sizeof(node_header) - OWN_KEY_SIZE)
        return true;
    page_header header;
    memcpy(&header, map + offset / page_size * page_size, sizeof header);
    /* A value that shrank in the transaction that wrote it has kept its pages. */
    return header.number == offset / page_size &&
           (header.kind == LEAF || (header.kind == OVERFLOW && header.run >= pages_for(page_size, size) &&
                                    header.run <= pages_for(page_size, CW_MAX(size, CW_MIB))));
}

static bool claim_free_pages(const walk *state, uint64_t offset, size_t size) {
    CW_AUTO cw_words list = {0}; /* its length, and then the pages */
    size_t words = size / sizeof(uint64_t);
    CW_TRY(require(state, words > 0 && words <= state->pages) && cw_resize(&list, words));
    CW_TRY(read_at(state, offset, list.items, words * sizeof(uint64_t)) &&
           require(state, list.items[0] < words));
    for (size_t i = 1; i <= list.items[0]; i++)
        CW_TRY(claim(state, list.items[i]));
    return true;
}

/* `value` lies at `offset` of the file. */
static bool check_value(const walk *state, node_header node, const uint8_t *value, uint64_t offset) {
    CW_TRY(require(state, node.flags <= VALUE_HAS_PAGES ||
                              (state->tree == MAIN_TREE && node.key_size != OWN_KEY_SIZE)));
    if (node.flags & VALUE_HAS_PAGES) {
        uint64_t first, count = pages_for(state->page_size, node.size);
        memcpy(&first, value, sizeof first);
        for (uint64_t i = 0; i < count; i++)
            CW_TRY(claim(state, first + i));
        CW_TRY(first + count <= state->pages_in_file || fail(state, "data.mdb is cut short"));
        offset = first * state->page_size + sizeof(page_header);
    }
    return state->tree == MAIN_TREE || claim_free_pages(state, offset, node.size);
}

static bool check_page(const walk *state, uint64_t number, unsigned depth) {
    size_t size = state->page_size, filled = 0;
    CW_AUTO uint8_t *page = cw_allocate(size);
    CW_TRY(page && cw_progress_advance(0) && claim(state, number) &&
           read_at(state, number * size, page, size));
    const page_header *header = (const page_header *)page;
    CW_TRY(require(state, header->number == number && header->kind == (depth > 1 ? BRANCH : LEAF) &&
                              header->offsets_end > sizeof *header && header->offsets_end % 2 == 0 &&
                              header->offsets_end <= header->nodes_start && header->nodes_start <= size));
    for (const uint16_t *at = (const uint16_t *)(header + 1);
         (const uint8_t *)at < page + header->offsets_end; at++) {
        node_header node;
        CW_TRY(require(state, *at >= header->nodes_start && *at + sizeof node <= size));
        memcpy(&node, page + *at, sizeof node);
        size_t value = *at + sizeof node + node.key_size;
        size_t end = value + (depth > 1 ? 0 : node.flags & VALUE_HAS_PAGES ? sizeof(uint64_t) : node.size);
        filled += end + end % 2 - *at;
        CW_TRY(require(state, end <= size));
        CW_TRY(depth > 1 ? check_page(state, node.size | (uint64_t)node.flags << 32, depth - 1)
                         : check_value(state, node, page + value, number * size + value));
    }
    return require(state, filled == size - header->nodes_start);
}

/* Reads until it gets the same twice, since a writer may be changing one. */
static bool read_newest_meta(const walk *state, meta_page *newest) {
    meta_page both[2] = {0}, before[2];
    do {
        memcpy(before, both, sizeof both);
        for (size_t i = 0; i < 2; i++)
            CW_TRY(read_at(state, i * state->page_size, &both[i], sizeof both[i]) &&
                   require(state, both[i].header.number == i && both[i].header.kind == META));
    } while (memcmp(before, both, sizeof both) != 0);
    bool second = both[1].transaction > both[0].transaction;
    *newest = both[second];
    return require(state, newest->transaction - both[!second].transaction <= 1);
}

bool cw_pages_check(int descriptor, size_t page_size, const char *folder) {
    CW_SCOPED(free_walk) walk state = {.descriptor = descriptor, .folder = folder, .page_size = page_size};
    meta_page meta;
    struct stat file;
    CW_TRY(require(&state, page_size >= SMALLEST_PAGE) && read_newest_meta(&state, &meta));
    if (fstat(descriptor, &file) != 0)
        return cw_fail_errno(folder, "read the store", errno);
    state.pages_in_file = (uint64_t)file.st_size / page_size;
    /* The last pages were never written if the transaction that made them has freed them too. */
    CW_TRY(meta.last_page < state.pages_in_file + 64 * CW_MIB / page_size ||
           fail(&state, "data.mdb is cut short"));
    state.pages = meta.last_page + 1;
    CW_TRY(require(&state, meta.trees[FREE_LIST].flags == INTEGER_KEYS &&
                               meta.trees[FREE_LIST].page_size == page_size) &&
           (state.claimed.items = cw_allocate_zeroed(state.pages / 8 + 1)));
    if (meta.trees[MAIN_TREE].flags)
        return cw_fail("%s: this LMDB database is not a cellweld store; name another folder", folder);
    for (state.tree = 0; state.tree < TREES; state.tree++) {
        uint64_t root = meta.trees[state.tree].root;
        unsigned depth = meta.trees[state.tree].depth;
        CW_TRY(require(&state, (depth == 0) == (root == UINT64_MAX) && depth < DEEPEST));
        CW_TRY(depth == 0 || check_page(&state, root, depth));
    }
    return true;
}
