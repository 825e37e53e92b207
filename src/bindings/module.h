/* The entry of `require "cellweld"`, and the files of bindings that it puts together. */
#pragma once

#include <lauxlib.h>
#include <lua.h>

/* Makes the embedded files available to `require`, and returns the public module. */
__attribute__((visibility("default"))) int luaopen_cellweld(lua_State *L);

/* One row for each file. NAME.c defines cw_NAME_bindings, whose functions go into "cellweld.native". */
/* clang-format off */
#define CW_BINDING_FILES(row) \
    row(add) \
    row(copy) \
    row(csv) \
    row(export) \
    row(files) \
    row(groups) \
    row(import) \
    row(layers) \
    row(maps) \
    row(matrices) \
    row(merge) \
    row(query) \
    row(seams) \
    row(store) \
    row(union)

/* These take no objects, and so are spared the cost of protected mode. */
#define CW_PLAIN_BINDING_FILES(row) \
    row(attributes) \
    row(json) \
    row(process) \
    row(snapshots)
/* clang-format on */

#define CW_DECLARE_BINDINGS(name) extern const luaL_Reg cw_##name##_bindings[];
CW_BINDING_FILES(CW_DECLARE_BINDINGS)
CW_PLAIN_BINDING_FILES(CW_DECLARE_BINDINGS)
