core_sources += files(
  'arcs.c',
  'topojson.c',
)
