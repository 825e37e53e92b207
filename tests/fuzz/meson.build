# Every build compiles the targets, and the one that clang.ini describes runs them.
targets = static_library('targets', 'targets.c', dependencies: core)
if '-fsanitize=fuzzer-no-link' not in get_option('c_args')
  subdir_done()
endif

fuzzer = executable('fuzzer', link_whole: targets, dependencies: core, link_args: '-fsanitize=fuzzer')

foreach target : ['citygml', 'cityjson', 'geojson', 'obj', 'ply', 'stl-off', 'mtx', 'csv', 'archive', 'text', 'store', 'directory']
  test(
    target,
    files('run'),
    args: [meson.project_build_root(), target, '-', '-seed=1', '-runs=500'],
    depends: [fuzzer, cellweld],
    suite: 'fuzz',
    timeout: 300,
  )
endforeach
