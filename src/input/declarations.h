/* The fields that a source declares, in the form that formats/gdal/declared.h describes. */
#pragma once

#include "catalogue/sources.h"
#include "json/value.h"

/* `place` counts from 0 within the table. The arena is scratch. */
typedef bool (*cw_declaration_visitor)(void *context, const cw_json *declaration, uint64_t place,
                                       cw_arena *arena);

/* Visits those of one table, or of all if it is NULL or has no schema. */
bool cw_each_declaration(const cw_source *source, const cw_source_table *table, cw_declaration_visitor visit,
                         void *context);
