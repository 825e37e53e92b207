fuzzer = executable('fuzzer', 'targets.c', dependencies: core, link_args: '-fsanitize=fuzzer')

foreach target : ['cityjson', 'geojson', 'obj', 'ply', 'stl-off', 'mtx', 'text', 'store']
  test(
    target,
    files('run'),
    args: [meson.project_build_root(), target, '-', '-seed=1', '-runs=500'],
    depends: [fuzzer, cellweld],
    suite: 'fuzz',
    timeout: 300,
  )
endforeach
