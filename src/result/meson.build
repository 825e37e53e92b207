core_sources += files(
  'clean.c',
  'complex.c',
  'faces.c',
  'featureless.c',
  'features.c',
  'fit.c',
  'heights.c',
  'map.c',
  'polygons.c',
  'refine.c',
  'rings.c',
  'stream.c',
)
