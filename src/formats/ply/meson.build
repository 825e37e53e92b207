core_sources += files(
  'header.c',
  'ply.c',
  'read.c',
  'records.c',
  'texture.c',
  'write.c',
)
