subdir('unit')

# Tests in Lua, which tests/support/run.lua runs inside the program. NAME stands for NAME_test.lua.
lua_tests = [
  'cli/cityjson',
  'cli/commands',
  'cli/geojson',
  'cli/topojson',
  'cli/complex',
  'cli/files',
  'cli/meshes',
  'cli/obj',
  'cli/ply',
  'cli/text',
  'cli/engines',
  'cli/gaps',
  'cli/report',
  'lua/json',
  'lua/matrices',
  'lua/seams',
]

if mpi.found()
  lua_tests += 'cli/cluster'
endif

foreach name : lua_tests
  test(
    name.split('/')[1],
    cellweld,
    args: ['run', meson.current_source_dir() / 'support/run.lua', meson.current_source_dir() / name + '_test.lua'],
    env: {'CELLWELD': cellweld.full_path(), 'CELLWELD_SANITIZER': get_option('b_sanitize')},
    protocol: 'tap',
    suite: name.split('/')[0],
    timeout: 600,
  )
endforeach
