core_sources += files(
  'chunk.c',
  'crs.c',
  'features.c',
  'import.c',
  'select.c',
)
