/* Writes bytes to a descriptor, packing them with gzip if asked. Small writes are collected into a block
 * to save system calls, and large ones pass straight through. A full pipe is waited for in short spells,
 * so that the run can still be interrupted. */
#include "io/sink.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

#include "base/fault.h"
#include "base/progress.h"
#include "io/gzip.h"

#define BLOCK (64 * CW_KIB)

enum { GZIP_LEVEL = 4, GZIP_MEMORY_LEVEL = 8, PATIENCE_MILLISECONDS = 100 };

struct cw_sink {
    int descriptor;
    const char *name;
    bool packed;
    z_stream zip;
    cw_text held; /* at most a block */
};

cw_sink *cw_sink_open(int descriptor, const char *name, bool packed) {
    cw_sink *sink = cw_allocate(sizeof *sink);
    CW_TRY(sink);
    *sink = (cw_sink){.descriptor = descriptor, .name = name, .packed = packed, .zip = cw_gzip_stream()};
    if (packed && deflateInit2(&sink->zip, GZIP_LEVEL, Z_DEFLATED, CW_GZIP_WINDOW, GZIP_MEMORY_LEVEL,
                               Z_DEFAULT_STRATEGY) != Z_OK)
        cw_sink_close(&sink);
    return sink;
}

void cw_sink_close(cw_sink **sink) {
    if (!*sink)
        return;
    deflateEnd(&(*sink)->zip);
    cw_free((*sink)->held.items);
    cw_free(*sink);
    *sink = NULL;
}

static bool write_all(const cw_sink *sink, cw_span bytes) {
    while (bytes.size) {
        if (cw_fault_strikes(CW_FAULT_WRITE))
            return cw_fail_errno(sink->name, "write", ENOSPC);
        ssize_t count = write(sink->descriptor, bytes.data, bytes.size);
        if (count >= 0)
            bytes = (cw_span){bytes.data + count, bytes.size - (size_t)count};
        else if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = sink->descriptor, .events = POLLOUT}, 1, PATIENCE_MILLISECONDS);
        else if (errno != EINTR)
            return cw_fail_errno(sink->name, "write", errno);
        CW_TRY(cw_progress_advance(0));
    }
    return true;
}

static bool release_held(cw_sink *sink, bool last) {
    cw_span held = cw_text_span(&sink->held);
    sink->held.count = 0;
    if (!sink->packed)
        return write_all(sink, held);
    char packed[BLOCK];
    sink->zip.next_in = (const Bytef *)held.data;
    sink->zip.avail_in = (uInt)held.size;
    do {
        sink->zip.next_out = (Bytef *)packed;
        sink->zip.avail_out = sizeof packed;
        deflate(&sink->zip, last ? Z_FINISH : Z_NO_FLUSH);
        CW_TRY(write_all(sink, (cw_span){packed, sizeof packed - sink->zip.avail_out}));
    } while (sink->zip.avail_out == 0);
    return true;
}

/* zlib gets equal blocks, so that what it makes cannot depend on how the bytes arrived. */
bool cw_sink_write(cw_sink *sink, cw_span bytes) {
    if (!sink->packed && bytes.size >= BLOCK / 2)
        return release_held(sink, false) && write_all(sink, bytes);
    while (bytes.size) {
        size_t count = CW_MIN(bytes.size, BLOCK - sink->held.count);
        cw_put_bytes(&sink->held, bytes.data, count);
        CW_TRY(!sink->held.failed);
        if (sink->held.count == BLOCK)
            CW_TRY(release_held(sink, false));
        bytes = (cw_span){bytes.data + count, bytes.size - count};
    }
    return true;
}

bool cw_sink_finish(cw_sink *sink) { return release_held(sink, true); }
