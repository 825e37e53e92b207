core_sources += files(
  'header.c',
  'read.c',
  'records.c',
  'texture.c',
  'write.c',
)
