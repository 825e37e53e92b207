/* The sources that earlier runs took into a store, to tell a new input from one that is there already.
 * It holds up to 97 bytes in memory for each of them. */
#pragma once

#include "io/file.h"
#include "store/store.h"

typedef struct cw_ledger cw_ledger;

/* Open it before this run imports any file. */
cw_ledger *cw_ledger_open(cw_store *store);
void cw_ledger_close(cw_ledger *ledger);

/* If not, an input of this size is new whatever its hash. */
bool cw_ledger_has_size(const cw_ledger *ledger, uint64_t size);

/* Each earlier source answers for one input with its content and options. Fails for one that was taken with
 * other options, and for other content under a path that is known. `path` is empty for a pipe. */
bool cw_ledger_claim(cw_ledger *ledger, cw_span path, cw_content content, uint64_t options_hash, bool *known);

/* The number of the source that has answered the last such claim. */
uint64_t cw_ledger_claimed_source(const cw_ledger *ledger, cw_content content, uint64_t options_hash);

/* Did reading a known source give a warning? */
bool cw_ledger_has_warned(const cw_ledger *ledger, cw_content content, uint64_t options_hash);
