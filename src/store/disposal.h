/* The last close of a large file without a name waits until the system has freed its pages and blocks. */
#pragma once

/* Takes the descriptor over, and leaves that waiting to another thread. */
void cw_close_in_background(int descriptor);
