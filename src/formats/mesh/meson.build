# GLU is loaded at run time, and only its header is needed here.
cc.has_header('GL/glu.h', required: true)
core_sources += files(
  'colours.c',
  'losses.c',
  'overruled.c',
  'placing.c',
  'polygons.c',
  'properties.c',
  'reading.c',
  'rows.c',
  'slivers.c',
  'strokes.c',
  'text_records.c',
  'triangulate.c',
  'unused.c',
  'value.c',
)
