/* Keeps the mapped pages of all stores within a few MiB. A touched page counts as resident, and brings in as
 * many neighbours as the kernel likes, so this goes by the kernel's own count. Safe from any thread. */
#pragma once

#include <stddef.h>

typedef struct cw_mapped_file {
    char *start;
    size_t size;
    struct cw_mapped_file *next;
} cw_mapped_file;

/* Withdraw a file before it is unmapped or mapped anew. That is harmless if it is not enrolled. */
void cw_residency_enrol(cw_mapped_file *file);
void cw_residency_withdraw(cw_mapped_file *file);

/* Call after touching an enrolled file. */
void cw_residency_limit(void);
