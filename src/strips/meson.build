core_sources += files(
  'drawing.c',
  'noding.c',
  'regions.c',
  'strips.c',
)
