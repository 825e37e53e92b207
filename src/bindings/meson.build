binding_sources = files(
  'add.c',
  'attributes.c',
  'copy.c',
  'csv.c',
  'describe.c',
  'export.c',
  'failure.c',
  'files.c',
  'groups.c',
  'handle.c',
  'import.c',
  'json.c',
  'layers.c',
  'maps.c',
  'matrices.c',
  'merge.c',
  'module.c',
  'object.c',
  'piece.c',
  'process.c',
  'query.c',
  'seams.c',
  'snapshots.c',
  'store.c',
  'support.c',
)

lua = dependency('lua5.4', 'lua-5.4', 'lua54', 'lua', version: ['>= 5.4', '< 5.5'])

# A module must use the Lua of the program that loads it, so only the executable links one.
lua_headers = lua.partial_dependency(compile_args: true, includes: true)

bindings = static_library(
  'bindings',
  'union.c',
  binding_sources, embedded_lua,
  c_args: '-DCW_VERSION="@0@"'.format(meson.project_version()),
  dependencies: [core, lua_headers],
  pic: true,
)
