core_sources += files(
  'parse.c',
  'value.c',
  'write.c',
)
core_dependencies += dependency('yajl')
