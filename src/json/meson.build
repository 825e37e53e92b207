core_sources += files(
  'feature.c',
  'flat.c',
  'items.c',
  'nonfinite.c',
  'stream.c',
  'tree.c',
  'union.c',
  'value.c',
  'write.c',
)
core_dependencies += dependency('yajl')
