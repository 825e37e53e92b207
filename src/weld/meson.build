core_sources += files(
  'cells.c',
  'centroids.c',
  'chain.c',
  'closure.c',
  'number.c',
  'recall.c',
  'seeds.c',
  'sweep.c',
  'tiles.c',
  'vertices.c',
  'weld.c',
)
