# All of these are compiled into the program. A file in commands/ or recipes/ needs nothing but its row
# here, and a first line that says what it does; the help lists them in this order.
lua_sources = files(
  'cellweld/arguments.lua',
  'cellweld/bundle.lua',
  'cellweld/check.lua',
  'cellweld/cli.lua',
  'cellweld/cluster.lua',
  'cellweld/console.lua',
  'cellweld/csv.lua',
  'cellweld/export.lua',
  'cellweld/feature.lua',
  'cellweld/files.lua',
  'cellweld/groups.lua',
  'cellweld/import.lua',
  'cellweld/init.lua',
  'cellweld/json.lua',
  'cellweld/load.lua',
  'cellweld/maps.lua',
  'cellweld/matrices.lua',
  'cellweld/members.lua',
  'cellweld/merge.lua',
  'cellweld/options.lua',
  'cellweld/paths.lua',
  'cellweld/query.lua',
  'cellweld/seams.lua',
  'cellweld/state.lua',
  'cellweld/store.lua',
  'cellweld/summary.lua',
  'cellweld/units.lua',
  'cellweld/verdict.lua',

  'commands/merge.lua',
  'commands/check.lua',
  'commands/clean.lua',
  'commands/export.lua',
  'commands/info.lua',
  'commands/verify.lua',
  'commands/gaps.lua',
  'commands/run.lua',

  'recipes/skin.lua',
  'recipes/dissolve.lua',
  'recipes/neighbours.lua',
  'recipes/components.lua',
  'recipes/retile.lua',
  'recipes/laplacian.lua',
  'recipes/wkt.lua',
  'recipes/contacts.lua',
  'recipes/findings.lua',
)

lua_interpreter = find_program('lua5.4', 'lua54', 'lua', native: true)

embedded_lua = custom_target(
  input: lua_sources,
  output: 'embedded.c',
  command: [lua_interpreter, files('embed.lua'), '@OUTPUT@', '@INPUT@'],
)
