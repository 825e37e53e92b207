core_sources += files(
  'arrange.c',
  'faces.c',
  'lines.c',
  'regions.c',
  'segments.c',
  'vertices.c',
)
