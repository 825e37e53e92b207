# These also run under ThreadSanitizer.
threaded = [
  'unit/database',
  'unit/external',
  'unit/split',
  'cli/citygml_files',
  'cli/citygml_objects',
  'cli/cityjson',
  'cli/complex',
  'cli/geojson',
  'cli/obj',
  'cli/plan',
  'cli/ply',
  'lua/query',
  'lua/seams',
]

subdir('unit')
subdir('fuzz')

# Tests in Lua, which tests/support/run.lua runs inside the program. NAME stands for NAME_test.lua.
lua_tests = [
  'cli/advice',
  'cli/check',
  'cli/citygml_files',
  'cli/citygml_objects',
  'cli/cityjson',
  'cli/clean',
  'cli/commands',
  'cli/complex',
  'cli/crs',
  'cli/csv',
  'cli/encodings',
  'cli/engines',
  'cli/faults',
  'cli/files',
  'cli/fixed',
  'cli/folders',
  'cli/gaps',
  'cli/geojson',
  'cli/growth',
  'cli/json_inputs',
  'cli/kills',
  'cli/limits',
  'cli/load',
  'cli/mesh_inputs',
  'cli/meshes',
  'cli/obj',
  'cli/old_stores',
  'cli/open_seams',
  'cli/plan',
  'cli/ply',
  'cli/recipes',
  'cli/refusals',
  'cli/report',
  'cli/split',
  'cli/stores',
  'cli/text',
  'cli/topojson',
  'cli/units',
  'cli/wkt',
  'lua/add',
  'lua/arguments',
  'lua/callbacks',
  'lua/chaos',
  'lua/export',
  'lua/failures',
  'lua/features',
  'lua/import',
  'lua/json',
  'lua/maps',
  'lua/matrices',
  'lua/merge',
  'lua/query',
  'lua/reference',
  'lua/seams',
  'lua/store',
  'lua/tables',
]
if gdal.found()
  lua_tests += 'cli/reproject'
  lua_tests += ['cli/dxf', 'cli/fields', 'cli/gdal', 'cli/published']
endif
if libarchive.found()
  lua_tests += 'cli/archives'
endif
# Sanitizers would make these too slow for CI, and a stock Lua cannot load a module that needs one.
if get_option('b_sanitize') == 'none'
  lua_tests += ['cli/examples', 'cli/install', 'cli/large'] + (mpi.found() ? ['cli/cluster'] : [])
endif

test_environment = {
  'CELLWELD': cellweld.full_path(),
  'CELLWELD_HAS_ARCHIVES': libarchive.found().to_string(),
  'CELLWELD_HAS_GDAL': gdal.found().to_string(),
  'CELLWELD_HAS_GEOS': geos.found().to_string(),
  'CELLWELD_HAS_GRAPHBLAS': has_graphblas.to_string(),
  'CELLWELD_HAS_MAN_PAGE': scdoc.found().to_string(),
  'CELLWELD_SANITIZER': get_option('b_sanitize'),
}

foreach name : lua_tests
  folder = name.split('/')[0]
  arguments = ['run', meson.current_source_dir() / 'support/run.lua', meson.current_source_dir() / name + '_test.lua']
  test(
    name.split('/')[1],
    cellweld,
    args: arguments,
    env: test_environment,
    protocol: 'tap',
    suite: [folder] + (name in threaded ? ['threads'] : []),
    timeout: 600,
  )
  # Progress is told ten times a second, which a small input never lasts. Here every step calls into Lua.
  if folder == 'lua'
    test(
      name.split('/')[1] + '-ticking',
      cellweld,
      args: arguments,
      env: test_environment + {'CELLWELD_TICK_EVERY_STEP': '1'},
      protocol: 'tap',
      suite: folder,
      timeout: 600,
    )
  endif
endforeach

test('structure', find_program('python3'), args: ['-B', files('structure_test.py')], suite: 'scripts')

subdir('roundtrip')
subdir('shape')
