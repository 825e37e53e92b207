core_sources += files(
  'feature.c',
  'items.c',
  'nonfinite.c',
  'parse.c',
  'stream.c',
  'union.c',
  'value.c',
  'write.c',
)
core_dependencies += dependency('yajl')
