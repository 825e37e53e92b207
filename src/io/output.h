/* The one writer of files. Outputs get their names together, when all are complete, or never. */
#pragma once

#include "base/parallel.h"
#include "base/text.h"

typedef struct cw_outputs cw_outputs;
typedef struct cw_output cw_output;

cw_outputs *cw_outputs_open(bool replace);

/* Starts a file, which the set owns. "-" is standard output; a name that ends in .gz is packed. */
cw_output *cw_outputs_add(cw_outputs *outputs, const char *path);

bool cw_outputs_commit(cw_outputs *outputs);

/* Removes what was not committed. */
void cw_outputs_close(cw_outputs **outputs);
#define CW_AUTO_OUTPUTS CW_SCOPED(cw_outputs_close) cw_outputs

/* Writes the text and empties it; fails if building it had. Jobs pass gate 0 here; `job` may be NULL. */
bool cw_output_write(cw_output *output, cw_job *job, cw_text *text);
