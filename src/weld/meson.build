core_sources += files(
  'cells.c',
  'centroids.c',
  'chain.c',
  'closure.c',
  'districts.c',
  'heights.c',
  'number.c',
  'old_classes.c',
  'seeds.c',
  'sweep.c',
  'vertices.c',
  'weld.c',
)
