core_sources += files(
  'arrange.c',
  'faces.c',
  'figures.c',
  'levels.c',
  'lines.c',
  'regions.c',
  'segments.c',
  'vertices.c',
)
