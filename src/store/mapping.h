/* Where a file is mapped into this process. */
#pragma once

/* The address, or NULL with errno set. The file must be mapped for reading just once. */
char *cw_find_mapping(int descriptor);
