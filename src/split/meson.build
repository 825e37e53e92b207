core_sources += files(
  'cuts.c',
  'near.c',
  'own_corners.c',
  'split.c',
)
