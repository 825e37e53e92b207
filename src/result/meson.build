core_sources += files(
  'bare.c',
  'clean.c',
  'complex.c',
  'faces.c',
  'features.c',
  'pieces.c',
  'polygons.c',
  'refine.c',
  'rings.c',
)
