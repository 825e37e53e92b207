# GLU is loaded at run time, and only its header is needed here.
cc.has_header('GL/glu.h', required: true)
core_dependencies += dependency('dl')
core_sources += files(
  'losses.c',
  'polygons.c',
  'properties.c',
  'rows.c',
  'triangulate.c',
  'value.c',
)
