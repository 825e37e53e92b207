core_sources += files(
  'feature.c',
  'geojson.c',
  'map.c',
  'read.c',
  'write.c',
)
