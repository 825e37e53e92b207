/* page.html with its style and scripts, cut where the data goes. embed.py defines these. */
#pragma once

extern const char *const cw_page_before_data, *const cw_page_after_data;
