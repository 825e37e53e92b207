core_sources += files(
  'cuts.c',
  'fixed_sides.c',
  'near.c',
  'own_corners.c',
  'split.c',
)
