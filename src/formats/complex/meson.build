core_sources += files(
  'complex.c',
  'folder.c',
  'matrix.c',
  'read.c',
  'write.c',
)
