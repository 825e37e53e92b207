/* The one writer of files. Outputs get their names together, when all are complete, or never. Errors name the
 * file. The process must ignore SIGPIPE and SIGXFSZ to see a closed pipe or a size limit as an error. */
#pragma once

#include "base/parallel.h"
#include "base/text.h"
#include "store/store.h"

typedef struct cw_outputs cw_outputs;
typedef struct cw_output cw_output;

/* Lets many outputs raise the limit on open files, which is for a program to decide and not for a module in
 * another's process. Beyond the limit, outputs wait under hidden names. */
void cw_outputs_own_file_limit(void);

cw_outputs *cw_outputs_open(bool replace);

/* With a workspace that has a team, the files that are added from now on are written by all its ranks
 * together; NULL ends that. Text without a job is then taken from the first rank alone, and waits for all
 * text before it. */
void cw_outputs_share(cw_outputs *outputs, const cw_workspace *space);

/* Starts a file, which the set owns. "-" is standard output; a name that ends in .gz is packed. Devices and
 * pipes are written as the bytes come. */
cw_output *cw_outputs_add(cw_outputs *outputs, const char *path);

/* Adds a copy of a file that a library has made elsewhere. */
bool cw_outputs_add_copy(cw_outputs *outputs, const char *path, const char *original);

/* Unless this folder exists, it appears at once with the files that are added to it next. */
bool cw_outputs_add_folder(cw_outputs *outputs, const char *path);

/* For a file of an earlier output that would be at odds with this one: if there is one, it goes. */
bool cw_outputs_remove(cw_outputs *outputs, const char *path);

/* The outputs that were added from a `first` count on are complete, and free their memory. They must not
 * replace a source of the store, and if it is persistent they will survive a power cut. */
size_t cw_outputs_count(const cw_outputs *outputs);
bool cw_outputs_seal(cw_outputs *outputs, size_t first, cw_store *store);

/* Or they are given up. */
void cw_outputs_discard(cw_outputs *outputs, size_t first);

bool cw_outputs_commit(cw_outputs *outputs);

/* Removes what was not committed. */
void cw_outputs_close(cw_outputs **outputs);
#define CW_AUTO_OUTPUTS CW_SCOPED(cw_outputs_close) cw_outputs

/* Writes the text and empties it; fails if building it had. Jobs pass gate 0 here; `job` may be NULL. */
bool cw_output_write(cw_output *output, cw_job *job, cw_text *text);

/* Fails if the path is a source of the store, or a part of one. If it exists, that may take a pass over them.
 */
bool cw_require_no_source(cw_outputs *outputs, cw_store *store, const char *path);

/* For a shared file, collective: appends the text of the other ranks' jobs, less its first `skipped` bytes.
 */
bool cw_output_collect(cw_output *output, size_t skipped);

/* The team that writes it, or NULL. */
const cw_team *cw_output_team(const cw_output *output);
